"""The one place that decodes users' files."""

import json
from pathlib import Path

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath
from toro_sim.model.files.limits import MOST_BYTES

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class EncodingError(InputError):
    """Bytes do not say which legacy code page they are in, and a guess could garble names without a sign."""


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """By default UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Every line then ends in LF."""
    raw = _read_bytes(Path(path))
    if raw.startswith(_WORKBOOKS):
        raise InputError('this is a workbook or an archive, not text; save the sheet as "CSV UTF-8"')
    chosen = encoding or json.detect_encoding(raw)
    try:
        text = raw.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; Windows has such as cp1252 and cp932") from None
    except UnicodeError as error:
        line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding:
            raise InputError(f"line {line} is not text in the encoding {encoding}") from None
        raise EncodingError(f"line {line} is not Unicode text; save the file as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so reading has its own limit.
            raw = b"" if (large := path.stat().st_size > MOST_BYTES) else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if large or len(raw) > MOST_BYTES:
        raise InputError(f"the file is too large: the limit is {MOST_BYTES >> 20} MB")
    return raw
