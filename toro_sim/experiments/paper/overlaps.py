"""Scenes with overlaps: the time for one feedback vertex set, for all of them, and for `optimal`."""

from contextlib import suppress

from toro_sim.experiments.paper.finding import Finding, Panel, Row, Settings, mean
from toro_sim.experiments.paper.tours import square_scene
from toro_sim.model.errors import LimitError
from toro_sim.model.scene import Scene
from toro_sim.model.slots import lay_out_slots
from toro_sim.planners.anytime import supervise
from toro_sim.planners.deadline import clock
from toro_sim.planners.feedback.api import dependency_graph, feedback_vertex_set
from toro_sim.planners.paper.fvs_planners import PaperRun
from toro_sim.planners.warm_up import warm_up

_DENSITY = 0.4
_QUICK_SIZES = (4, 6, 8, 10, 12, 16, 20)
_FULL_SIZES = (4, 6, 8, 10, 12, 14, 16, 20, 25, 30)


class _Trial:
    """Runs the planners on larger and larger scenes, leaving out each after a run that does not finish."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self.time_limit = settings, settings.either(12.0, 300.0)
        self._given_up: set[str] = set()
        warm_up()

    def _run(self, scene: Scene, planner: str) -> tuple[float | None, list[float]]:
        """The seconds, and the distance for each set."""
        if planner not in self._given_up:
            began = clock.now()
            run = PaperRun(scene, self._settings.options(self.time_limit), "exact")
            with suppress(LimitError):
                supervise(run.deadline, run.complete if planner == "fvs-all" else run.single)
            if run.finished:
                return clock.now() - began, run.distances
            self._given_up.add(planner)
        return None, []

    def measure(self, scene: Scene) -> dict[str, float | None]:
        graph, began = dependency_graph(scene), clock.now()
        parks = len(feedback_vertex_set(graph).vertices)
        seconds = clock.now() - began
        scene = scene.with_slots(lay_out_slots(scene, parks))
        best = self._settings.plan(scene, "optimal", self.time_limit)
        single_seconds, single = self._run(scene, "fvs-single")
        all_seconds, every = self._run(scene, "fvs-all")
        return {
            "FVS s": seconds,
            "fvs-single s": single_seconds,
            "fvs-all s": all_seconds,
            "optimal s": best.seconds if best.status == "optimal" else None,
            "fvs-single, % longer": 100 * (single[0] / best.distance - 1) if single else None,
            "worst FVS, % longer": 100 * (max(every) / best.distance - 1) if every else None,
        }


def solve_times(settings: Settings) -> Finding:
    trial, seeds = _Trial(settings), settings.seeds(3, 20)
    rows: list[Row] = []
    for objects in settings.either(_QUICK_SIZES, _FULL_SIZES):
        results = [trial.measure(square_scene(objects, seed, _DENSITY, overlap=True)) for seed in seeds]
        rows.append({"objects": objects, **{column: mean(each[column] for each in results) for column in results[0]}})
    return Finding(
        "solve-time",
        "Total and global solve time with overlaps",
        f"Means of {len(seeds)} scenes of discs at density {_DENSITY:g}, with one slot for each parked object. After a "
        f"run of over {trial.time_limit:g} s, a planner is left out. Lengths are over the optimum.",
        "MinDist takes nearly all of ToroFVSSingle's time. The complete algorithm is costly past 15 objects, and "
        "distance varies by under 5% between feedback vertex sets.",
        rows,
        [
            Panel("seconds", ["FVS s", "fvs-single s", "fvs-all s", "optimal s"], log=True),
            Panel("% longer than the optimum", ["fvs-single, % longer", "worst FVS, % longer"]),
        ],
    )
