"""Every method for feedback vertex sets, by name, applied to each strongly connected component."""

import math
from collections.abc import Iterator
from itertools import islice, product
from typing import TYPE_CHECKING

from toro_sim.model.errors import LimitError
from toro_sim.planners.deadline import Deadline
from toro_sim.planners.feedback.digraph import Graph, cyclic_components
from toro_sim.planners.feedback.listing import minimum_sets
from toro_sim.planners.feedback.minimum import FeedbackSet, minimum_fvs
from toro_sim.planners.paper.fvs_heuristics import mch, mdh, msch

if TYPE_CHECKING:
    from toro_sim.planners.paper.fvs_programs import IlpConstraint, IlpEnumerate

_HEURISTICS = {"msch": msch, "mch": mch, "mdh": mdh}
EXACT_METHODS = ("exact", "ilp-constraint", "ilp-enumerate")
METHODS = (*EXACT_METHODS, *_HEURISTICS)
_MOST_LISTED = 2_000_000
"""Keeps the vertices of a list of sets within a few hundred MB."""


def find_set(graph: Graph, method: str, solver: str, deadline: Deadline) -> FeedbackSet[int]:
    """Only `exact` has an answer at any deadline; the others raise `TimeoutError`."""
    if method == "exact":
        return minimum_fvs(graph, deadline)
    found = [
        FeedbackSet(_HEURISTICS[method](part, deadline), 1)
        if method in _HEURISTICS
        else _program(part, method, solver, deadline).smallest()
        for part in cyclic_components(graph)
    ]
    return FeedbackSet(frozenset().union(*(part.vertices for part in found)), sum(part.bound for part in found))


def list_sets(graph: Graph, method: str, solver: str, most: int | None, deadline: Deadline) -> list[frozenset[int]]:
    """The minimum sets, or the first `most` of them. Raises `TimeoutError` at the deadline."""
    choices: list[list[frozenset[int]]] = []
    count, size = 1, 0
    for part in cyclic_components(graph):
        sets = _minimum_sets(part, method, solver, deadline)
        first = next(sets)
        size += len(first)
        wanted = min(most or _MOST_LISTED, _MOST_LISTED // size + 1)
        choices.append([first, *islice(sets, math.ceil(wanted / count) - 1)])
        count = min(count * len(choices[-1]), wanted)
        if count * size > _MOST_LISTED:
            raise LimitError(f"there are {count:,} minimum feedback vertex sets or more, which is too many to list")
    listed = []
    for parts in islice(product(*choices), count):
        deadline.enforce()
        listed.append(frozenset().union(*parts))
    return listed


def _minimum_sets(part: Graph, method: str, solver: str, deadline: Deadline) -> Iterator[frozenset[int]]:
    if method != "exact":
        return _program(part, method, solver, deadline).all_smallest()
    known = minimum_fvs(part, deadline)
    if not known.is_minimum:
        raise TimeoutError
    return minimum_sets(part, known.vertices, deadline)


def _program(part: Graph, method: str, solver: str, deadline: Deadline) -> "IlpConstraint | IlpEnumerate":
    from toro_sim.planners.paper.fvs_programs import IlpConstraint, IlpEnumerate

    return (IlpConstraint if method == "ilp-constraint" else IlpEnumerate)(part, solver, deadline)
