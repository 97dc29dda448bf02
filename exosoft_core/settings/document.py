"""A YAML file as maps, lists and text that remember where they were written.

Every scalar but null stays text, and the schema says which are numbers. YAML's own guesses would
make 7 of the instrument `007`, False of the companion `no`, and text of `1e5`.
"""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from exosoft_core.errors import InputError
from exosoft_core.settings.text import decode, detect_encoding, read_bytes

logger = logging.getLogger(__name__)

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000  # counted with aliases expanded

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")


class Document(dict[str, Any]):
    """A map, with the file and line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, str] = {}

    def put(self, key: str, value: Any, place: str) -> None:
        self[key], self.places[key] = value, place


def read_document(path: Path) -> Document:
    content = read_bytes(path, MAX_BYTES)
    text = decode(content, str(path))
    if not detect_encoding(content) and not re.sub("#.*", "", text).isascii():
        logger.warning("%s is read as Windows-1252. If a name looks wrong, save it as UTF-8.", path)
    return parse_document(text, str(path))


def parse_document(text: str, source: str) -> Document:
    """The one map that the text holds; an empty one if it holds nothing."""
    builder = _Builder(yaml.parse(text, Loader=_LOADER), source)
    try:
        contents = [content for content in builder.documents() if content is not None]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        raise InputError(
            f"{source}, line {line}: this is not valid YAML ({error.problem}). Check the brackets, "
            "indent with spaces and not tabs, and put text that holds ': ' or '#' in quotes."
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"{source}: this is not valid YAML ({error}).") from None
    if len(contents) > 1:
        raise InputError(f"{source}: '---' starts a second document. Keep one target in a file.")
    if contents and not isinstance(contents[0], Document):
        raise InputError(f"{source}: expected lines of the form 'key: value'.")
    return contents[0] if contents else Document()


class _Builder:
    """Builds from the parser's events, so that a limit stops it before the cost is paid."""

    def __init__(self, events: Iterator[yaml.Event], source: str) -> None:
        self.events, self.source = events, source
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def documents(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                yield self.value(event, depth=0)

    def place(self, event: yaml.Event) -> str:
        return f"{self.source}, line {event.start_mark.line + 1 if event.start_mark else 1}"

    def value(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"{self.place(event)}: nested deeper than the limit of {MAX_DEPTH}.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{self.place(event)}: '*{event.anchor}' refers to no finished "
                    f"'&{event.anchor}' above it. If it is text, put it in quotes."
                )
            value, size = self.anchors[event.anchor]
            self.add(size, event)
            return value
        if event.tag not in (None, "!") and not event.tag.endswith((":str", ":int", ":float")):
            raise InputError(f"{self.place(event)}: remove the tag '{event.tag}'.")
        before = self.count
        self.add(1, event)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self.children()]
        else:
            value = self.mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - before
        return value

    def add(self, size: int, event: yaml.Event) -> None:
        self.count += size
        if self.count > MAX_VALUES:
            raise InputError(
                f"{self.place(event)}: with its aliases expanded the file passes the limit of "
                f"{MAX_VALUES:,} values."
            )

    def children(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, depth: int) -> Document:
        own = Document()
        for event in self.children():
            place = self.place(event)
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{place}: a key must be plain text.")
            if event.value in own:
                raise InputError(
                    f"{place}: the key '{event.value}' is repeated from "
                    f"{own.places[event.value]}. Keep one of them."
                )
            own.put(event.value, self.value(next(self.events), depth), place)
        shared = own.pop("<<", [])
        for other in shared if isinstance(shared, list) else [shared]:
            if not isinstance(other, Document):
                raise InputError(f"{own.places['<<']}: '<<' takes a map, or a list of maps.")
            for key in other:
                if key not in own:
                    own.put(key, other[key], other.places[key])
        return own
