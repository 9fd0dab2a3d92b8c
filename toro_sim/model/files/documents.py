"""JSON in and out, and the wording of errors in users' files."""

import difflib
import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, replacing
from toro_sim.model.files.limits import DEEPEST, too_deep
from toro_sim.model.files.text import read_text
from toro_sim.model.shapes import MIN_SIZE

Document = dict[str, Any]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Numbers = tuple[Number, ...]
# The values' own classes check these, with better words. The limits here are for the published schema.
Pair = Annotated[Numbers, Field(json_schema_extra={"minItems": 2, "maxItems": 2})]
PoseEntry = Annotated[Numbers, Field(json_schema_extra={"minItems": 2, "maxItems": 3})]
Length = Annotated[Number, Field(json_schema_extra={"minimum": MIN_SIZE})]

_WORDING = {
    "missing": "is missing",
    "tuple_type": "must be a list",
    "model_type": "must be an object in braces",
    "model_attributes_type": "must be an object in braces",
    "dict_type": "must be an object in braces",
    "bool_type": "must be true or false",
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "union_tag_not_found": "needs a 'kind'",
}


def suggestion(word: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(word.strip().lower()[:100], known, n=1)
    return f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known)}"


class Entry(BaseModel):
    """One JSON object of a file. A key that it does not know is refused, never ignored."""

    model_config: ClassVar[ConfigDict] = ConfigDict(coerce_numbers_to_str=True, defer_build=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in sorted(data.keys() - cls.model_fields.keys()):
                raise InputError(f"unknown key {key!r}; {suggestion(key, cls.model_fields)}")
        return data


ModelT = TypeVar("ModelT", bound=BaseModel)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put `where` in front of the message of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def parse(model: type[ModelT], document: Document) -> ModelT:
    try:
        return model.model_validate(document)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        message = _WORDING.get(error["type"], error["msg"].removeprefix("Value error, "))
        if error["type"] == "union_tag_invalid":
            message = f"kind must be one of {error['ctx']['expected_tags']}, not {error['ctx']['tag']!r}"
        elif error["type"] == "union_tag_not_found" and (close := difflib.get_close_matches("kind", error["input"], 1)):
            message = f"unknown key {close[0]!r}; did you mean 'kind'?"
        where = _path(document, error["loc"])
        raise InputError(f"{where}: {message}" if where else message) from None


def _path(value: Any, location: tuple[int | str, ...]) -> str:
    """The location as the user would write it, without the tags that pydantic adds for unions."""
    path = ""
    for step in location:
        if isinstance(step, int):
            path, value = f"{path}[{step}]", value[step] if isinstance(value, list) else value
        elif isinstance(value, dict) and step != value.get("kind"):
            path, value = f"{path}.{step}", value.get(step)
    return path.removeprefix(".")


def read_document(path: FilePath) -> Document:
    return document_in(read_text(path))


def document_in(text: str) -> Document:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError("the file must hold one JSON object, in braces")
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document = dict(pairs)
    if len(document) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r} is given twice in one object")
    return document


def tidied(value: Any, depth: int = 0) -> Any:
    """With all keys, and the words that the format defines, trimmed and in lower case. An editor's `$schema` goes."""
    if depth > DEEPEST:
        raise too_deep()
    if isinstance(value, list):
        return [tidied(part, depth + 1) if isinstance(part, list | dict) else part for part in value]
    pairs = []
    for name, part in value.items():
        key = name.strip().lower()
        if isinstance(part, list | dict):
            part = tidied(part, depth + 1)
        elif isinstance(part, str) and key in ("kind", "format", "to"):
            part = part.strip().lower()
        if depth or key != "$schema":
            pairs.append((key, part))
    return _without_repeats(pairs)


def require_format(document: Document, expected: str) -> None:
    """Name the mix-up when a file is of another kind or version. A file may leave its format out."""
    if "point_list" in document:
        raise InputError("this is a TRLB arrangement; plan between two with `toro plan START --goal GOAL`")
    found = document.get("format", expected)
    if found != expected:
        raise InputError(f"expected a {expected!r} file, but its format is {found!r}")


def to_text(document: Mapping[str, Any], indent: str = "") -> str:
    """JSON with one object or action on each line, so that people can read, edit and diff it."""
    inner = indent + "  "
    lines = []
    for key, value in document.items():
        if isinstance(value, dict) and "format" in value:
            text = to_text(value, inner)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            text = "[\n" + ",\n".join(f"{inner}  {_compact(item)}" for item in value) + f"\n{inner}]"
        else:
            text = _compact(value)
        lines.append(f"{inner}{_compact(key)}: {text}")
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _compact(value: Any) -> str:
    return json.dumps(value, allow_nan=False)


def write_document(document: Document, path: FilePath) -> None:
    with replacing(path) as scratch:
        scratch.write_text(to_text(document) + "\n", encoding="utf-8")
