"""Scenes and helpers that several test files use."""

import math
import random
from pathlib import Path

from toro_sim import Action, Cylinder, Plan, Rectangle, Rest, Scene, SceneObject

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
TABLE = Rectangle((150, 280), (-70, 70))
SLOTS = ((170, 110), (170, -110), (220, 110), (220, -110))
DISC = Cylinder(13, 30)


def table(*moves, shape=DISC, **settings):
    """A scene in the arm's reach from (start, goal) pairs. Its objects are named a, b, c, ..."""
    objects = [SceneObject(chr(ord("a") + i), shape, start, goal) for i, (start, goal) in enumerate(moves)]
    return Scene(TABLE, objects, **{"buffers": SLOTS[:2], **settings})


def swap(**settings):
    return table(((200, 30), (200, -30)), ((200, -30), (200, 30)), **settings)


def by_hand(scene, *steps):
    """A plan from (id, place) pairs, however bad."""
    where = {item.id: item.start for item in scene.objects}
    actions = []
    for name, place in steps:
        to = "buffer" if tuple(place[:2]) in [slot.xy for slot in scene.slots] else "goal"
        actions.append(Action(name, where[name], place, to))
        where[name] = place
    return Plan(scene, actions)


def small_disc_scene(seed, *, most=5, groups=False, held=False):
    """A crowded scene that brute force can solve, with few slots and often a clearance or a finished object."""
    rng = random.Random(seed)
    count = rng.randint(1, most)
    clearance = rng.choice([0, 0, 2])
    names = [rng.choice([None, "g", "g", "h"]) if groups else None for _ in range(count)]
    radii = [rng.choice([14, 17, 20]) if name is None else 18 for name in names]

    def arrangement(fixed):
        while True:
            points = [(rng.uniform(150 + r, 270 - r), rng.uniform(r - 55, 55 - r)) for r in radii]
            points[: len(fixed)] = fixed
            pairs = ((i, j) for i in range(count) for j in range(i))
            if all(math.dist(points[i], points[j]) >= radii[i] + radii[j] + clearance for i, j in pairs):
                return points

    starts = arrangement([])
    goals = arrangement(starts[:1] if rng.random() < 0.2 else [])
    slots = rng.sample(SLOTS, rng.randint(1 if held else 0, 3))
    if held:
        for slot, i in zip(slots, rng.sample(range(count), rng.randint(1, min(count, 2))), strict=False):
            starts[i] = slot
    objects = [SceneObject(f"o{i}", Cylinder(radii[i]), starts[i], goals[i], group=names[i]) for i in range(count)]
    rest = Rest((200, rng.uniform(-80, 80)), (rng.uniform(150, 280), 0))
    return Scene(TABLE, objects, slots, rest=rest, clearance=clearance, table_buffers=False)


def random_graph(seed, size, chance):
    rng = random.Random(seed)
    return {v: {w for w in range(size) if w != v and rng.random() < chance} for v in range(size)}


def spread_out(seed, count, groups):
    """Discs in some of `groups`, with no start near a goal. Every second seed has them on a grid, full of ties."""
    rng = random.Random(seed)
    jitter = 8 * (seed % 2)
    cells = [(165 + 25 * i, 25 * j - 50) for i in range(5) for j in range(5)]
    points = [(x + rng.uniform(0, jitter), y + rng.uniform(0, jitter)) for x, y in rng.sample(cells, 2 * count)]
    objects = [SceneObject(f"o{i}", Cylinder(4), points[i], points[~i], group=rng.choice(groups)) for i in range(count)]
    return Scene(TABLE, objects, (), rest=Rest((200, 0), rng.choice([(200, 0), (150, 60)])))


def play(env, policy, seed=0):
    """The return and the last observation and info of one episode."""
    obs, info = env.reset(seed=seed)
    total = 0.0
    while True:
        obs, reward, terminated, truncated, info = env.step(policy(obs, info))
        total += reward
        if terminated or truncated:
            return total, obs, info
