"""Switches a special case off by editing its source in memory, so the product needs no flags."""

import inspect
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple
from unittest.mock import patch


class Switch(NamedTuple):
    module: str
    target: str
    """A function or a method, in whose source `old` becomes `new`; or a table that loses `old`."""
    old: str
    new: str = ""

    @property
    def _found(self) -> Any:
        found = import_module(f"exosoft_core.{self.module}")
        for name in self.target.split("."):
            found = getattr(found, name)
        return _function(found)

    @property
    def place(self) -> tuple[str, int] | None:
        """The file and the line that it edits, unless that is a table."""
        if isinstance(function := self._found, dict):
            return None
        lines, first = inspect.getsourcelines(function)
        if (source := "".join(lines)).count(self.old) != 1:
            raise LookupError(f"{self.module}.{self.target} does not hold `{self.old}` just once")
        line = first + source[: source.index(self.old)].count("\n")
        return function.__code__.co_filename, line

    @contextmanager
    def off(self) -> Iterator[None]:
        """Raises if what it switches is no longer there."""
        found = self._found
        if not self.place:
            with patch.dict(found):
                del found[self.old]
                yield
            return
        source = textwrap.dedent(inspect.getsource(found).replace(self.old, self.new))
        scope: dict = {}
        # Inside a class, so that a method's `super()` compiles as it did.
        exec(f"class Edited:\n{textwrap.indent(source, '    ')}", found.__globals__, scope)
        edited = _function(vars(scope["Edited"])[found.__name__])
        code, found.__code__ = found.__code__, edited.__code__
        try:
            yield
        finally:
            found.__code__ = code


def _function(found: Any) -> Any:
    """That of a property, too."""
    return getattr(found, "func", None) or getattr(found, "fget", found)


@contextmanager
def reached(switches: dict[str, Switch]) -> Iterator[list[str]]:
    """Lists, at its end, those whose lines have run. The others would have changed nothing."""
    places, lines = {label: one.place for label, one in switches.items()}, set()
    watched, labels = {place[0] for place in places.values() if place}, list[str]()

    def note(frame: Any, *_: Any) -> Any:
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return note

    sys.settrace(lambda frame, *_: note if frame.f_code.co_filename in watched else None)
    try:
        yield labels
    finally:
        sys.settrace(None)
    labels += [label for label, place in places.items() if not place or place in lines]
