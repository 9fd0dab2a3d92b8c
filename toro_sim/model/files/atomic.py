"""Writes a file whole or not at all."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from toro_sim.model.errors import InputError

FilePath = str | os.PathLike[str]


def check_writable(path: FilePath, sources: Iterable[FilePath | None] = ()) -> None:
    """Refuse a hopeless output path, or one of its `sources`, before any time is spent on its contents."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if any(source is not None and Path(source).resolve() == target.resolve() for source in sources):
        raise InputError(f"cannot write {path}: it is the file being read")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that takes the place of `path` if the block succeeds."""
    check_writable(path)
    target = Path(path)
    # A device or pipe must be written to, never replaced. A link keeps pointing at its file.
    stream = target.exists() and not target.is_file()
    folder = Path(tempfile.gettempdir()) if stream else target.resolve().parent
    scratch = folder / f".toro-{secrets.token_hex(6)}{target.suffix}"
    try:
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            if stream:
                target.write_bytes(scratch.read_bytes())
                return
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target.resolve())
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
