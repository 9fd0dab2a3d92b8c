"""YAML as plain data.

The document is built from the parser's events, so that limits apply as it grows and no tag can run code. Values follow
YAML 1.2, in which `no` is text and `1e3` a number. Names stay text even if they look like numbers.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from toro_sim.model.errors import InputError
from toro_sim.model.files.documents import Document
from toro_sim.model.files.limits import DEEPEST, MOST_YAML_VALUES, too_deep

_NAMES = ("id", "group", "color")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?|[0-9]*\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NULLS = ("", "~", "null")
_TRUTH = {"true": True, "false": False}
_MOST_DIGITS = 100


def yaml_document(text: str) -> Document:
    try:
        events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        builder = _Builder(events)
        found = [builder.value(next(events), 0) for event in events if isinstance(event, yaml.DocumentStartEvent)]
    except yaml.MarkedYAMLError as error:
        if "nesting" in (error.problem or ""):  # the scanner looks ahead, and has a limit of its own
            raise too_deep() from None
        mark = error.problem_mark
        where = f" at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        tab = "; indent with spaces, not tabs" if mark and "\t" in "".join(text.split("\n")[mark.line :][:1]) else ""
        raise InputError(f"not valid YAML{where}: {error.problem}{tab}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
    found = [document for document in found if document is not None]
    if len(found) != 1 or not isinstance(found[0], dict):
        raise InputError("the file must hold one YAML document, of keys and values")
    return found[0]


def yaml_text(document: Document) -> str:
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events, self._count = events, 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def value(self, event: Any, depth: int, *, is_name: bool = False) -> Any:
        before = self._count
        if depth > DEEPEST:
            raise too_deep()
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _at(event, f"*{event.anchor} refers to nothing that is complete before it")
            value, size = self._anchors[event.anchor]
            self._add(size)
            return value
        if event.tag and not (isinstance(event, yaml.ScalarEvent) and event.tag == "tag:yaml.org,2002:str"):
            raise _at(event, f"the tag {event.tag} is not supported; write plain values")
        self._add(1)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else _plain(event.value, is_name)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _mapping(self, depth: int) -> Document:
        own: Document = {}
        for event in self._until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _at(event, "a key must be plain text")
            if event.value in own:
                raise _at(event, f"the key {event.value!r} is given twice in one object")
            name = event.value.lower()
            own[event.value] = self.value(next(self._events), depth, is_name=name in _NAMES)
            if name == "color" and own[event.value] is None:
                raise _at(event, 'color is empty; a # starts a comment, so write such as "#ff8800" in quotes')
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise InputError("<< must be followed by keys and values to merge")
            own = other | own
        return own

    def _add(self, count: int) -> None:
        self._count += count
        if self._count > MOST_YAML_VALUES:
            raise InputError(f"it holds too many values, with aliases written out: the limit is {MOST_YAML_VALUES:,}")


def _plain(text: str, is_name: bool) -> Any:
    if text.lower() in _NULLS:
        return None
    if is_name or len(text) > _MOST_DIGITS:
        return text
    return float(text) if _NUMBER.fullmatch(text) else _TRUTH.get(text.lower(), text)


def _at(event: Any, message: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {message}")
