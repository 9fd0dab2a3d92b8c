from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from toro_sim import Box, Cylinder, InputError, Obstacle, Rectangle, Scene, SceneObject, Sector, check_scene
from toro_sim.model.footprints import Footprints
from toro_sim.model.slots import lay_out_slots

from support import DISC, TABLE, swap, table

POST = Obstacle(Box((10, 10)), (250, 0))


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (table(((200, 0), (200, 40)), ((210, 0), (200, -40))), "the starts of 'a' and 'b' overlap"),
        (table(((200, 40), (200, 0)), ((200, -40), (210, 0))), "the goals of 'a' and 'b' overlap"),
        (table(((200, 0), (275, 0))), "at its goal .* not wholly inside the workspace"),
        (table(((0, 0), (200, 0))), "at its start .* not wholly inside the workspace"),
        (table(((200, 0), (245, 0)), obstacles=[POST]), r"goal of 'a' overlaps obstacles\[0\]"),
        (table(((200, 0), (231, 0)), obstacles=[POST], clearance=2), r"closer to obstacles\[0\]"),
        (table(((200, 40), (200, 0)), ((200, -40), (227, 0)), clearance=2), "closer than the clearance of 2 mm"),
        (swap(buffers=[(200, 50)]), r"buffers\[0\] would be too close to the start of 'a'"),
        (swap(buffers=[(170, 100), (180, 100)]), r"buffers\[0\] and buffers\[1\] are too close"),
    ],
)
def test_an_impossible_scene_is_refused_with_its_cause(scene, cause):
    with pytest.raises(InputError, match=cause):
        check_scene(scene)


@pytest.mark.parametrize(
    "scene",
    [
        table(((200, 0), (200, 40)), ((226, 0), (200, -40)), clearance=5),
        table(((200, 0), (200, 0)), ((226, 0), (226, 0)), clearance=5),
        table(((170, 110), (200, 0))),
        swap(shape=Box((25, 25)), buffers=[(170, 100), (195, 100)]),
    ],
    ids=["close starts", "close goals that are filled", "a start in a slot", "touching slots for cubes"],
)
def test_tight_but_legal_scenes_pass(scene):
    assert check_scene(scene) is None


def test_ids_are_unique_and_a_group_has_one_shape():
    a = SceneObject("a", DISC, (200, 0), (200, 0), group="g")
    with pytest.raises(InputError, match="two objects have the id 'a'"):
        Scene(TABLE, [a, a])
    with pytest.raises(InputError, match="share group 'g' but not a shape"):
        Scene(TABLE, [a, replace(a, id="b", shape=Cylinder(5))])


sectors = st.builds(
    lambda inner, low, span: Sector((inner, 300), (low, low + span)),
    st.sampled_from([0, 20, 140]),
    st.integers(-200, 200),
    st.integers(20, 360),
)


@given(sectors | st.just(TABLE) | st.just(Rectangle((0, 10), (0, 900))), st.floats(1, 90), st.integers(1, 60))
def test_laid_out_slots_are_clear_of_everything(workspace, radius, count):
    shape = Cylinder(radius)
    scene = Scene(
        workspace, [SceneObject("a", shape, (0, 0), (0, 0))], obstacles=[Obstacle(DISC, (170, 100))], clearance=3
    )
    slots = lay_out_slots(scene, count)
    placed = Footprints((shape, slot) for slot in slots)
    assert len(slots) == count
    assert slots == lay_out_slots(scene, count + 7)[:count]
    assert not placed.clashes(3)
    assert not placed.conflicts(scene.fixed, 3)
    assert placed.inside(workspace.outline.buffer(1e5).difference(workspace.outline.buffer(3))).all()
