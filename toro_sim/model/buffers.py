"""The user's choice of where objects may wait."""

from typing import Literal, get_args

from toro_sim.model.errors import InputError
from toro_sim.model.scene import Scene
from toro_sim.model.slots import lay_out_slots

Buffers = Literal["slots", "table", "both"]
_MOST_SLOTS = 100_000


def with_buffer_choice(scene: Scene, choice: Buffers | None, slots: int | None = None) -> Scene:
    """The scene that allows just that. On the "table", it keeps only the slots that objects start in.

    `slots` keeps that many of its slots, those in use first, or lays that many out. They are then the default choice.
    """
    if choice not in (None, *get_args(Buffers)):
        raise InputError(f"buffers must be 'slots', 'table' or 'both', not {choice!r}")
    if slots is not None:
        if choice == "table":
            raise InputError("a number of slots goes with the buffers 'slots' or 'both', not 'table'")
        scene, choice = _with_slot_count(scene, slots), choice or ("both" if scene.table_buffers else "slots")
    if choice == "table":
        occupied = tuple(scene.slots[k] for k in sorted(set(scene.parked.values())))
        return scene.with_buffers(occupied, True if occupied else None)
    if choice is None or scene.uses_table == (choice == "both"):
        return scene
    return scene.with_buffers(scene.buffers, choice == "both")


def _with_slot_count(scene: Scene, count: int) -> Scene:
    used, most = set(scene.parked.values()), _MOST_SLOTS if scene.buffers is None else len(scene.buffers)
    if not len(used) <= count <= most:
        raise InputError(f"for this scene, the number of slots must be from {len(used)} to {most}, not {count}")
    if scene.buffers is None:
        return scene.with_slots(lay_out_slots(scene, count))
    kept = sorted(range(most), key=lambda k: k not in used)[:count]
    return scene.with_slots([scene.buffers[k] for k in sorted(kept)])
