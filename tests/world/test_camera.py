import cv2
import numpy as np
import pytest

import toro_sim
from toro_sim.world.camera import ARM, OBSTACLE, OVERHEAD, TABLE, overhead_camera
from toro_sim.world.table import MARKER_SIDE, MARKERS

from support import DATA

SCENE = toro_sim.scenario_scene(3)


@pytest.fixture(scope="module")
def picture():
    return toro_sim.photograph(SCENE)


def test_the_field_of_view_is_a_c920s():
    assert np.degrees(2 * np.arctan(np.divide(OVERHEAD.size, 2 * OVERHEAD.matrix[0, 0]))) == pytest.approx(
        (70.4, 43.3), abs=0.05
    )


def test_each_top_face_is_where_the_intrinsics_put_it():
    scene = toro_sim.scenario_scene(2)
    picture = toro_sim.photograph(scene)
    assert picture.rgb.shape == (1080, 1920, 3)
    errors = []
    for i, item in enumerate(scene.objects):
        face = (picture.segmentation == i) & (np.abs(picture.depth - (420 - item.shape.height)) < 0.1)
        errors.append(np.argwhere(face).mean(axis=0)[::-1] - OVERHEAD.project((*item.start.xy, item.shape.height)))
        red, green, blue = picture.rgb[face].mean(axis=0)
        assert {"red": red > 3 * green, "green": green > 2 * red, "blue": blue > 3 * red, "yellow": green > 3 * blue}[
            item.color
        ]
    assert np.abs(errors).max() < 0.5
    assert np.abs(np.mean(errors, axis=0)).max() < 0.15


def test_opencv_reads_the_five_markers_at_their_poses(picture):
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50))
    corners, ids, _ = detector.detectMarkers(picture.rgb)
    assert sorted(ids.ravel()) == sorted(MARKERS)
    square = MARKER_SIDE / 2 * np.array([(1, 1, 0), (1, -1, 0), (-1, -1, 0), (-1, 1, 0)])
    for marker, found in zip(ids.ravel(), corners, strict=True):
        assert found[0] == pytest.approx(OVERHEAD.project(square + np.array([*MARKERS[marker], 0])), abs=1.5)


def test_the_arm_is_parked_out_of_view_and_the_slots_are_in_it(picture):
    assert set(np.unique(picture.segmentation)) == {TABLE, *range(12)}
    for slot in SCENE.slots:
        column, row = OVERHEAD.project((*slot.xy, 0)).astype(int)
        assert picture.rgb[row, column].min() > 240


def test_the_side_view_shows_the_arm_and_obstacles():
    labels = toro_sim.photograph(toro_sim.load_scene(DATA / "scene-1.json"), "side", (320, 180)).segmentation
    assert set(np.unique(labels)) == {TABLE, ARM, OBSTACLE, 0, 1, 2}
    assert not (labels[0] == ARM).any()


def test_the_camera_rises_only_for_a_workspace_that_it_cannot_see():
    wide = toro_sim.random_scene(10, workspace=toro_sim.Rectangle((300, 1300), (0, 1000)))
    assert overhead_camera(SCENE) == OVERHEAD
    assert set(range(10)) <= set(np.unique(toro_sim.photograph(wide, size=(640, 360)).segmentation))
