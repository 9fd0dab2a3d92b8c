import logging
import re
from dataclasses import replace

import cv2
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import toro_sim
from toro_sim import InputError, Marker, PictureError, detect, fit_lens, learn_colors
from toro_sim.vision import charuco, sheet
from toro_sim.vision.lens import as_complex
from toro_sim.vision.markers import find_markers

from pictures import CAMERA, SIZE, arranged, assert_found, board_photos, levels, pixel, scattered, shot

RIG = toro_sim.default_rig()
DISTORTION = np.array([-0.08, 0, 0, 0, 0])
DOTS = 5
"""To a mm of a printed page."""


@pytest.fixture(scope="module")
def photos():
    return list(board_photos(CAMERA.matrix, DISTORTION, 10))


def printed(page):
    page.set_dpi(25.4 * DOTS)
    canvas = FigureCanvasAgg(page)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3].copy()


def test_the_fitted_lens_is_the_true_one_and_serves_detection(photos):
    lens = fit_lens(photos)
    assert lens.focal == pytest.approx([CAMERA.matrix[0, 0]] * 2, rel=0.005)
    assert lens.centre == pytest.approx(CAMERA.matrix[:2, 2], abs=2)
    assert lens.distortion[0] == pytest.approx(-0.08, abs=0.01)
    assert (lens.size, lens.rescale, lens.error < 0.3) == (SIZE, False, True)
    assert_found(detect(shot(scattered(1), 1), replace(RIG, lens=lens)), scattered(1))


def test_a_folder_is_read_and_a_photo_without_the_board_is_named(photos, tmp_path, caplog):
    for i, photo in enumerate([*photos[:6], shot(scattered(0))]):
        Image.fromarray(photo).save(tmp_path / f"{i}.JPG", quality=90)
    (tmp_path / "notes.txt").write_text("not a photo")
    with caplog.at_level(logging.INFO, "toro_sim"):
        assert fit_lens(tmp_path).focal[0] == pytest.approx(CAMERA.matrix[0, 0], rel=0.02)
    assert "6.JPG was left out" in caplog.text


def test_photos_that_cannot_fix_a_lens_are_refused(photos):
    with pytest.raises(PictureError, match="usable in 2 photos"):
        fit_lens(photos[:2])
    with pytest.raises(PictureError, match="photo 5: its resolution is 960x540, but others have 1280x720"):
        fit_lens([*photos[:4], cv2.resize(photos[4], (960, 540))])
    with pytest.raises(PictureError, match="tilt the board"):
        fit_lens(board_photos(CAMERA.matrix, DISTORTION, 5, tilt=0))


@pytest.mark.parametrize("paper", sheet.PAPERS)
def test_the_pages_show_each_marker_whole_and_true_to_scale(paper):
    rig = replace(RIG, markers=[*RIG.markers, Marker(9, (249, 90, 30), 30)])
    *pages, board = map(printed, sheet.pages(rig, paper))
    corners = {}
    for page, (low_x, _, _, high_y) in zip(pages, (t for row in sheet.tiles(rig, paper) for t in row), strict=True):
        for number, at in find_markers(page, rig.dictionary):
            right, up = (at.real + 0.5) / DOTS, (len(page) - at.imag - 0.5) / DOTS
            corners[number] = (low_x + up - sheet.FOOT) + 1j * (high_y - right + sheet.MARGIN)
    assert sorted(corners) == [0, 1, 2, 3, 4, 9]
    for marker in rig.markers:
        assert corners[marker.id] == pytest.approx(as_complex(marker.corners), abs=0.15)
    found = cv2.aruco.CharucoDetector(charuco.board()).detectBoard(board)[0].reshape(8, 6, 2)
    assert np.diff(found[..., 0]) / DOTS == pytest.approx(charuco.SQUARE, abs=0.1)


@pytest.mark.parametrize(("paper", "points"), [("a4", (595.28, 841.89)), ("Letter", (612, 792))])
def test_the_pdf_has_the_papers_size(paper, points, tmp_path):
    count = toro_sim.save_sheet(RIG, tmp_path / "sheet.pdf", paper)
    boxes = re.findall(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]", (tmp_path / "sheet.pdf").read_bytes())
    assert count == 7
    assert [tuple(map(float, box)) for box in boxes] == [pytest.approx(points, abs=0.01)] * 7


def test_a_sheet_that_cannot_be_made_is_refused(tmp_path):
    with pytest.raises(InputError, match="a4 or letter"):
        toro_sim.save_sheet(RIG, tmp_path / "sheet.pdf", "a3")
    with pytest.raises(InputError, match="over 100 pages"):
        toro_sim.save_sheet(replace(RIG, workspace=toro_sim.Rectangle((0, 9000), (0, 9000))), tmp_path / "sheet.pdf")
    assert not list(tmp_path.iterdir())


def test_learned_colours_find_other_paints_in_other_light():
    paints = {"red": "#c83278", "blue": "#30a0d0", "green": "#78aa32", "yellow": "#f09628"}

    def repainted(scene, seed):
        return shot(replace(scene, objects=[replace(item, color=paints[item.color]) for item in scene.objects]), seed)

    later = repainted(scattered(2), 2)
    assert len(detect(later).objects) < 4
    assert_found(detect(later, learn_colors(repainted(scattered(1), 1), RIG)), scattered(2))


@pytest.mark.parametrize("table", [(35, 35, 38), (190, 150, 105), (120, 130, 125)], ids=["black", "wood", "gray"])
def test_the_table_may_have_any_colour(table):
    def on_table(scene):
        rgb, _, labels = toro_sim.photograph(scene, size=SIZE)
        bare = labels < 0
        for marker in RIG.markers:
            column, row = pixel(*marker.pose.xy)
            bare[row - 52 : row + 52, column - 52 : column + 52] = False
        return levels(np.where(bare[..., None], table, rgb) + np.random.default_rng(0).normal(0, 3, rgb.shape))

    assert_found(detect(on_table(scattered(2)), learn_colors(on_table(scattered(1)), RIG)), scattered(2))


def test_a_colour_that_the_sample_lacks_stays_usable():
    rig = learn_colors(levels(shot(arranged(("red-cube", (200, 0)))) * (0.7, 0.6, 0.5)), RIG)
    assert_found(detect(shot(scattered(0)), rig), scattered(0))


def test_a_spot_names_a_colour_that_hue_cannot():
    scene = arranged(("red-cube", (200, 40)))
    picture = shot(replace(scene, objects=[replace(scene.objects[0], color="#303030")]))
    assert_found(detect(picture, learn_colors(picture, RIG, [("red", pixel(200, 40, 25))])), scene)
    with pytest.raises(InputError, match="no colour 'pink'"):
        learn_colors(picture, RIG, [("pink", pixel(200, 40))])
    with pytest.raises(InputError, match="not in the workspace"):
        learn_colors(picture, RIG, [("red", (5, 5))])
    with pytest.raises(PictureError, match="no coloured object"):
        learn_colors(picture, RIG)
