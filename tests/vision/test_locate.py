from dataclasses import replace

import cv2
import numpy as np
import pytest

import toro_sim
from toro_sim import Lens, Marker, PictureError, detect
from toro_sim.model.markers import MARKERS
from toro_sim.vision.lens import as_complex

from pictures import CAMERA, SIZE, assert_found, covered, pixel, scattered, shot

TABLE = scattered(0)
RIG = toro_sim.default_rig()
PAIRS = [(tuple(CAMERA.project((*point, 0))), point) for point in [(100, 200), (100, -200), (350, -150), (330, 210)]]
TYPED = replace(RIG, markers=(), points=PAIRS, lens=None)


def test_the_camera_is_found_where_it_hangs():
    detection = detect(shot(TABLE))
    assert detection.camera == pytest.approx(CAMERA.eye, abs=2)
    assert detection.markers == [0, 1, 2, 3, 4]
    assert 0 < detection.reprojection_error < 0.6


@pytest.mark.parametrize("marker", MARKERS)
def test_any_one_marker_may_be_hidden(marker):
    detection = detect(covered(shot(TABLE), marker))
    assert_found(detection, TABLE)
    assert f"marker {marker} is hidden" in detection.notes


@pytest.mark.parametrize(("hidden", "found"), [((0, 1, 2), r"2 of the rig's 5 \(3, 4\)"), ((1, 2), "not in a line")])
def test_too_few_markers_are_refused(hidden, found):
    with pytest.raises(PictureError, match=f"too few markers.*{found}.*uncover"):
        detect(covered(shot(TABLE), *hidden))


def test_a_marker_that_was_moved_is_left_out():
    moved = [replace(m, pose=(m.pose.x, m.pose.y + 5 * (m.id == 1))) for m in RIG.markers]
    detection = detect(shot(TABLE), replace(RIG, markers=moved))
    assert_found(detection, TABLE)
    assert "marker 1 is not where the rig says, and was not used" in detection.notes


def test_markers_in_another_layout_are_refused():
    shuffled = [replace(marker, id=(marker.id + 1) % 5) for marker in RIG.markers]
    with pytest.raises(PictureError, match="found markers 0, 1, 2, 3, 4, but they do not lie as the rig says"):
        detect(shot(TABLE), replace(RIG, markers=shuffled))


def test_markers_without_a_size_count_by_their_centres():
    rig = replace(RIG, markers=[Marker(number, (*MARKERS[number], 77)) for number in (1, 2, 3, 4)])
    detection = detect(shot(TABLE), rig)
    assert_found(detection, TABLE)
    assert detection.markers == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("height", [None, 420])
def test_point_pairs_work_with_no_markers_and_no_lens(height):
    detection = detect(covered(shot(TABLE), *MARKERS), replace(TYPED, camera_height=height))
    assert_found(detection, TABLE)
    assert detection.camera[2] == pytest.approx(420, rel=0.02)


def test_point_pairs_stand_in_for_hidden_markers():
    rig = replace(RIG, points=PAIRS, lens=RIG.lens.for_size(SIZE))
    assert_found(detect(covered(shot(TABLE), 0, 1, 2), rig), TABLE)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(pixel, (x, -y)) for pixel, (x, y) in PAIRS], "mirrored"),
        ([(PAIRS[i ^ (i < 2)][0], PAIRS[i][1]) for i in range(4)], "fit no camera"),
        ([*PAIRS, (pixel(200, 0), (220, 0))], "fit no camera"),
        ([((2 * u, v), point) for (u, v), point in PAIRS], "outside the picture"),
        ([(pixel, (x / 1000, y / 1000)) for pixel, (x, y) in PAIRS], "in mm"),
        ([(pixel, (x + 2000, y)) for pixel, (x, y) in PAIRS], "workspace is not in the picture"),
    ],
)
def test_wrong_point_pairs_are_explained(points, message):
    with pytest.raises(PictureError, match=message):
        detect(shot(TABLE), replace(TYPED, points=points))


@pytest.mark.parametrize(
    "corners", [[(100, 30), (-90, 40), (-10, -30), (20, -10)], [(90, 50), (-90, 50), (-90, -50), (90, -50)]]
)
def test_side_faces_make_up_for_a_lens_that_is_not_the_rigs(corners):
    frame = np.float32([(0, 0), (SIZE[0], 0), SIZE, (0, SIZE[1])])
    warp = cv2.getPerspectiveTransform(frame, frame + np.float32(corners))
    assert_found(detect(cv2.warpPerspective(shot(TABLE), warp, SIZE, borderValue=(200, 200, 200))), TABLE)


def test_another_resolution_is_scaled_only_if_the_rig_allows_it():
    assert "was scaled" in detect(shot(TABLE)).notes[0]
    with pytest.raises(PictureError, match=r'1280x720.*calibrated for 1920x1080.*"rescale": true'):
        detect(shot(TABLE), replace(RIG, lens=replace(RIG.lens, rescale=False)))


def test_the_lens_agrees_with_opencv_both_ways():
    lens = Lens(SIZE, (900, 910), (630, 370), (-0.2, 0.08, 0.003, -0.002, 0.01))
    rays = np.random.default_rng(0).uniform((-0.7, -0.4), (0.7, 0.4), (50, 2))
    matrix = np.array([[900, 0, 630], [0, 910, 370], [0, 0, 1.0]])
    theirs = cv2.projectPoints(np.insert(rays, 2, 1, axis=1), np.zeros(3), np.zeros(3), matrix, lens.distortion)[0]
    pixels = as_complex(theirs.reshape(-1, 2))
    assert lens.pixels(as_complex(rays)) == pytest.approx(pixels, abs=1e-6)
    assert lens.rays(pixels) == pytest.approx(as_complex(rays), abs=1e-5)
