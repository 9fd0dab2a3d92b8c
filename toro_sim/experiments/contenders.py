"""What a name in a comparison stands for: a planner that is registered, or a user's `module:name`."""

import importlib
import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from toro_sim.envs.observations import Observation
from toro_sim.envs.policy import PlannerPolicy
from toro_sim.model.errors import InputError
from toro_sim.planners.options import Options
from toro_sim.planners.registry import Planner, find_planner, is_built_in, planner_names

Policy = Callable[[Observation, dict[str, Any]], Any]


@dataclass(frozen=True)
class Contender:
    """`planner` is one that the user has registered, so that it can go along to another process."""

    name: str
    planner: Planner | None = None

    @classmethod
    def named(cls, name: str) -> "Contender":
        """Raises `InputError` if it is neither a planner nor a policy."""
        if _is_import(name):
            if not any(map(callable, (found := _imported(name), getattr(found, "predict", None)))):
                raise InputError(f"{name} is neither a planner nor a policy: it cannot be called, and has no predict")
            return cls(name)
        planner = find_planner(name)
        return cls(name, None if is_built_in(name) else planner)

    @property
    def is_ours(self) -> bool:
        return self.planner is None and is_built_in(self.name)

    def policy(self, options: Options) -> Policy:
        """For one episode. A class is instantiated, and anything with a `reset` is reset."""
        planner = self.planner
        if planner is None and _is_import(self.name):
            loaded = _imported(self.name)
            found: Any = loaded() if inspect.isclass(loaded) else loaded
            if reset := getattr(found, "reset", None):
                reset(**({"seed": options.seed} if "seed" in _parameters(reset) else {}))
            if hasattr(found, "predict"):
                return _predicting(found.predict)
            names = _parameters(found)
            call: Callable[[Any, Any], Any] = found if len(names) != 1 else lambda first, _: found(first)
            if names[:1] in (["obs"], ["observation"], ["state"]) or names[1:2] in (["info"], ["_info"]):
                return call
            planner = call
        return PlannerPolicy(
            planner or self.name, options.time_limit, options.seed, solver=options.solver, objective=options.objective
        )


def _is_import(name: str) -> bool:
    return name not in planner_names() and name.partition(":")[0] not in planner_names() and ":" in name


def _imported(name: str) -> Any:
    """The module is sought in the current folder too. It may also be given as a file."""
    module, _, attribute = name.rpartition(":")
    folder = Path(module).resolve().parent if module.endswith(".py") else Path.cwd()
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    try:
        with redirect_stdout(sys.stderr):
            found: Any = importlib.import_module(Path(module).stem if module.endswith(".py") else module)
        for part in attribute.split("."):
            found = getattr(found, part)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    return found


def _parameters(function: Callable[..., object]) -> list[str]:
    """Those that take an argument by position or name; one that takes any number counts twice."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    counts = {inspect.Parameter.VAR_POSITIONAL: 2, inspect.Parameter.VAR_KEYWORD: 0}
    return [one.name for one in parameters for _ in range(counts.get(one.kind, 1))]  # type: ignore[call-overload]


def _predicting(predict: Callable[..., Any]) -> Policy:
    """For a model of Stable-Baselines3."""
    masked = "action_masks" in _parameters(predict)

    def policy(obs: Observation, info: dict[str, Any]) -> Any:
        mask = {"action_masks": info["action_mask"].astype(bool)} if masked else {}
        return predict(obs, deterministic=True, **mask)[0]

    return policy
