"""Feedback vertex sets of random graphs: time and quality by size and by degree, and how many are minimum."""

from itertools import permutations

import networkx as nx

from toro_sim.experiments.paper.finding import Finding, Panel, Row, Settings, mean
from toro_sim.model.errors import LimitError
from toro_sim.model.generators import random_generator
from toro_sim.planners.deadline import clock
from toro_sim.planners.feedback.api import feedback_vertex_set, minimum_feedback_vertex_sets
from toro_sim.planners.feedback.methods import EXACT_METHODS, METHODS

_SIZES = (5, 10, 15, 20, 25, 30, 35)
_DEGREES = (0.5, 1.0, 1.5, 2.0, 2.5)
_HEURISTICS = [method for method in METHODS if method not in EXACT_METHODS]
_PANELS = (
    Panel("seconds", [f"{method} s" for method in METHODS], log=True),
    Panel("vertices over the minimum", [f"{method} / exact" for method in _HEURISTICS]),
)


def random_digraph(size: int, degree: float, seed: int) -> "nx.DiGraph[int]":
    """`degree` arcs for each vertex, with at most twice that into or out of any one."""
    graph: nx.DiGraph[int] = nx.empty_graph(size, nx.DiGraph)
    for tail, head in random_generator(seed).permutation(list(permutations(range(size), 2))).tolist():
        if graph.number_of_edges() >= degree * size:
            break
        if max(graph.out_degree(tail), graph.in_degree(head)) < 2 * degree:
            graph.add_edge(tail, head)
    return graph


class _Trial:
    """Runs every method on harder and harder graphs, leaving out each from its first run that does not finish."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._seeds, self._time_limit = settings.seeds(5, 100), settings.either(4.0, 60.0)
        self._given_up: set[str] = set()
        self.method = (
            f"Means of {len(self._seeds)} graphs. The degree counts the arcs out of a vertex; twice as many may go out "
            f"of or into any one. After a run of over {self._time_limit:g} s, a method is left out."
        )
        self._run(random_digraph(3, 1.0, 0), "ilp-enumerate")  # loads PuLP

    def _run(self, graph: "nx.DiGraph[int]", method: str) -> tuple[float, int] | None:
        if method not in self._given_up:
            began = clock.now()
            try:
                found = feedback_vertex_set(graph, method, self._time_limit, solver=self._settings.solver)
                if found.is_minimum or method in _HEURISTICS:
                    return clock.now() - began, len(found.vertices)
            except LimitError:
                pass
            self._given_up.add(method)
        return None

    def row(self, size: int, degree: float) -> Row:
        graphs = [random_digraph(size, degree, seed) for seed in self._seeds]
        runs = {method: [self._run(graph, method) for graph in graphs] for method in METHODS}
        sizes = {method: mean(run and run[1] for run in runs[method]) for method in METHODS}
        row: Row = {"minimum FVS": (least := sizes["exact"])}
        row |= {f"{method} s": mean(run and run[0] for run in runs[method]) for method in METHODS}
        return row | {f"{m} / exact": found / least if (found := sizes[m]) and least else None for m in _HEURISTICS}


def by_size(settings: Settings) -> Finding:
    trial = _Trial(settings)
    return Finding(
        "fvs-size",
        "Feedback vertex sets by size, at degree 2",
        trial.method,
        "With Gurobi, the exact methods take a few seconds at 30 to 35 vertices. MSCH is the best heuristic.",
        [{"vertices": size, **trial.row(size, 2.0)} for size in _SIZES],
        _PANELS,
    )


def by_degree(settings: Settings) -> Finding:
    trial, size = _Trial(settings), settings.either(25, 35)
    return Finding(
        "fvs-degree",
        f"Feedback vertex sets by degree, at {size} vertices",
        trial.method,
        "With Gurobi, ILP-Constraint takes a few seconds up to 35 vertices, at degrees from 0.5 to 2.5.",
        [{"degree": degree, **trial.row(size, degree)} for degree in _DEGREES],
        _PANELS,
    )


def _mean_count(size: int, degree: float, seeds: range) -> float | None:
    return mean(len(minimum_feedback_vertex_sets(random_digraph(size, degree, seed), time_limit=60)) for seed in seeds)


def counts(settings: Settings) -> Finding:
    seeds = settings.seeds(20, 100)
    return Finding(
        "fvs-count",
        "The number of minimum feedback vertex sets",
        f"Means of {len(seeds)} random graphs, whose degree counts the arcs out of a vertex.",
        "The number is small.",
        [{"vertices": size, **{f"degree {d:g}": _mean_count(size, d, seeds) for d in _DEGREES}} for size in _SIZES],
        [Panel("minimum sets", [f"degree {degree:g}" for degree in _DEGREES])],
    )
