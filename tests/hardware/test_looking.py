from dataclasses import replace

import cv2
import imageio_ffmpeg
import numpy as np
import pytest
from PIL import ExifTags, Image

import toro_sim
from toro_sim import InputError, PictureError, detect

from pictures import SIZE, assert_found, pixel, scattered, shot

FIRST, SECOND = scattered(0), scattered(1)
RIG = toro_sim.default_rig()
UNDO = {2: "FLIP_LEFT_RIGHT", 3: "ROTATE_180", 4: "FLIP_TOP_BOTTOM", 5: "TRANSPOSE", 6: "ROTATE_90", 8: "ROTATE_270"}


def save_oriented(image, path, orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    image.save(path, quality=92, exif=exif)


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Half a second each of darkness, a hand over the table, the first table and the second."""
    hand = cv2.circle(shot(FIRST).copy(), pixel(200, 0), 90, (224, 172, 140), -1)
    path = tmp_path_factory.mktemp("video") / "täble.mp4"
    writer = imageio_ffmpeg.write_frames(str(path), SIZE, fps=8, quality=8, ffmpeg_log_level="error")
    writer.send(None)
    for frame in np.repeat([shot(FIRST) // 20, hand, shot(FIRST), shot(SECOND)], 4, axis=0):
        writer.send(frame)
    writer.close()
    return path


@pytest.fixture
def webcam(monkeypatch):
    """Stands in for OpenCV's capture: camera 0 starts dark, and gives the size asked for only if it is 720p."""

    class Webcam:
        released, frames = 0, 1000

        def __init__(self, index):
            self.index, self.settings, self.count = index, {}, 0

        def isOpened(self):  # noqa: N802
            return self.index == 0

        def set(self, key, value):
            self.settings[key] = value

        def read(self):
            self.count += 1
            size = SIZE if self.settings.get(cv2.CAP_PROP_FRAME_WIDTH) == SIZE[0] else (640, 480)
            return self.count <= self.frames, cv2.resize(shot(FIRST), size)[..., ::-1] // (1 if self.count > 18 else 30)

        def release(self):
            Webcam.released += 1

    monkeypatch.setattr(cv2, "VideoCapture", Webcam)
    return Webcam


@pytest.mark.parametrize("orientation", UNDO)
def test_a_jpeg_is_read_as_its_exif_says(orientation, tmp_path):
    stored = Image.fromarray(shot(FIRST)).transpose(Image.Transpose[UNDO[orientation]])
    save_oriented(stored, tmp_path / "a.jpg", orientation)
    detection = detect(tmp_path / "a.jpg")
    assert_found(detection, FIRST)
    assert np.abs(detection.picture.astype(int) - shot(FIRST)).mean() < 2


@pytest.mark.parametrize("orientation", [3, 6])
def test_a_fitted_lens_gets_the_picture_as_its_sensor_saw_it(orientation, tmp_path):
    lens = replace(RIG.lens.for_size(SIZE), centre=(640, 360), rescale=False, error=0.1)
    save_oriented(Image.fromarray(shot(FIRST)), tmp_path / "a.jpg", orientation)
    assert np.abs(detect(tmp_path / "a.jpg", replace(RIG, lens=lens)).picture.astype(int) - shot(FIRST)).mean() < 2


@pytest.mark.parametrize(("mode", "name"), [("RGBA", "a.png"), ("P", "a.PNG"), ("CMYK", "a.jpeg"), ("RGB", "ß 1.bmp")])
def test_other_modes_and_names_are_read(mode, name, tmp_path):
    image = Image.fromarray(shot(FIRST))
    (image.quantize() if mode == "P" else image.convert(mode)).save(tmp_path / name)
    assert_found(detect(str(tmp_path / name)), FIRST)


@pytest.mark.parametrize(
    ("name", "length", "message"),
    [
        ("a.png", None, "No such file"),
        ("a.png", 0, "not a picture"),
        ("a.png", 3000, "truncated"),
        ("a.mp4", None, "no such file"),
        ("a.mp4", 0, "no frame of this video"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(name, length, message, tmp_path, capfd):
    if length is not None:
        (tmp_path / name).write_bytes(cv2.imencode(".png", shot(FIRST))[1].tobytes()[:length])
    with pytest.raises(PictureError, match=f"{name}: .*{message}"):
        detect(tmp_path / name)
    assert capfd.readouterr() == ("", "")


def test_of_a_video_the_first_good_frame_counts(video):
    detection = detect(video)
    assert_found(detection, FIRST)
    assert detection.notes[0] == "this is the frame at 1.00 s"
    assert_found(detect(video, at=1.5), SECOND)


def test_a_time_must_be_in_a_video(video):
    with pytest.raises(PictureError, match=r"last frame is at 1\.88 s, before 9 s"):
        detect(video, at=9)
    with pytest.raises(InputError, match="only for a video"):
        detect(shot(FIRST), at=1)


def test_a_camera_is_set_to_the_rigs_size_given_time_to_settle_and_released(webcam):
    assert_found(detect(0, replace(RIG, lens=RIG.lens.for_size(SIZE))), FIRST)
    assert webcam.released == 1


def test_a_camera_that_is_missing_silent_or_of_another_size_says_so(webcam):
    with pytest.raises(PictureError, match=r"camera 3: there is no such camera.*plug it in"):
        detect(3)
    with pytest.raises(PictureError, match="camera 0: the picture's resolution is 640x480"):
        detect(0)
    webcam.frames = 0
    with pytest.raises(PictureError, match="camera 0: the camera sends no frames"):
        detect(0)
    assert webcam.released == 3
