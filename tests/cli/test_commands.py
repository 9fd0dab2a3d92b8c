import json
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

import toro_sim

from support import DATA, by_hand, swap


def test_from_scene_to_validated_plan(toro):
    assert toro("scene --scenario 2 --seed 4 -o s.json")[0] == 0
    assert toro_sim.load_scene("s.json") == toro_sim.scenario_scene(2, 4)
    status, out, err = toro("plan s.json --buffers slots -o p.json --json")
    assert (status, err, json.loads(out)) == (0, "", json.loads(Path("p.json").read_text()))
    assert json.loads(out)["status"] == "optimal"
    status, out, err = toro("validate p.json")
    assert (status, err, out.splitlines()[:3]) == (0, "", ["geometry: ok", "reach: ok", "physics: ok"])
    assert toro("render s.json -o s.png --size 320x180") == (0, "wrote s.png\n", "")
    with Image.open("s.png") as image:
        assert image.size == (320, 180)


def test_compare_prints_a_table_and_a_progress_bar(toro):
    status, out, err = toro("compare --scenario 1 --episodes 1 --cost 1,1,0")
    rows = {line.split()[0]: line.split() for line in out.splitlines()}
    assert status == 0
    assert "3/3" in err
    assert " ".join(rows["planner"]) == "planner success actions distance mm execution s planning s cost"
    assert [rows[name][1:3] + rows[name][-1:] for name in ("optimal", "greedy", "random")] == [
        ["1/1", "4.0", "8.00"]
    ] * 3


def test_compare_prints_one_json_document_and_notes_elsewhere(toro):
    toro_sim.save_scene(swap(buffers=[(900, 0)]), "far.json")
    status, out, err = toro("compare far.json --planners greedy --episodes 2 --json")
    (result,) = json.loads(out)["results"]
    assert (status, result["planner"], result["episodes"], result["success_rate"], result["mean_actions"]) == (
        0,
        "greedy",
        2,
        1,
        3,
    )
    assert min(result[f"mean_{key}"] for key in ("distance", "execution_seconds", "planning_seconds")) > 0
    assert "played without physics" in err


def test_plan_reads_two_trlb_arrangements(toro):
    common = {"Object_Shape": "disc", "Object_Radius": 100, "Workspace_Width": 1000, "Workspace_Height": 1000}
    Path("a.json").write_text(json.dumps({**common, "point_list": [[200, 200], [600, 200]]}))
    Path("b.json").write_text(json.dumps({**common, "point_list": [[600, 200], [200, 200]]}))
    assert "optimal: 3 actions" in toro("plan a.json --goal b.json -o p.json")[1]
    assert toro("validate p.json --geometry-only")[0] == 0
    assert toro("validate p.json")[0] == 1


def test_an_invalid_plan_exits_with_1_and_names_the_action(toro):
    toro_sim.save_plan(by_hand(swap(), ("a", (200, -30))), "bad.json")
    status, out, err = toro("validate bad.json --force --json")
    report = json.loads(out)
    assert (status, report["valid"], report["fault"]["action"], report["stages"]["physics"]["kind"]) == (
        1,
        False,
        1,
        "collision",
    )
    assert err == "error: bad.json is not valid: action 1: 'a' placed at (200, -30) overlaps 'b'\n"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("plan stuck.json -o kept.json", 1, "no plan exists"),
        ("plan missing.json", 2, "missing.json: cannot be read"),
        ("plan . ", 2, "cannot be read"),
        ("plan plan.json", 2, "expected a 'toro-scene/1' file"),
        ("plan stuck.json --planner best", 2, "unknown planner 'best'"),
        ("plan stuck.json -o stuck.json", 2, "it is the file being read"),
        ("plan stuck.json -o no/p.json", 2, "there is no folder no"),
        ("validate stuck.json", 2, "expected a 'toro-plan/1' file"),
        ("validate plan.json --video run.avi", 2, ".gif or .mp4"),
        ("render stuck.json -o s.txt", 2, "must end in .png"),
        ("render stuck.json -o s.png --size big", 2, "--size needs"),
        ("scene --scenario 7", 2, "scenario must be 1, 2 or 3"),
        ("scene --objects 5 --density 2", 2, "density must be"),
        ("compare stuck.json --scenario 1", 2, "choose one of"),
        ("compare --scenario 7", 2, "scenario must be 1, 2 or 3"),
        ("compare --cost 1", 2, "--cost needs three numbers"),
    ],
)
def test_a_failure_is_one_line_with_the_right_status(toro, line, status, cause):
    toro_sim.save_scene(swap(buffers=[], table_buffers=False), "stuck.json")
    Path("plan.json").write_bytes((DATA / "plan-1.json").read_bytes())
    Path("kept.json").write_text("kept")
    code, out, err = toro(line)
    assert (code, out, err.count("\n"), Path("kept.json").read_text()) == (status, "", 1, "kept")
    assert cause in err


def test_names_stay_text_in_the_terminal(toro):
    scene = swap()
    toro_sim.save_scene(replace(scene, objects=[replace(scene.objects[0], id="[red]\x1b[2J\n")]), "s.json")
    assert toro("plan s.json")[1].startswith(r"  1. [red]\x1b[2J\n: (200, 30) -> goal")


def test_the_papers_planners_by_name(toro):
    assert toro("scene --objects 6 --no-overlap --unlabeled -o s.json")[0] == 0
    assert {item.group for item in toro_sim.load_scene("s.json").objects} == {"shape-1"}
    assert json.loads(toro("plan s.json --planner tsp --json")[1])["status"] == "optimal"
    toro_sim.save_scene(swap(), "swap.json")
    status, out, _ = toro("compare swap.json --no-physics --planners fvs-all,fvs-single:mdh,tsp --solver highs --json")
    assert (status, [result["success_rate"] for result in json.loads(out)["results"]]) == (0, [1, 1, 0])
    assert toro("plan swap.json --planner splice")[0] == 1
    assert toro("plan swap.json --planner fvs-all --solver abacus")[0] == 2


def test_reproduce(toro):
    status, out, err = toro("reproduce --quick --only fvs-count --json")
    (experiment,) = json.loads(out)["experiments"]
    assert (status, experiment["name"], experiment["rows"][0]["vertices"]) == (0, "fvs-count", 5)
    assert "running fvs-count" in err
    assert {path.name for path in Path("reproduction").iterdir()} == {"report.md", "fvs-count.csv", "fvs-count.png"}
