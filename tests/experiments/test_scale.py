import csv
import json
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
from scipy import stats

import toro_sim
from toro_sim import InputError, compare
from toro_sim.experiments.intervals import share_interval
from toro_sim.experiments.trials import Conditions

from support import swap

SETTINGS = {"scenario": 2, "episodes": 4, "physics": False, "planners": ["optimal", "random", "contenders:policy"]}


def timeless(comparison):
    return [replace(episode, planning_seconds=0) for episode in comparison.episodes]


def test_users_planners_and_policies_get_their_regret():
    names = ["contenders:planner", "contenders:policy", "contenders:Model"]
    planner, policy, model = compare(scenario=2, planners=names, physics=False, regret=True).results
    scenes = [toro_sim.scenario_scene(2, seed) for seed in range(3)]
    gaps = [toro_sim.plan(scene, "greedy").cost() - toro_sim.plan(scene).cost() for scene in scenes]
    assert (planner.regret_episodes, planner.mean_regret) == (3, pytest.approx(sum(gaps) / 3))
    assert 0 < policy.mean_regret == model.mean_regret


def test_there_is_no_regret_without_a_proof():
    (result,) = compare(swap(), planners=["greedy"], physics=False, regret=True, buffers="table").results
    assert (result.success_rate, result.regret_episodes, result.mean_regret) == (1, 0, None)


@pytest.mark.parametrize("name", ["no_such_module:f", "contenders:missing", "contenders:__doc__", "tsp:nothing"])
def test_a_name_that_cannot_be_played_is_refused(name):
    with pytest.raises(InputError, match=name):
        compare(planners=[name])


def test_intervals_are_scipys():
    comparison = compare(**SETTINGS)
    ours = next(d for d in comparison.differences if (d.planner, d.measure) == ("random", "distance"))
    theirs = stats.ttest_rel(
        *([e.distance for e in comparison.episodes if e.planner == p] for p in ("random", "optimal"))
    )
    assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval())
    assert share_interval(3, 7)[1:] == pytest.approx(stats.binomtest(3, 7).proportion_ci(method="wilson"))


def test_results_are_the_same_for_any_number_of_workers():
    toro_sim.register_planner("local", lambda scene, _: toro_sim.plan(scene, "greedy"))
    settings = {**SETTINGS, "planners": [*SETTINGS["planners"], "local", "contenders:raises", "contenders:wild"]}
    here = compare(**settings)
    assert timeless(here) == timeless(compare(**settings, workers=3))
    assert [result.success_rate for result in here.results] == [1, 1, 1, 1, 0, 0]


def test_a_planner_that_dies_or_hangs_fails_only_its_episode():
    names = ["contenders:dies", "contenders:sleeps", "contenders:spins", "greedy"]
    comparison = compare(swap(), planners=names, physics=False, time_limit=0, workers=3)
    overran = "it overran: one call took over 5 s"
    assert [e.failure for e in comparison.episodes] == [
        "it crashed: its process ended with status 3",
        overran,
        overran,
        "",
    ]


def test_a_late_answer_fails_in_this_process_too(monkeypatch):
    monkeypatch.setattr(Conditions, "allowance", 0.0)
    assert "overran" in compare(swap(), planners=["greedy"], physics=False).episodes[0].failure


def wait_for(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_killed_run_resumes_and_other_settings_are_refused(toro):
    line, ledger = (
        "compare --scenario 1 --episodes 150 --planners greedy,random --no-physics --no-regret -o out",
        Path("out/episodes.jsonl"),
    )
    with subprocess.Popen([sys.executable, "-m", "toro_sim", *line.split()], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: ledger.exists() and ledger.read_text().count("\n") > 10)
        process.kill()
    kept = ledger.read_text().split("\n")[:9]
    ledger.write_text("\n".join(kept)[:-20])
    status, out, err = toro(f"{line} --workers 0 --json")
    assert (status, "7 of 300 episodes were played before" in err) == (0, True)
    lines = ledger.read_text().splitlines()
    assert (lines[:8], len(lines)) == (kept[:8], 301)
    assert json.loads(out) == json.loads(Path("out/results.json").read_text())
    whole = compare(scenario=1, episodes=150, planners=["greedy", "random"], physics=False)
    assert [episode["distance"] for episode in json.loads(out)["episodes"]] == [e.distance for e in whole.episodes]
    status, _, err = toro(f"{line} --time-limit 3")
    assert (status, "another time_limit" in err, ledger.read_text().splitlines()) == (2, True, lines)


def test_a_dask_cluster_gives_the_same_and_outlives_a_crash(tmp_path):
    file, dask = tmp_path / "scheduler.json", [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        str(file),
    ]
    with ExitStack() as stack:
        for command in (["scheduler", "--port", "0"], ["worker", "--nthreads", "2", "--no-nanny"]):
            process = stack.enter_context(
                subprocess.Popen([*dask, *command, *local], stderr=subprocess.DEVNULL, cwd=tmp_path)
            )
            stack.callback(process.kill)
        wait_for(lambda: file.exists() and file.read_text().strip().endswith("}"))
        settings = {**SETTINGS, "planners": [*SETTINGS["planners"], "contenders:dies"], "episodes": 2}
        episodes = timeless(compare(**settings, scheduler=json.loads(file.read_text())["address"]))
    assert [e for e in episodes if not e.failure] == timeless(compare(**{**SETTINGS, "episodes": 2}))
    assert [e.planner for e in episodes if e.failure] == ["contenders:dies"] * 2


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.words = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href") or key.startswith("on")]

    def handle_data(self, data):
        self.words += data


def test_names_stay_text_in_the_page_and_the_csv(tmp_path):
    nasty = '=cmd|"</script><img src=x onerror=alert(1)> $\\bad{$'
    toro_sim.register_planner(nasty, lambda scene, _: toro_sim.plan(scene, "greedy"))
    scene = replace(swap(), objects=[replace(o, id=nasty + o.id, color=nasty) for o in swap().objects])
    compare(scene, planners=["optimal", nasty, "contenders:raises"], episodes=2, physics=False, output=tmp_path)
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert (page.tags.count("script"), page.tags.count("figure"), page.tags.count("table")) == (1, 3, 4)
    assert [link[:19] for link in page.links] == ["data:image/svg+xml;"] * 2
    assert nasty + "a" in page.words
    with (tmp_path / "episodes.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[1]["planner"], rows[0]["regret"]) == (6, "'" + nasty, "0.0")
