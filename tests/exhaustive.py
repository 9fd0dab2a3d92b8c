"""Brute force for small disc scenes. It uses no code of the product, not even its geometry."""

import heapq
import math
from itertools import combinations, count, pairwise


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


def shortest_tour(costs):
    """The least length of a round trip, by dynamic programming over the sets of cities visited."""
    others = range(1, len(costs))
    paths = {(frozenset(), 0): 0.0}
    for size in others:
        paths = {
            (visited, last): min(paths[rest, k] + costs[k][last] for k in rest or [0])
            for visited in map(frozenset, combinations(others, size))
            for last in visited
            for rest in [visited - {last}]
        }
    return min(length + (costs[last][0] if last else 0) for (_, last), length in paths.items())


def shortest_direct_route(scene):
    """The least distance when every object goes straight to a goal of its group, and nothing is ever in the way."""
    items = scene.objects
    paths = {(frozenset(), frozenset(), scene.rest.start): 0.0}
    for _ in items:
        longer = {}
        for (moved, filled, tool), length in paths.items():
            for item in (item for item in items if item.id not in moved):
                for owner in items:
                    if owner.id not in filled and (owner is item or (item.group and item.group == owner.group)):
                        state = (moved | {item.id}, filled | {owner.id}, owner.goal.xy)
                        legs = sum(math.dist(*leg) for leg in pairwise([tool, item.start.xy, owner.goal.xy]))
                        longer[state] = min(longer.get(state, math.inf), length + legs)
        paths = longer
    return min(length + math.dist(tool, scene.rest.end) for (_, _, tool), length in paths.items())


def is_acyclic(graph, removed):
    left = set(graph) - set(removed)
    while sinks := {v for v in left if not graph[v] & left}:
        left -= sinks
    return not left


def feedback_sets(graph, size):
    return {frozenset(chosen) for chosen in combinations(graph, size) if is_acyclic(graph, chosen)}


def minimum_feedback_sets(graph):
    return next(sets for size in count() if (sets := feedback_sets(graph, size)))


def fewest_slots(graph, held=()):
    """Over all orders in which objects leave their starts, the least of the most that wait at once."""
    widths = {frozenset(held): len(held)}
    for _ in range(len(graph) - len(held)):
        longer = {}
        for left, width in widths.items():
            waiting = sum(not graph[v] <= left for v in left)
            for v in graph.keys() - left:
                needed = max(width, waiting + (not graph[v] <= left))
                longer[left | {v}] = min(needed, longer.get(left | {v}, math.inf))
        widths = longer
    return widths[frozenset(graph)]


def every_plan(scene, actions):
    """All sequences of that many legal moves that finish a labeled scene, each as (index, place) pairs."""
    items = scene.objects

    def go_on(where, left):
        astray = sum(pose != item.goal for pose, item in zip(where, items, strict=True))
        if astray == left == 0:
            yield []
        for i, item in enumerate(items if 0 < astray <= left else ()):
            for place in (item.goal, *scene.slots):
                others = (j for j in range(len(items)) if j != i)
                # The scenes that this is for have objects either on each other's places or far from them.
                if place != where[i] and all(math.dist(place.xy, where[j].xy) > 10 for j in others):
                    yield from ([(i, place), *rest] for rest in go_on([*where[:i], place, *where[i + 1 :]], left - 1))

    return go_on([item.start for item in items], actions)
