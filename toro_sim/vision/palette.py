"""Tells colours apart in a balanced top view.

Shade changes a face's brightness but not its hue, so cells are sorted by hue alone, and an object's sides stay with
its top. Colours of nearly one hue, such as orange and brown, are one family; only a whole top face, which is always
lit alike, says which of them an object has. Grays are sorted by being darker or brighter than the table.
"""

from collections.abc import Mapping

import cv2
import numpy as np
from numpy.typing import ArrayLike

from toro_sim.model.colors import Rgb
from toro_sim.model.errors import InputError
from toro_sim.model.shapes import Floats
from toro_sim.vision.lens import Pixels

TABLE, UNSURE, FOREIGN, DARK, BRIGHT = range(5)
"""Labels of cells. The families of hues follow."""

LEAST_SATURATION = 0.16
_SAME_HUE = 14.0
_LEAST_CHROMA = 7.0
"""In levels: below it, a hue is noise."""
DEEP_SHADOW = 0.36
"""A gray that is darker than this share of the table is a thing, or print."""


def hsv(colors: ArrayLike) -> Floats:
    """Hue in degrees, saturation from 0 to 1, and value as given, along the last axis."""
    array = np.asarray(colors, np.float32)
    return np.asarray(cv2.cvtColor(array.reshape(-1, 1, 3), cv2.COLOR_RGB2HSV), float).reshape(array.shape)


def hue_gap(a: ArrayLike, b: ArrayLike) -> Floats:
    return np.asarray(abs((np.subtract(a, b) + 180) % 360 - 180), float)


def table_level(table: Rgb) -> float:
    """The gray that the table is balanced to: low enough that no colour is clipped."""
    return 0.8 * max(min(table), 30)


class Palette:
    def __init__(self, colors: Mapping[str, tuple[Rgb, ...]], table: Rgb, tolerance: float) -> None:
        self.level, self._tolerance = table_level(table), tolerance
        self._names = [name for name, samples in colors.items() for _ in samples]
        self._samples = hsv(np.concatenate(list(colors.values())) * self.level / np.maximum(table, 1))
        hue, saturation, value = self._samples.T
        self._gray = (saturation < LEAST_SATURATION) | (saturation * value < _LEAST_CHROMA)
        shade = value / self.level
        for name in np.array(self._names)[self._gray & (shade > 0.7) & (shade < 1.4)].tolist():
            raise InputError(f"the colour {name!r} looks too much like the table; use a table of another shade")

        self.family = {name: DARK if s < 1 else BRIGHT for name, s in zip(self._names, shade, strict=True)}
        tinted = np.flatnonzero(~self._gray).tolist()
        self.family |= {self._names[i]: BRIGHT + 1 + k for k, i in enumerate(tinted)}
        for i in tinted:
            for j in tinted:
                if hue_gap(hue[i], hue[j]) < _SAME_HUE:
                    keep, drop = self.family[self._names[i]], self.family[self._names[j]]
                    self.family = {name: keep if family == drop else family for name, family in self.family.items()}
        numbers = {family: BRIGHT + 1 + k for k, family in enumerate(sorted({*self.family.values()} - {DARK, BRIGHT}))}
        self.family = {name: numbers.get(family, family) for name, family in self.family.items()}

        self._by_hue = np.full(256, FOREIGN, np.uint8)
        self._least_value = np.full(256, round(0.25 * self.level), np.uint8)
        self._least_saturation = np.full(256, round(0.35 * 255), np.uint8)
        if tinted:
            gaps = hue_gap(np.arange(256)[:, None] * 360 / 256, hue[tinted])
            near = gaps.min(axis=1) <= 1.5 * tolerance
            families = np.array([self.family[self._names[i]] for i in tinted])
            least = np.array([self._samples[tinted][families == family].min(axis=0) for family in families])
            nearest = gaps.argmin(axis=1)[near]
            self._by_hue[near] = families[nearest]
            self._least_saturation[near] = 255 * np.clip(0.4 * least[nearest, 1], 0.11, 0.35)
            self._least_value[near] = np.minimum(0.22 * least[nearest, 2], 255)
        darks, brights = shade[self._gray & (shade < 1)], shade[self._gray & (shade > 1)]
        self._dark = self.level * max([DEEP_SHADOW, *(darks + 0.25 * (1 - darks))])
        self._bright = self.level * min(np.sqrt(brights), default=np.inf)

    def label(self, rgb: Pixels) -> Pixels:
        hue, saturation, value = cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2HSV_FULL))
        tinted = saturation >= cv2.LUT(hue, self._least_saturation)
        tinted &= value >= cv2.LUT(hue, self._least_value)
        tinted &= cv2.multiply(saturation, value, scale=1 / 255) >= _LEAST_CHROMA
        levels = np.arange(256)
        by_value = np.select([levels < self._dark, levels > self._bright], [DARK, BRIGHT], TABLE).astype(np.uint8)
        labels = cv2.copyTo(cv2.LUT(hue, self._by_hue), tinted.view(np.uint8), cv2.LUT(value, by_value))
        return np.asarray(labels, np.uint8)

    def distances(self, top: Floats) -> dict[str, float]:
        """How far a top face's balanced colour is from each name; above 1 is too far."""
        hue, saturation, value = hsv(top)
        turn = np.where(self._gray, 0, hue_gap(hue, self._samples[:, 0]) / self._tolerance)
        pale = np.where(self._gray & (value < 0.2 * self.level), 0, (saturation - self._samples[:, 1]) / 0.6)
        floor = 0.2 * self.level
        shade = np.log((value + floor) / (self._samples[:, 2] + floor)) / 0.9
        found: dict[str, float] = {}
        for name, distance in zip(self._names, np.sqrt(turn**2 + pale**2 + shade**2).tolist(), strict=True):
            found[name] = min(distance, found.get(name, np.inf))
        return found
