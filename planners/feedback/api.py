"""Feedback vertex sets of networkx digraphs, and a scene's dependency graph as one."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import networkx as nx

from toro_sim.model.errors import InputError, LimitError
from toro_sim.model.scene import Scene
from toro_sim.model.scene_check import check_scene
from toro_sim.planners.anytime import supervise
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph
from toro_sim.planners.feedback.methods import EXACT_METHODS, METHODS, find_set, list_sets
from toro_sim.planners.feedback.minimum import FeedbackSet
from toro_sim.planners.options import DEFAULT_SOLVER, DEFAULT_TIME_LIMIT, Options
from toro_sim.planners.problem import Problem

_Node = TypeVar("_Node", bound=Hashable)
_T = TypeVar("_T")


def dependency_graph(scene: Scene) -> "nx.DiGraph[str]":
    """The ids of the objects that must move, with an arc from each to those whose starts are in its goal's way."""
    check_scene(scene)
    problem = Problem(scene)
    ids = problem.ids
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(ids)
    graph.add_edges_from((ids[v], ids[w]) for v, blockers in enumerate(problem.blockers) for w in sorted(blockers))
    return graph


def feedback_vertex_set(
    graph: "nx.DiGraph[_Node]",
    method: str = "exact",
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    solver: str = DEFAULT_SOLVER,
) -> FeedbackSet[_Node]:
    """Nodes whose removal leaves `graph` without a cycle, and a lower bound on their number.

    `method` is `exact`, or the paper's `ilp-constraint`, `ilp-enumerate`, `msch`, `mch` or `mdh`. At the time limit
    `exact` gives its best set so far. The others raise `LimitError` if they have none, or would exhaust memory.
    """
    _require_known(method, METHODS)
    nodes, numbered = _numbered(graph)
    deadline = Deadline(Options(time_limit).time_limit)
    found = _in_time(lambda: find_set(numbered, method, solver, deadline.share(0.95)), method, deadline)
    return FeedbackSet(frozenset(nodes[v] for v in found.vertices), found.bound)


def minimum_feedback_vertex_sets(
    graph: "nx.DiGraph[_Node]",
    method: str = "exact",
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    most: int | None = None,
    solver: str = DEFAULT_SOLVER,
) -> list[frozenset[_Node]]:
    """All minimum feedback vertex sets, or the first `most`, by one of the exact methods.

    Raises `LimitError` if the list is not complete by the time limit, or would exhaust memory.
    """
    _require_known(method, EXACT_METHODS)
    if most is not None and most < 1:
        raise InputError(f"most must be 1 or more, not {most}")
    nodes, numbered = _numbered(graph)
    deadline = Deadline(Options(time_limit).time_limit)
    sets = _in_time(lambda: list_sets(numbered, method, solver, most, deadline), method, deadline)
    return [frozenset(nodes[v] for v in vertices) for vertices in sets]


def _require_known(method: str, methods: tuple[str, ...]) -> None:
    if method not in methods:
        raise InputError(f"the method must be one of {', '.join(methods)}, not {method!r}")


def _numbered(graph: "nx.DiGraph[_Node]") -> tuple[list[_Node], Graph]:
    if not isinstance(graph, nx.DiGraph):
        raise InputError(f"the graph must be a networkx DiGraph or MultiDiGraph, not {type(graph).__name__}")
    number = {node: v for v, node in enumerate(graph)}
    return list(number), {v: {number[other] for other in graph.successors(node)} for node, v in number.items()}


def _in_time(work: Callable[[], _T], method: str, deadline: Deadline) -> _T:
    found: list[_T] = []
    supervise(deadline, lambda: found.append(work()), patient=method == "exact")
    if not found:
        raise LimitError(f"the method {method!r} did not finish within the time limit")
    return found[0]
