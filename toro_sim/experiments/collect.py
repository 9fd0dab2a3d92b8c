"""Planners' demonstrations as a Minari dataset."""

import logging
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

from toro_sim.experiments.contenders import Contender, Policy
from toro_sim.model.errors import InputError, MissingPackageError, NoPlanError
from toro_sim.model.files.atomic import FilePath
from toro_sim.planners.options import DEFAULT_TIME_LIMIT, Options

_log = logging.getLogger(__name__)
DEFAULT_EPISODES = 100
_INFO = ("action_mask", "is_success", "action_count", "distance", "execution_seconds")
_ROOT = "MINARI_DATASETS_PATH"


def collect(
    dataset_id: str,
    env: gymnasium.Env[Any, Any] | str = "ToroTabletop-v0",
    *,
    planner: str = "optimal",
    episodes: int = DEFAULT_EPISODES,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    root: FilePath | None = None,
    on_episode: Callable[[], None] | None = None,
) -> Path:
    """Play `planner` in `env` from `seed` on, and return the folder of the new dataset.

    `root` is by default Minari's own folder. Seeds for which the planner has no plan are left out. The dataset appears
    whole or not at all; Ctrl-C keeps the episodes that are done.
    """
    try:
        import h5py  # noqa: F401
        import minari
        from minari.storage import get_dataset_path
    except ImportError:
        raise MissingPackageError('datasets need Minari: pip install "toro-sim[minari]"') from None
    contender, options = Contender.named(planner), Options(time_limit, seed)
    _check(dataset_id, episodes)
    with _filesystem(root), _rooted(root):
        base, target = Path(get_dataset_path()), Path(get_dataset_path(dataset_id))
    if target.exists():
        raise InputError(f"the dataset {dataset_id} exists already, in {target}; choose another version")
    with gymnasium.make(env) if isinstance(env, str) else nullcontext(env) as played:
        _require_spec(played)
        buffers = _episodes(played, contender, options, episodes, on_episode or (lambda: None))
        with _filesystem(base), tempfile.TemporaryDirectory(prefix=".toro-", dir=base) as scratch:
            with _rooted(scratch), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "`(code_permalink|author|author_email|eval_env)` is set to None")
                minari.create_dataset_from_buffers(
                    dataset_id,
                    buffers,
                    env=played,
                    algorithm_name=planner,
                    description=f"Demonstrations by {planner!r} in toro-sim, from seed {seed} on.",
                    requirements=["toro-sim"],
                    jpeg_encoding=False,
                )
            _move(Path(scratch), base, dataset_id)
    return target


def _check(dataset_id: str, episodes: int) -> None:
    from minari.dataset.minari_dataset import DATASET_ID_RE

    if not (DATASET_ID_RE.fullmatch(dataset_id) and re.search(r"-v[0-9]+$", dataset_id)):
        raise InputError(f"a dataset's id must be such as toro/optimal-v0, not {dataset_id!r}")
    if episodes < 1:
        raise InputError(f"episodes must be 1 or more, not {episodes}")


def _require_spec(env: gymnasium.Env[Any, Any]) -> None:
    try:
        if env.spec:
            env.spec.to_json()
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Minari keeps the environment's arguments as JSON, so give a scene as a path: {error}"
        ) from None


def _episodes(
    env: gymnasium.Env[Any, Any], contender: Contender, options: Options, count: int, on_episode: Callable[[], None]
) -> list[Any]:
    buffers: list[Any] = []
    try:
        for seed in range(options.seed, options.seed + count):
            try:
                buffers.append(_episode(env, contender.policy(replace(options, seed=seed)), seed))
            except NoPlanError as error:
                _log.warning("seed %d is left out: %s", seed, error)
            on_episode()
    except KeyboardInterrupt:
        if not buffers:
            raise
        _log.warning("interrupted; keeping the %d episodes that are done", len(buffers))
    if not buffers:
        raise NoPlanError("no plan was found for any seed, so there is no dataset")
    return buffers


def _episode(env: gymnasium.Env[Any, Any], policy: Policy, seed: int) -> Any:
    from minari.data_collector import EpisodeBuffer

    seen, steps, over = [env.reset(seed=seed)], [], False
    while not over:
        action = policy(*seen[-1])
        obs, reward, terminated, truncated, info = env.step(action)
        seen.append((obs, info))
        steps.append((action, reward, terminated, truncated))
        over = terminated or truncated
    observations, infos = zip(*seen, strict=True)
    actions, rewards, terminations, truncations = map(list, zip(*steps, strict=True))
    return EpisodeBuffer(
        seed=seed,
        observations={key: np.array([obs[key] for obs in observations]) for key in observations[0]},
        actions=actions,
        rewards=rewards,
        terminations=terminations,
        truncations=truncations,
        infos={key: np.array([info[key] for info in infos]) for key in _INFO if key in infos[0]},
    )


def _move(scratch: Path, base: Path, dataset_id: str) -> None:
    """The dataset, with those of its namespaces that are new."""
    parts = Path(dataset_id).parts
    new = next(part for k in range(len(parts)) if not (base / (part := Path(*parts[: k + 1]))).exists())
    (scratch / new).rename(base / new)


@contextmanager
def _rooted(root: FilePath | None) -> Iterator[None]:
    """Minari takes its folder only from the environment."""
    before = os.environ.get(_ROOT)
    if root is not None:
        os.environ[_ROOT] = str(Path(root).resolve())
    try:
        yield
    finally:
        os.environ.pop(_ROOT, None)
        if before is not None:
            os.environ[_ROOT] = before


@contextmanager
def _filesystem(root: FilePath | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot keep datasets in {root or 'the default folder'}: {error.strerror or error}") from None
