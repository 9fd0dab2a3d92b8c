from dataclasses import replace

import cv2
import numpy as np
import pytest

import toro_sim
from toro_sim import Box, Cylinder, Kind, Obstacle, PictureError, Pose, detect

from pictures import BY_ID, PAPER, SIZE, arranged, assert_found, levels, pixel, scattered, shot

TABLE = scattered(0)
COLUMNS = np.linspace(0, 1, SIZE[0])[:, None]


def turned_hue(picture, degrees):
    hsv = cv2.cvtColor(picture, cv2.COLOR_RGB2HSV)
    hsv[..., 0] = (hsv[..., 0].astype(int) + degrees // 2) % 180
    return cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB)


@pytest.mark.parametrize("seed", range(5))
def test_the_twelve_objects_are_found_in_random_light_through_a_lens_that_the_rig_does_not_know(seed):
    detection = detect(shot(scattered(seed), seed))
    assert_found(detection, scattered(seed))
    assert {seen.id for seen in detection.objects} == set(BY_ID)
    assert detection.problems == ()


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda rgb: levels(rgb * 0.25), id="dim"),
        pytest.param(lambda rgb: levels(rgb * 1.5), id="overexposed"),
        pytest.param(lambda rgb: levels(rgb * (1, 0.8, 0.5)), id="tungsten"),
        pytest.param(lambda rgb: levels(rgb * (0.3 + 0.8 * COLUMNS)), id="uneven"),
        pytest.param(lambda rgb: levels(rgb * np.where(COLUMNS > 0.5, (0.45, 0.5, 0.65), 1)), id="blue shadow"),
        pytest.param(lambda rgb: levels(rgb + np.random.default_rng(0).normal(0, 20, rgb.shape)), id="noise"),
        pytest.param(lambda rgb: turned_hue(rgb, -10), id="red below 360"),
        pytest.param(lambda rgb: turned_hue(rgb, 10), id="red above 0"),
        pytest.param(np.rot90, id="turned"),
    ],
)
def test_light_and_noise_change_nothing(change):
    assert_found(detect(change(shot(TABLE))), TABLE)


def test_height_is_corrected_for_in_the_farthest_slots():
    scene = arranged(("red-cylinder", (170, 245)), ("blue-cube", (170, -245, 30)))
    assert_found(detect(shot(scene)), scene, mm=0.3)  # the tops appear 19 and 16 mm farther out


@pytest.mark.parametrize("gap", [0, 1.5])
@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (1, 4), (2, 2), (2, 3)])
def test_cubes_of_one_colour_that_stand_face_to_face_are_counted_and_placed(rows, columns, gap):
    frame = Pose(195, -20, 20)
    cells = [frame.transform(((25 + gap) * i, (25 + gap) * j)) for i in range(rows) for j in range(columns)]
    scene = arranged(*(("green-cube", (*cell, frame.yaw)) for cell in cells))
    assert_found(detect(shot(scene, 1)), scene, mm=1.0, degrees=2.0)


@pytest.mark.parametrize("seed", range(3))
def test_a_gap_that_side_faces_fill_is_still_measured(seed):
    frame = Pose(190, -60, 30 * seed + 20)
    scene = arranged(*(("blue-cube", (*frame.transform((28 * i, 0)), frame.yaw)) for i in range(3)))
    assert_found(detect(shot(scene, seed)), scene)


def test_touching_objects_of_one_colour_and_three_shapes_are_told_apart():
    scene = arranged(("red-cube", (200, 90)), ("red-cylinder", (200, 64.5)), ("red-orthotope", (222.5, 100, 90)))
    assert_found(detect(shot(scene, 2)), scene)


def test_any_catalogue_with_concave_shapes_and_grays():
    scene = toro_sim.random_scene(12, shape="mixed", seed=3)
    colors = ["purple", "black", "#00b0b0", "darkorange", "gray"]
    scene = replace(scene, objects=[replace(item, color=colors[i % 5]) for i, item in enumerate(scene.objects)])
    assert_found(detect(shot(scene), toro_sim.default_rig().for_scene(scene)), scene)


def test_colours_of_one_hue_are_told_apart_by_their_top_faces():
    scene = arranged(("red-cube", (200, 60, 10)), ("blue-cube", (200, -60, 40)))
    colors = ("#ff9020", "#70400e")
    scene = replace(scene, objects=[replace(o, color=c) for o, c in zip(scene.objects, colors, strict=True)])
    assert_found(detect(shot(scene, 0), toro_sim.default_rig().for_scene(scene)), scene)


def test_a_pale_colour_is_not_believed_on_an_overexposed_table():
    scene = arranged(("red-cube", (200, 60, 10)))
    scene = replace(scene, objects=[replace(scene.objects[0], color="#b48c8c")])
    assert_found(detect(shot(scene), expecting=scene), scene)
    (doubt,) = detect(levels(shot(scene) * 1.15), expecting=scene).doubts
    assert "overexposed" in doubt.reason


def test_missing_and_doubled_objects_are_named():
    scene = arranged(("red-cube", (200, 60)), ("red-cube", (200, -60)), ("blue-cylinder", (240, 0)))
    detection = detect(shot(scene))
    assert [seen.id for seen in detection.objects] == ["red-cube-1", "red-cube-2", "blue-cylinder"]
    kinds = [problem.kind for problem in detection.problems]
    assert (kinds.count("missing"), kinds.count("doubled")) == (10, 1)
    assert "'red-cube': found 2, and the catalogue has 1" in [problem.reason for problem in detection.problems]


@pytest.mark.parametrize(
    "stranger",
    [
        {"color": "purple"},
        {"color": "#ff7000"},
        {"color": "black"},
        {"shape": Box((70, 60), 20)},
        {"shape": Box((33, 33), 25)},
        {"shape": Cylinder(19, 30)},
        {"shape": Box((16, 16), 16)},
    ],
    ids=str,
)
def test_what_the_catalogue_lacks_is_doubtful_and_not_guessed(stranger):
    scene = arranged(("red-cube", (210, 30, 15)))
    detection = detect(shot(replace(scene, objects=[replace(scene.objects[0], **stranger)])))
    assert detection.objects == ()
    assert detection.doubts
    assert all(doubt.position == pytest.approx((210, 30), abs=20) for doubt in detection.doubts)


def test_two_orthotopes_that_make_a_square_can_lie_either_way():
    scene = arranged(("blue-orthotope", (220, 10)), ("blue-orthotope", (220, -10)))
    detection = detect(shot(scene))
    assert detection.objects == ()
    assert all("fits as well" in doubt.reason for doubt in detection.doubts)


def test_a_hand_is_one_doubt_and_hides_only_what_is_under_it():
    scene = arranged(("red-cube", (180, 0)), ("green-cube", (220, 120)))
    picture = cv2.ellipse(shot(scene).copy(), pixel(170, 0), (80, 90), 0, 0, 360, (224, 172, 140), -1)
    detection = detect(picture)
    assert ([seen.id for seen in detection.objects], len(detection.doubts)) == (["green-cube"], 1)


def test_an_empty_table_has_no_phantoms():
    detection = detect(shot(replace(PAPER, objects=()), 4))
    assert (detection.objects, detection.doubts) == ((), [])


def test_an_object_beside_the_workspace_is_reported_but_not_kept():
    detection = detect(shot(arranged(("red-cube", (95, 65)))))
    assert detection.objects == ()
    assert [p.position for p in detection.problems if p.kind == "outside"] == [pytest.approx((95, 65), abs=0.5)]


def test_an_obstacle_is_doubtful_only_to_a_rig_that_does_not_have_it():
    scene = arranged(("red-cube", (200, 60)), obstacles=[Obstacle(Box((20, 20), 30), (230, 0))])
    assert len(detect(shot(scene)).doubts) == 1
    assert_found(detect(shot(scene), expecting=scene), scene)


def test_an_object_of_a_slightly_wrong_size_states_an_error_that_covers_it():
    scene = arranged(("blue-orthotope", (210, 30, 25)))
    rig = replace(toro_sim.default_rig(), catalogue=[Kind("blue", Box((37, 20), 15))])
    (seen,) = detect(shot(scene), rig).objects
    assert seen.pose.distance_to(scene.objects[0].start) <= seen.error.position


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rgb: rgb // 10, "too dark.*add light"),
        (lambda rgb: cv2.GaussianBlur(rgb, (0, 0), 4), "blurred.*focus"),
        (lambda rgb: cv2.GaussianBlur(rgb, (0, 0), 15), "blurred.*focus"),
        (lambda rgb: cv2.blur(rgb, (19, 1)), "blurred.*hold it still"),
        (lambda rgb: cv2.resize(rgb, (640, 480)), "640x480.*calibrated for 1920x1080.*take it at"),
        (lambda rgb: np.repeat(rgb[..., :1], 3, axis=2), "take it in colour"),
        (lambda rgb: np.full_like(rgb, 255), "too few markers"),
        (lambda rgb: rgb[:20, :20], "far too low"),
    ],
)
def test_a_bad_frame_says_what_is_wrong_and_what_to_do(change, message):
    with pytest.raises(PictureError, match=message):
        detect(change(shot(TABLE)))


@pytest.mark.parametrize("array", [np.zeros((99, 99), np.uint8), np.zeros((99, 99, 3))])
def test_an_array_must_be_rgb_bytes(array):
    with pytest.raises(toro_sim.InputError, match="must be RGB"):
        detect(array)


def test_a_colour_like_the_tables_is_refused():
    rig = replace(toro_sim.default_rig(), catalogue=[Kind("white", Cylinder(13))])
    with pytest.raises(toro_sim.InputError, match="'white' looks too much like the table"):
        detect(shot(TABLE), rig)


def test_the_annotation_marks_each_object_and_leaves_the_picture_alone():
    detection = detect(shot(TABLE))
    changed = (toro_sim.annotate(detection) != shot(TABLE)).any(axis=2)
    assert changed.mean() < 0.1
    for item in TABLE.objects:
        column, row = pixel(*item.start.xy, item.shape.height)
        assert changed[row - 8 : row + 8, column - 8 : column + 8].any()
