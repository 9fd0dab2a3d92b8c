import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

import toro_sim
from toro_sim import Box, InputError, validate

from support import DATA, SLOTS, by_hand, swap, table

GRID = [(180 + 25 * i, 25 * j) for i in range(3) for j in range(2)]


@pytest.mark.parametrize(
    "scene",
    [
        toro_sim.load_scene(DATA / "scene-1.json"),
        toro_sim.random_scene(6, shape="mixed", seed=1),
        table(*zip(GRID, GRID[1:] + GRID[:1], strict=True), shape=Box((25, 25))),
        table(((180, 40, 10), (240, -30, 100)), ((240, 40, -80), (180, -30, 5)), shape=Box((40, 20), 15)),
        table(((200, 0), (214, 0)), ((214, 0), (200, 0)), shape=toro_sim.Cylinder(7, 60)),
        toro_sim.Scene(
            toro_sim.Sector((130, 280), (-89, 89)), [toro_sim.SceneObject("a", Box((30, 20)), (30, 170), (30, -170))]
        ),
    ],
    ids=["a polygon held off its origin", "all shapes", "touching cubes", "cuboids", "slender", "round the base"],
)
def test_good_plans_pass_every_stage(scene):
    result = validate(toro_sim.plan(scene))
    assert result.stages == {"geometry": None, "reach": None, "physics": None}
    assert result.position_error < 0.5
    assert result.yaw_error < 1


@pytest.mark.parametrize("place", [(200, -30), (200, -10), (200, -6)], ids=["squarely", "half on", "2 mm on"])
def test_dropping_one_object_on_another_fails_in_physics(place):
    plan = by_hand(swap(), ("a", place))
    assert list(validate(plan).stages) == ["geometry"]
    fault = validate(plan, force=True).stages["physics"]
    assert (fault.kind, fault.action, fault.reason) == ("collision", 1, "'a' hit 'b'")


def test_physics_finds_a_wrong_pick_and_an_unfinished_plan_by_itself():
    wrong = toro_sim.Plan(swap(), [toro_sim.Action("a", (250, 0), SLOTS[0], "buffer")])
    assert validate(wrong, force=True).stages["physics"].kind == "missed_grasp"
    assert validate(by_hand(swap(), ("a", SLOTS[0])), force=True).stages["physics"].kind == "unfinished"


def test_a_plan_out_of_reach_stops_before_physics():
    plan = toro_sim.plan(swap(buffers=[(500, 0)]))
    result = validate(plan)
    assert (list(result.stages), result.fault.kind, result.execution_seconds) == (
        ["geometry", "reach"],
        "unreachable",
        None,
    )
    assert validate(plan, force=True).stages["physics"].kind == "unreachable"
    assert validate(plan, geometry_only=True).valid


@pytest.mark.parametrize("name", ["run.gif", "run.MP4"])
def test_videos_show_the_run(tmp_path, name):
    path = tmp_path / name
    result = validate(toro_sim.plan(table(((200, 40), (250, -40)))), video=path, video_speed=10)
    if name.endswith("gif"):
        with Image.open(path) as gif:
            first = np.array(gif.convert("RGB"))
            gif.seek(gif.n_frames - 1)
            assert gif.n_frames >= result.execution_seconds
            assert (np.array(gif.convert("RGB")) != first).any()
    else:
        assert imageio_ffmpeg.count_frames_and_secs(path)[0] == pytest.approx(result.execution_seconds + 10, abs=1.5)
    assert list(tmp_path.iterdir()) == [path]


def test_an_unknown_video_format_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match=r"\.gif or \.mp4"):
        validate(toro_sim.plan(swap()), video=tmp_path / "run.avi")
