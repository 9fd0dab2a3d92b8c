"""Tabletop rearrangement: planners and a simulated uArm Swift Pro behind Gymnasium.

Importing this package registers its environments. The names in `__all__` are the public API; each loads on
first use, so that planning never pays for the simulator.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import gymnasium

# In a checkout, planners/, envs/, assets/ and hardware/ lie beside this package instead of inside it.
_root = Path(__file__).parent.parent
if (_root / "pyproject.toml").is_file() and (_root / "planners" / "registry.py").is_file():
    __path__.append(str(_root))

# The environments make their own checks. Without the default wrappers, which would hide `action_masks`,
# `gym.make` returns the environment itself.
for _name, _entry in (
    ("ToroTabletop-v0", "tabletop:ToroTabletopEnv"),
    ("ToroTabletopContinuous-v0", "continuous:ToroTabletopContinuousEnv"),
    ("ToroTabletopGoal-v0", "goals:ToroTabletopGoalEnv"),
    ("ToroTabletopContinuousGoal-v0", "goals:ToroTabletopContinuousGoalEnv"),
):
    gymnasium.register(
        _name,
        entry_point=f"toro_sim.envs.{_entry}",
        vector_entry_point="toro_sim.envs.vector:make_vector" if _name == "ToroTabletop-v0" else None,
        order_enforce=False,
        disable_env_checker=True,
    )

if TYPE_CHECKING:
    from toro_sim.arm.clock import predict_seconds
    from toro_sim.arm.commands import ArmFaultError
    from toro_sim.envs.policy import PlannerPolicy
    from toro_sim.experiments.collect import collect
    from toro_sim.experiments.compare import compare
    from toro_sim.experiments.paper.reproduce import reproduce
    from toro_sim.experiments.plan_plot import plot_plan
    from toro_sim.hardware.closed_loop import run
    from toro_sim.hardware.emulator.server import Emulator
    from toro_sim.hardware.first_run import check_arm
    from toro_sim.hardware.listing import gcode
    from toro_sim.hardware.looking import detect, learn_colors
    from toro_sim.hardware.questions import Question
    from toro_sim.hardware.replaying import replay
    from toro_sim.hardware.timing import Outcome, fit_timing
    from toro_sim.hardware.validation import validate
    from toro_sim.model.arm_settings import ArmSettings, Timing
    from toro_sim.model.checker import check_plan
    from toro_sim.model.cost import Cost
    from toro_sim.model.errors import (
        InputError,
        InvalidPlanError,
        LimitError,
        MissingPackageError,
        NoDisplayError,
        NoPlanError,
        PictureError,
        ReachError,
        ToroError,
    )
    from toro_sim.model.fault import Fault
    from toro_sim.model.files.plan_file import load_plan, save_plan
    from toro_sim.model.files.scene_loading import load_scene, save_scene
    from toro_sim.model.files.schema import json_schema
    from toro_sim.model.files.trlb import load_arrangements
    from toro_sim.model.generators import random_scene
    from toro_sim.model.markers import Marker
    from toro_sim.model.plan import Action, Bounds, Plan
    from toro_sim.model.randomization import Randomization
    from toro_sim.model.scene import Obstacle, Rest, Scene, SceneObject
    from toro_sim.model.scene_check import check_scene
    from toro_sim.model.shapes import Box, Cylinder, Polygon, Pose, Tolerance
    from toro_sim.model.workspace import Rectangle, Sector
    from toro_sim.planners.feedback.api import dependency_graph, feedback_vertex_set, minimum_feedback_vertex_sets
    from toro_sim.planners.feedback.minimum import FeedbackSet
    from toro_sim.planners.options import Options
    from toro_sim.planners.registry import planner_names, register_planner
    from toro_sim.planners.slot_count import SlotCount, fewest_slots
    from toro_sim.planners.tours.api import Tour, shortest_tour
    from toro_sim.planners.warm_up import warm_up
    from toro_sim.planning import plan
    from toro_sim.rigs import default_rig
    from toro_sim.scenarios import scenario_scene
    from toro_sim.vision.annotate import annotate
    from toro_sim.vision.catalogue import Kind
    from toro_sim.vision.charuco import fit_lens
    from toro_sim.vision.detection import Detection
    from toro_sim.vision.lens import Lens
    from toro_sim.vision.measured_scene import measured_scene
    from toro_sim.vision.rig import Rig
    from toro_sim.vision.rig_file import load_rig, save_rig
    from toro_sim.vision.sheet import save_sheet
    from toro_sim.world.snapshot import photograph

_MODULES = {
    "arm.clock": ["predict_seconds"],
    "arm.commands": ["ArmFaultError"],
    "envs.policy": ["PlannerPolicy"],
    "experiments.collect": ["collect"],
    "experiments.compare": ["compare"],
    "experiments.paper.reproduce": ["reproduce"],
    "experiments.plan_plot": ["plot_plan"],
    "hardware.closed_loop": ["run"],
    "hardware.emulator.server": ["Emulator"],
    "hardware.first_run": ["check_arm"],
    "hardware.listing": ["gcode"],
    "hardware.looking": ["detect", "learn_colors"],
    "hardware.questions": ["Question"],
    "hardware.replaying": ["replay"],
    "hardware.timing": ["Outcome", "fit_timing"],
    "hardware.validation": ["validate"],
    "model.arm_settings": ["ArmSettings", "Timing"],
    "model.checker": ["check_plan"],
    "model.cost": ["Cost"],
    "model.errors": [
        "InputError",
        "InvalidPlanError",
        "LimitError",
        "MissingPackageError",
        "NoDisplayError",
        "NoPlanError",
        "PictureError",
        "ReachError",
        "ToroError",
    ],
    "model.fault": ["Fault"],
    "model.files.plan_file": ["load_plan", "save_plan"],
    "model.files.scene_loading": ["load_scene", "save_scene"],
    "model.files.schema": ["json_schema"],
    "model.files.trlb": ["load_arrangements"],
    "model.generators": ["random_scene"],
    "model.markers": ["Marker"],
    "model.plan": ["Action", "Bounds", "Plan"],
    "model.randomization": ["Randomization"],
    "model.scene": ["Obstacle", "Rest", "Scene", "SceneObject"],
    "model.scene_check": ["check_scene"],
    "model.shapes": ["Box", "Cylinder", "Polygon", "Pose", "Tolerance"],
    "model.workspace": ["Rectangle", "Sector"],
    "planners.feedback.api": ["dependency_graph", "feedback_vertex_set", "minimum_feedback_vertex_sets"],
    "planners.feedback.minimum": ["FeedbackSet"],
    "planners.options": ["Options"],
    "planners.registry": ["planner_names", "register_planner"],
    "planners.slot_count": ["SlotCount", "fewest_slots"],
    "planners.tours.api": ["Tour", "shortest_tour"],
    "planners.warm_up": ["warm_up"],
    "planning": ["plan"],
    "rigs": ["default_rig"],
    "scenarios": ["scenario_scene"],
    "vision.annotate": ["annotate"],
    "vision.catalogue": ["Kind"],
    "vision.charuco": ["fit_lens"],
    "vision.detection": ["Detection"],
    "vision.lens": ["Lens"],
    "vision.measured_scene": ["measured_scene"],
    "vision.rig": ["Rig"],
    "vision.rig_file": ["load_rig", "save_rig"],
    "vision.sheet": ["save_sheet"],
    "world.snapshot": ["photograph"],
}
__all__ = [
    "Action",
    "ArmFaultError",
    "ArmSettings",
    "Bounds",
    "Box",
    "Cost",
    "Cylinder",
    "Detection",
    "Emulator",
    "Fault",
    "FeedbackSet",
    "InputError",
    "InvalidPlanError",
    "Kind",
    "Lens",
    "LimitError",
    "Marker",
    "MissingPackageError",
    "NoDisplayError",
    "NoPlanError",
    "Obstacle",
    "Options",
    "Outcome",
    "PictureError",
    "Plan",
    "PlannerPolicy",
    "Polygon",
    "Pose",
    "Question",
    "Randomization",
    "ReachError",
    "Rectangle",
    "Rest",
    "Rig",
    "Scene",
    "SceneObject",
    "Sector",
    "SlotCount",
    "Timing",
    "Tolerance",
    "ToroError",
    "Tour",
    "annotate",
    "check_arm",
    "check_plan",
    "check_scene",
    "collect",
    "compare",
    "default_rig",
    "dependency_graph",
    "detect",
    "feedback_vertex_set",
    "fewest_slots",
    "fit_lens",
    "fit_timing",
    "gcode",
    "json_schema",
    "learn_colors",
    "load_arrangements",
    "load_plan",
    "load_rig",
    "load_scene",
    "measured_scene",
    "minimum_feedback_vertex_sets",
    "photograph",
    "plan",
    "planner_names",
    "plot_plan",
    "predict_seconds",
    "random_scene",
    "register_planner",
    "replay",
    "reproduce",
    "run",
    "save_plan",
    "save_rig",
    "save_scene",
    "save_sheet",
    "scenario_scene",
    "shortest_tour",
    "validate",
    "warm_up",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
