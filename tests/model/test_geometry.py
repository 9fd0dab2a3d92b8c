import math

import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from toro_sim import Box, Cylinder, InputError, Polygon, Pose, Sector, Tolerance
from toro_sim.model.footprints import Footprints

ELL = Polygon(((0, 0), (30, 0), (30, 10), (10, 10), (10, 30), (0, 30)))
shapes = st.sampled_from([Cylinder(9), Box((25, 25)), Box((40, 8)), ELL])
poses = st.builds(Pose, st.floats(-30, 30), st.floats(-30, 30), st.floats(-360, 360))


def conflict(a, b, clearance=0):
    return bool(Footprints([a]).conflicts(Footprints([b]), clearance))


@pytest.mark.parametrize(
    ("first", "second", "touching"),
    [(Cylinder(10), Cylinder(5), 15), (Box((20, 10)), Box((20, 10)), 20), (Box((20, 10)), Cylinder(5), 15)],
)
@pytest.mark.parametrize("clearance", [0, 2])
@pytest.mark.parametrize("yaw", [0, 37])
def test_touching_is_not_overlapping(first, second, touching, clearance, yaw):
    origin = Pose(200, 0, yaw)
    for distance, expected in ((touching + clearance, False), (touching + clearance - 0.001, True)):
        other = Pose(*origin.transform((distance, 0)), yaw)
        assert conflict((first, origin), (second, other), clearance) is expected


def test_a_disc_fits_in_a_polygons_notch():
    assert not conflict((ELL, Pose(0, 0)), (Cylinder(8), Pose(19, 19)))
    assert conflict((ELL, Pose(0, 0)), (Cylinder(10), Pose(19, 19)))


@given(shapes, poses, shapes, poses, st.sampled_from([0.5, 3]))
def test_conflicts_agree_with_the_distance_between_outlines(a, pose_a, b, pose_b, clearance):
    first, second = (
        shapely.Polygon([pose.transform(point) for point in shape.outline.exterior.coords])
        for shape, pose in ((a, pose_a), (b, pose_b))
    )
    assume(abs(first.distance(second) - clearance) > 0.05)
    assert conflict((a, pose_a), (b, pose_b), clearance) == (first.distance(second) < clearance)


def regular(sides):
    return [
        (round(20 * math.cos(k * math.tau / sides), 2), round(20 * math.sin(k * math.tau / sides), 2))
        for k in range(sides)
    ]


@pytest.mark.parametrize(
    ("shape", "period"),
    [
        (Cylinder(5), 0),
        (Box((5, 5)), 90),
        (Box((5, 6)), 180),
        (ELL, 360),
        (Polygon(regular(3)), 120),
        (Polygon(regular(6)[::-1]), 60),
        (Polygon(((0, -5), (10, -5), (10, 5), (-10, 5), (-10, -5))), 180),
        (Polygon(((0, 0), (10, 0), (10, 10), (0, 10))), 360),
    ],
)
def test_yaw_counts_up_to_symmetry(shape, period):
    assert shape.period == period
    assert Tolerance().matches(shape, Pose(0, 0, 10), Pose(0, 0, 10 - (period or 33)))
    assert Tolerance().matches(shape, Pose(0, 0, 10), Pose(0, 0, 11)) == (period == 0)


@pytest.mark.parametrize(
    "points",
    [((0, 0), (1, 1)), ((0, 0), (1, 1), (2, 2)), ((0, 0), (9, 9), (9, 0), (0, 9)), ((0, 0), (1, 0), (0, math.nan))],
)
def test_bad_polygons_are_refused(points):
    with pytest.raises(InputError):
        Polygon(points)


@pytest.mark.parametrize(
    ("sector", "point", "inside"),
    [
        (Sector((140, 280), (-45, 45)), (151, 0), True),
        (Sector((140, 280), (-45, 45)), (149, 0), False),
        (Sector((140, 280), (-45, 45)), (150, 140), False),
        (Sector((100, 280), (-180, 180)), (-200, 0), True),
        (Sector((100, 280), (-180, 180)), (0, 0), False),
        (Sector((0, 280), (0, 270)), (-15, 15), True),
    ],
)
def test_a_footprint_must_lie_wholly_in_a_sector(sector, point, inside):
    assert Footprints([(Cylinder(10), Pose(*point))]).inside(sector.outline)[0] == inside
