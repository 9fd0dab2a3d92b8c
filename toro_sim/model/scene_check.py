"""Refuses a scene whose geometry makes no sense, and says why."""

from collections import Counter

from toro_sim.model.errors import InputError
from toro_sim.model.footprints import Footprints
from toro_sim.model.scene import Scene


def check_scene(scene: Scene) -> None:
    """Raise `InputError` unless both arrangements are collision-free and every slot takes every object."""
    _check_arrangements(scene)
    if scene.clearance:
        _check_clearance(scene)
    if scene.slots and scene.objects:
        check_slots(scene)


def _check_arrangements(scene: Scene) -> None:
    ids = [item.id for item in scene.objects]
    for name, footprints in (("start", scene.starts), ("goal", scene.goals)):
        for i, inside in enumerate(footprints.inside(scene.surface)):
            if not inside and not (name == "start" and i in scene.parked):
                pose = getattr(scene.objects[i], name)
                raise InputError(f"at its {name} {pose}, {ids[i]!r} is not wholly inside the workspace")
        for a, b in footprints.each_clash():
            raise InputError(f"the {name}s of {ids[a]!r} and {ids[b]!r} overlap")
        for a, b in footprints.each_conflict(scene.fixed):
            raise InputError(f"the {name} of {ids[a]!r} overlaps obstacles[{b}]")


def _check_clearance(scene: Scene) -> None:
    """Only an object being placed keeps the clearance, so goals that are filled from the start need not."""
    ids = [item.id for item in scene.objects]
    filled = set(scene.fills)
    rule = f"the clearance of {scene.clearance:g} mm"
    for a, b in scene.goals.each_clash(scene.clearance):
        if not {a, b} <= filled:
            raise InputError(f"the goals of {ids[a]!r} and {ids[b]!r} are closer than {rule}")
    for a, b in scene.goals.each_conflict(scene.fixed, scene.clearance):
        if a not in filled:
            raise InputError(f"the goal of {ids[a]!r} is closer to obstacles[{b}] than {rule}")


def check_slots(scene: Scene) -> None:
    shapes = Counter(item.shape for item in scene.objects)
    around = {"start": scene.starts, "goal": scene.goals, "obstacle": scene.fixed}

    if len(scene.objects) > 1 and (twice := [slot for slot, count in Counter(scene.slots).items() if count > 1]):
        a, b = [k for k, slot in enumerate(scene.slots) if slot == twice[0]][:2]
        raise InputError(f"buffers[{a}] and buffers[{b}] are too close to hold an object each")

    # Most slots are clear even for a disc that covers every shape; only the rest are tried shape by shape.
    discs = scene.slot_discs
    tight = {slot for pair in discs.clashes(scene.clearance) for slot in pair}
    tight |= {slot for others in around.values() for slot, _ in discs.conflicts(others, scene.clearance)}
    trials = [(slot, shape) for slot in sorted(tight) for shape in shapes]
    placed = Footprints((shape, scene.slots[slot]) for slot, shape in trials)

    for name, others in around.items():
        for trial, other in placed.each_conflict(others, scene.clearance):
            slot = trials[trial][0]
            if name == "start" and scene.parked.get(other) == slot:
                continue
            what = f"obstacles[{other}]" if name == "obstacle" else f"the {name} of {scene.objects[other].id!r}"
            raise InputError(f"an object in buffers[{slot}] would be too close to {what}; move the slot away")
    for a, b in placed.each_clash(scene.clearance):
        (slot_a, shape_a), (slot_b, shape_b) = trials[a], trials[b]
        if slot_a != slot_b and (shape_a != shape_b or shapes[shape_a] > 1):
            raise InputError(f"buffers[{slot_a}] and buffers[{slot_b}] are too close to hold an object each")
