"""Brute force for small disc scenes. It uses no code of the product, not even its geometry."""

import heapq
import math
from itertools import combinations


def best_plan(scene):
    """(fewest actions, least distance) over all sequences of moves to slots and goals; None if there is none.

    Any object may go to any free slot or any goal of its group, any number of times.
    """
    items = scene.objects
    slots = [slot.xy for slot in scene.slots]
    goals = [
        [other.goal.xy for other in items if other is item or (item.group and other.group == item.group)]
        for item in items
    ]
    queue = [(0, 0.0, False, tuple(item.start.xy for item in items), scene.rest.start)]
    seen = set()
    while queue:
        actions, distance, ended, where, tool = heapq.heappop(queue)
        if ended:
            return actions, distance
        if (where, tool) in seen:
            continue
        seen.add((where, tool))
        if all(point in allowed for point, allowed in zip(where, goals, strict=True)):
            heapq.heappush(queue, (actions, distance + math.dist(tool, scene.rest.end), True, where, tool))
        for i, item in enumerate(items):
            for place in goals[i] + slots:
                gaps = (
                    math.dist(place, where[j]) - item.shape.radius - other.shape.radius
                    for j, other in enumerate(items)
                    if j != i
                )
                if place != where[i] and all(gap >= scene.clearance - 1e-6 for gap in gaps):
                    total = distance + math.dist(tool, where[i]) + math.dist(where[i], place)
                    heapq.heappush(queue, (actions + 1, total, False, (*where[:i], place, *where[i + 1 :]), place))
    return None


def is_acyclic(graph, removed):
    left = set(graph) - set(removed)
    while sinks := {v for v in left if not graph[v] & left}:
        left -= sinks
    return not left


def feedback_sets(graph, size):
    return {frozenset(chosen) for chosen in combinations(graph, size) if is_acyclic(graph, chosen)}
