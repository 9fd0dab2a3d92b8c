"""A comparison's results on disk as they come, one JSON object a line, so that a later run can go on from them."""

import hashlib
import json
import os
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from toro_sim.envs.sources import SceneSource
from toro_sim.experiments.results import Episode
from toro_sim.experiments.trials import Conditions, Played, Trial
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import replacing
from toro_sim.model.files.documents import Document, document_in, located, require_format
from toro_sim.model.files.scene_file import scene_to_dict

FORMAT = "toro-episodes/1"
NAME = "episodes.jsonl"


def key_of(trial: Trial) -> str:
    """It holds the scene's contents, so that a file which has changed is played anew."""
    parts = [trial.contender.name, trial.scene, _digest(trial.source), trial.seed, trial.reference]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


@lru_cache(maxsize=4)
def _digest(source: SceneSource) -> str:
    described = scene_to_dict(source.scene) if source.scene else asdict(source)
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()


def settings_of(conditions: Conditions) -> Document:
    options = conditions.options
    own = {"time_limit": f"{options.time_limit:g}", "solver": options.solver, "objective": options.objective}
    return own | {name: value for name, value in asdict(conditions).items() if name != "options"}


class Ledger:
    """`known` has what earlier runs into `folder` played, by `key_of`."""

    def __init__(self, folder: Path, conditions: Conditions) -> None:
        self._path, settings = folder / NAME, settings_of(conditions)
        self.known: dict[str, Played] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if self._path.exists():
                with located(self._path):
                    self._read(settings)
                return
        except OSError as error:
            raise InputError(f"cannot keep results in {folder}: {error.strerror or error}") from None
        with replacing(self._path) as scratch:
            scratch.write_text(json.dumps({"format": FORMAT, "settings": settings}) + "\n", encoding="ascii")

    def _read(self, settings: Document) -> None:
        raw = self._path.read_bytes()
        *lines, torn = raw.split(b"\n")
        header = document_in(lines[0].decode("utf-8-sig", "replace")) if lines else {}
        require_format({"format": header.get("format")}, FORMAT)
        earlier = header["settings"] if isinstance(header.get("settings"), dict) else {}
        if changed := [name for name, value in settings.items() if earlier.get(name) != value]:
            raise InputError(f"it was played with another {changed[0]}; use the same settings, or another folder")
        for number, line in enumerate(lines[1:], start=2):
            try:
                if line.strip():
                    entry = json.loads(line)
                    self.known[entry["key"]] = Played(Episode(**entry["episode"]), entry["note"], entry["plan"])
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(f"line {number} is damaged; delete it, and that episode is played again") from None
        if torn:
            os.truncate(self._path, len(raw) - len(torn))

    def add(self, trial: Trial, result: Played) -> None:
        entry = {"key": key_of(trial), "episode": asdict(result.episode), "note": result.note, "plan": result.plan}
        try:
            with self._path.open("a", encoding="ascii") as file:
                file.write(json.dumps(entry) + "\n")
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror or error}") from None
