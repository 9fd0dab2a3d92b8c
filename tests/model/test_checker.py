from dataclasses import replace

import pytest

from toro_sim import Action, Bounds, Box, Cost, InputError, Obstacle, Plan, check_plan

from support import SLOTS, by_hand, swap, table

GOOD = (("a", SLOTS[0]), ("b", (200, 30)), ("a", (200, -30)))


def test_a_good_plan_passes():
    assert check_plan(by_hand(swap(), *GOOD)) is None


@pytest.mark.parametrize(
    ("plan", "kind", "action", "words"),
    [
        (by_hand(swap(), ("a", (200, -30))), "overlap", 1, "'a' placed at (200, -30) overlaps 'b'"),
        (by_hand(swap(), ("a", SLOTS[0]), ("b", SLOTS[0])), "overlap", 2, "overlaps 'a'"),
        (by_hand(swap(clearance=3), ("a", (200, -2))), "clearance", 1, "closer to 'b' than the clearance of 3 mm"),
        (by_hand(swap(obstacles=[Obstacle(Box((9, 9)), (250, 0))]), ("a", (250, 0))), "overlap", 1, "obstacles[0]"),
        (by_hand(swap(), ("a", (250, 0))), "wrong_place", 1, "not a goal of 'a'"),
        (Plan(swap(), [Action("a", (200, 30), (250, 0), "buffer")]), "wrong_place", 1, "no buffer slot"),
        (Plan(swap(), [Action("a", (201, 30), SLOTS[0], "buffer")]), "wrong_pick", 1, "stands at (200, 30)"),
        (Plan(swap(), [Action("z", (200, 30), SLOTS[0], "buffer")]), "unknown_object", 1, "no object 'z'"),
        (by_hand(swap(), *GOOD[:2]), "unfinished", None, "'a' ends at (170, 110)"),
    ],
)
def test_the_first_bad_action_is_named_with_its_reason(plan, kind, action, words):
    fault = check_plan(plan)
    assert (fault.kind, fault.action) == (kind, action)
    assert words in str(fault)


def test_an_earlier_fault_comes_before_an_unknown_object():
    plan = Plan(swap(), [Action("a", (200, 30), (200, -30)), Action("z", (0, 0), (0, 0))])
    assert check_plan(plan).action == 1


def test_an_object_may_overlap_its_own_start():
    assert check_plan(by_hand(table(((200, 0), (205, 0))), ("a", (205, 0)))) is None


@pytest.mark.parametrize(("yaw", "valid"), [(30, True), (210, True), (120, False)])
def test_the_goal_yaw_counts_up_to_symmetry(yaw, valid):
    scene = table(((200, 0), (230, 0, 30)), shape=Box((30, 15)))
    assert (check_plan(by_hand(scene, ("a", (230, 0, yaw)))) is None) == valid


def test_only_objects_of_one_group_may_take_each_others_goals():
    labeled = table(((170, 30), (250, 30)), ((170, -30), (250, -30)))
    grouped = replace(labeled, objects=[replace(item, group="g") for item in labeled.objects])
    crossed = (("a", (250, -30)), ("b", (250, 30)))
    assert check_plan(by_hand(grouped, *crossed)) is None
    assert check_plan(by_hand(labeled, *crossed)).kind == "wrong_place"


def test_distance_cost_and_status():
    plan = by_hand(table(((200, 30), (240, 30))), ("a", (240, 30)))
    assert plan.distance == 30 + 40 + 50
    assert plan.cost(Cost(grasp=2, release=3, move=0.5)) == 5 + 60
    statuses = [replace(plan, bounds=b).status for b in (None, Bounds(1, 119.9), Bounds(0, 120), Bounds(1, 120))]
    assert statuses == ["feasible", "feasible", "feasible", "optimal"]
    with pytest.raises(InputError):
        Cost(move=-1)
