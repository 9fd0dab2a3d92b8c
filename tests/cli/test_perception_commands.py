import json
from pathlib import Path

import pytest
from PIL import Image

import toro_sim

from pictures import CAMERA, arranged, board_photos, covered, pixel, scattered, shot


@pytest.fixture(autouse=True)
def start(toro):
    Image.fromarray(shot(scattered(0))).save("start.png")


def test_from_a_rendered_picture_to_a_valid_plan(toro):
    toro("scene --scenario 2 --seed 4 -o s.json")
    assert toro("render s.json -o s.jpg --randomize --seed 3")[0] == 0
    status, out, err = toro("detect s.jpg --goal s.json -o m.json --annotate a.png --json")
    found = json.loads(out)
    assert (status, err, found["problems"], found["markers"]) == (0, "", [], [0, 1, 2, 3, 4])
    poses = {f"{entry['color']}-{entry['shape']}": entry["pose"][:2] for entry in found["objects"]}
    truth = toro_sim.load_scene("s.json")
    assert poses == {item.id: pytest.approx(item.start.xy, abs=0.5) for item in truth.objects}
    assert found["scene"] == json.loads(Path("m.json").read_text())
    assert [item.goal for item in toro_sim.load_scene("m.json").objects] == [item.goal for item in truth.objects]
    assert toro("plan m.json -o p.json")[0] == toro("validate p.json")[0] == 0
    with Image.open("a.png") as image:
        assert image.size == (1920, 1080)


def test_detect_lists_objects_and_problems(toro):
    Image.fromarray(shot(arranged(("red-cube", (200, 60, 30))))).save("one.png")
    status, out, _ = toro("detect one.png")
    lines = out.splitlines()
    assert (status, lines[1].split()[0]) == (0, "red-cube")
    assert [float(word) for word in lines[1].split()[1:4]] == pytest.approx([200, 60, 30], abs=0.3)
    assert sum(line.startswith("missing: ") for line in lines) == 11
    assert "reprojection error" in lines[-1]


def test_a_second_photo_is_a_goal(toro):
    Image.fromarray(shot(scattered(0), 0)).save("goal.jpg")
    assert toro("detect start.png --goal goal.jpg -o m.json")[0] == 0
    assert toro_sim.plan(toro_sim.load_scene("m.json")).actions == ()


def test_a_refused_scene_still_leaves_the_annotated_picture(toro):
    Image.fromarray(shot(arranged(("red-cube", (200, 60, 30))))).save("one.png")
    status, _, err = toro("detect one.png --goal start.png -o m.json --annotate a.png")
    assert (status, "missing from the picture" in err) == (2, True)
    assert (Path("a.png").exists(), Path("m.json").exists()) == (True, False)


def test_calibrate_alone_writes_the_simulators_rig_and_its_sheet(toro):
    status, out, _ = toro("calibrate --paper letter --json")
    assert (status, json.loads(out)) == (0, {"rig": "rig.json", "sheet": "rig-sheet.pdf", "pages": 7})
    assert toro_sim.load_rig("rig.json") == toro_sim.default_rig()
    assert Path("rig-sheet.pdf").read_bytes().startswith(b"%PDF")


def test_each_step_of_calibration_keeps_the_earlier_ones(toro):
    for i, photo in enumerate(board_photos(CAMERA.matrix, None, 5)):
        Image.fromarray(photo).save(f"{i}.png")
    status, out, _ = toro("calibrate --lens 0.png 1.png 2.png 3.png 4.png")
    assert (status, "reprojection error" in out) == (0, True)
    lens = toro_sim.load_rig("rig.json").lens
    assert toro("calibrate --camera-height 400")[0] == 2
    status, out, _ = toro("calibrate --colors start.png")
    assert (status, "12 objects" in out, toro_sim.load_rig("rig.json").lens) == (0, True, lens)
    assert len(json.loads(toro("detect start.png --rig rig.json --json")[1])["objects"]) == 12


def test_typed_points_replace_the_markers(toro):
    Image.fromarray(covered(shot(scattered(0)), *range(5))).save("bare.png")
    points = [(100, 200), (100, -200), (350, -150), (330, 210)]
    typed = " ".join("--point {},{}={},{}".format(*pixel(*point), *point) for point in points)
    assert toro(f"calibrate {typed} --camera-height 420")[0] == 0
    assert len(json.loads(toro("detect bare.png --rig rig.json --json")[1])["objects"]) == 12


def test_compare_plans_from_pixels(toro):
    status, out, _ = toro("compare --scenario 1 --episodes 1 --planners optimal --perception --randomize --json")
    assert (status, json.loads(out)["results"][0]["success_rate"]) == (0, 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("detect none.png", "none.png: cannot be read"),
        ("detect 700", "camera 700: there is no such camera"),
        ("detect start.png --rig none.json", "none.json: cannot be read"),
        ("detect start.png -o a.png", "use --annotate a.png"),
        ("detect start.png -o m.json", "--goal FILE -o SCENE"),
        ("detect start.png --goal start.png", "--goal FILE -o SCENE"),
        ("detect start.png --annotate start.png", "it is the file being read"),
        ("detect start.png --annotate a.gif", "must end in"),
        ("detect start.png --goal start.png -o m.json --clearance -1", "clearance must be"),
        ("calibrate --point 1,2", "takes the form"),
        ("calibrate --point 1,x=3,4", "two numbers"),
        ("calibrate --point 1,2=3,4", "at least 4 point pairs"),
        ("calibrate --color-at red=1,2", "add --colors"),
        ("calibrate --lens start.png", "usable in 0 photos"),
        ("calibrate --paper a0", "a4 or letter"),
        ("calibrate -o start.png", "start.png: "),
        ("compare --perception --no-physics", "perception needs physics"),
    ],
)
def test_bad_input_gets_status_2_and_writes_nothing(toro, line, message):
    before = Path("start.png").read_bytes()
    status, _, err = toro(line)
    assert (status, message in err.splitlines()[-1]) == (2, True)
    assert ([path.name for path in Path().iterdir()], Path("start.png").read_bytes()) == (["start.png"], before)
