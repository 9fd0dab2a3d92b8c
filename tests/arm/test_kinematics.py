import numpy as np
import pytest

from toro_sim.arm.kinematics import SHOULDER_HEIGHT_3X, forward, inverse, radial_reach, reachable

# A point, its joints by firmware 3.x and by 4.2 and later, and whether both accept it.
WORKED = [
    ((200, 0, 150), (90.00, 101.04, 7.78), (90.00, 100.99, 8.08), True),
    ((200, 0, 0), (90.00, 56.32, 71.13), (90.00, 55.94, 71.43), True),
    ((150, -150, 30), (45.00, 67.07, 56.81), (45.00, 66.75, 57.13), True),
    ((180, 120, 50), (123.69, 73.45, 48.12), (123.69, 73.17, 48.44), True),
    ((300, 0, 50), (90.00, 47.10, 32.84), (90.00, 46.92, 33.05), True),
    ((250, 100, -20), (111.80, 35.63, 58.09), (111.80, 35.36, 58.26), True),
    ((200, 0, 178), (90.00, 101.58, -2.44), (90.00, 101.59, -2.16), False),
    ((100, 0, 50), (90.00, 143.21, 25.01), (90.00, 142.52, 25.87), False),
]


@pytest.mark.parametrize(("point", "old", "new", "accepted"), WORKED)
def test_the_firmwares_worked_values(point, old, new, accepted):
    assert inverse(point, SHOULDER_HEIGHT_3X) == pytest.approx(old, abs=0.006)
    assert inverse(point) == pytest.approx(new, abs=0.006)
    assert forward(new) == pytest.approx(point, abs=0.03)
    assert reachable(point) == accepted


@pytest.mark.parametrize(("z", "radii"), [(0, (119, 359)), (50, (109, 360)), (100, (133, 353)), (150, (150, 307))])
def test_the_radii_that_every_firmware_accepts(z, radii):
    assert radial_reach(z) == radii


def test_forward_undoes_inverse():
    points = np.random.default_rng(0).uniform((-100, -400, 0), (400, 400, 200), (2000, 3))
    points = points[reachable(points)]
    assert len(points) > 500
    assert (points[:, 0] >= 0).all()
    assert forward(inverse(points)) == pytest.approx(points)
