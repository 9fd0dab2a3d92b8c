import csv
from statistics import fmean

import pytest
from PIL import Image

import toro_sim
from toro_sim.experiments.paper import graphs, overlaps, tours
from toro_sim.experiments.paper.finding import Settings, mean
from toro_sim.experiments.paper.report import markdown_table

import exhaustive


@pytest.fixture
def tiny(monkeypatch):
    """One instance of each small size."""
    monkeypatch.setattr(Settings, "seeds", lambda self, *_: range(self.seed, self.seed + 1))
    monkeypatch.setattr(graphs, "_SIZES", (5, 10))
    monkeypatch.setattr(graphs, "_DEGREES", (0.5, 1.5))
    monkeypatch.setattr(tours, "_LABELED_SIZES", (10, 200))
    monkeypatch.setattr(tours, "_UNLABELED_SECONDS", {10: 0.04, 50: 0.58})
    monkeypatch.setattr(overlaps, "_QUICK_SIZES", (4, 6))


@pytest.mark.usefixtures("tiny")
def test_every_experiment_writes_a_table_and_a_plot_beside_the_papers_figures(tmp_path):
    findings = {finding.name: finding for finding in toro_sim.reproduce(tmp_path / "new", quick=True)}
    report = (tmp_path / "new" / "report.md").read_text("utf-8")
    assert len(findings) == 7
    for name, finding in findings.items():
        saved = list(csv.DictReader((tmp_path / "new" / f"{name}.csv").read_text("utf-8").splitlines()))
        assert [list(row) for row in saved] == [list(row) for row in finding.rows]
        assert markdown_table(finding.rows) in report
        with Image.open(tmp_path / "new" / f"{name}.png") as image:
            assert image.width > 500
    labeled, unlabeled = findings["labeled"].rows[1], findings["unlabeled"].rows[1]
    assert (labeled["paper s, at most"], unlabeled["paper random / optimal"]) == (1, 3.72)
    assert 1 < labeled["splice / tsp"] < labeled["random / tsp"] < 2.5 < unlabeled["random / tsp"]
    assert all(row["msch / exact"] >= 1 for row in findings["fvs-size"].rows)
    assert all(row["worst FVS, % longer"] >= row["fvs-single, % longer"] > -1e-6 for row in findings["solve-time"].rows)
    assert {row["success rate"] for row in findings["scenarios"].rows} == {1}


def test_the_counts_are_those_of_brute_force_for_each_degree(monkeypatch):
    monkeypatch.setattr(graphs, "_SIZES", (7,))
    (row,) = graphs.counts(Settings(True, 0, "HiGHS")).rows
    for degree in (0.5, 1, 2.5):
        drawn = [graphs.random_digraph(7, degree, seed) for seed in range(20)]
        assert max(count for graph in drawn for _, count in [*graph.in_degree, *graph.out_degree]) <= 2 * degree
        sets = (exhaustive.minimum_feedback_sets({v: set(graph[v]) for v in graph}) for graph in drawn)
        assert row[f"degree {degree}"] == pytest.approx(fmean(map(len, sets)))


def test_a_run_that_did_not_finish_leaves_its_cell_empty():
    assert markdown_table([{"n": 5, "a": mean([1.0, None]), "b": mean([1.0, 1.001])}]).endswith("| 5 |  | 1.0005 |")


def test_bad_input_is_refused_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    for folder, settings, message in (
        ("out", {"only": ["tours"]}, "unknown experiment 'tours'; choose from labeled"),
        ("out", {"only": []}, "choose from labeled"),
        ("out", {"solver": "abacus"}, "no installed solver"),
        ("out", {"seed": -1}, "seed"),
        ("file", {}, "cannot make the folder"),
    ):
        with pytest.raises(toro_sim.InputError, match=message):
            toro_sim.reproduce(tmp_path / folder, **settings)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
