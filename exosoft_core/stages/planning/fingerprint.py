"""A hash of the code that a stage runs, found from its imports, so that no list needs upkeep."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from exosoft_core.stages.shipped import IN_CHECKOUT, PACKAGE

_COMMENT = re.compile(r"#.*")
_FOR_TYPES = re.compile(r"\nif TYPE_CHECKING:.*(?:\n(?: .*)?$)*", re.MULTILINE)
_IMPORT = re.compile(r"import (\((?:[^)#]|#.*)*|.*)")
_BEFORE_IMPORT = re.compile(r"[^#]*?(?:from ([\w.]+) )?")
_NAME = re.compile(r"[\w.]+")
_CAPABILITY = re.compile(r'offered\(\s*"([\w.]+)"')
_KINDS, _REGISTRY = "measurements", "core/kinds.py"


@cache
def fingerprint(module: str, package: Path = PACKAGE, uses: Path | None = None) -> str:
    """Covers `module`, all of `package` that it can import, and their templates and C sources.

    If that package `uses` another, it covers what it can import of that too.
    """
    roots, sources = [package, uses] if uses else [package], set(_source(module, package))
    for root in roots:
        sources = reachable(sources, root)
    folders = {source.parent for source in sources}.difference(roots)
    resources = {path for folder in folders for path in _resources(folder)}
    if any(source.suffix == ".pyx" for source in sources):  # its headers lie beside their Python
        resources.update(path for name, path in _sources(roots[-1]).items() if name.endswith(".h"))
    digest = hashlib.sha256()
    for path in sorted(sources | resources, key=str):
        name = str(path).removeprefix(str(package)).removeprefix(str(roots[-1]))
        digest.update(name.encode() + _digest(path))
    return digest.hexdigest()[:16]


def reachable(start: Iterable[Path], package: Path) -> set[Path]:
    """These source files, and all that they import, directly or not."""
    found: set[Path] = set()
    waiting = list(start)
    while waiting:
        if (source := waiting.pop()) not in found:
            found.add(source)
            waiting += imported_by(source, package)
    return found


@cache
def imported_by(source: Path, package: Path) -> frozenset[Path]:
    """The files of `package` that a source file imports, at its top or inside a function."""
    if source.suffix != ".py":
        return frozenset()
    text = _content(source).decode()
    names = set(_imported_names(text))
    found = {path for name in names for path in _source(name, package)}
    for capability in _CAPABILITY.findall(text):
        found.update(_of_each_kind(capability, package))
    if source == package / _REGISTRY:  # which reads each kind's list of capabilities
        found.update(package.glob(f"{_KINDS}/*/__init__.py"))
    elif "importlib.import_module" in names and source.parent != package:
        # A registry that imports by name may pick any module of its folder.
        found.update(source.parent.rglob("*.py"))
    return frozenset(found - {source})


def _of_each_kind(module: str, package: Path) -> Iterator[Path]:
    for kind in (package / _KINDS).glob("*"):
        yield from _source(f"{package.name}.{_KINDS}.{kind.name}.{module}", package)


def _imported_names(text: str) -> Iterator[str]:
    """Found by pattern: parsing the package would add half a second to every run."""
    code = _FOR_TYPES.sub("", f"\n{text}")
    for found in _IMPORT.finditer(code):  # a pattern is quick only if it begins with plain text
        line = code.rfind("\n", 0, found.start()) + 1
        if before := _BEFORE_IMPORT.fullmatch(code, line, found.start()):
            yield (module := before[1] or "")
            for name in _NAME.findall(_COMMENT.sub("", found[1])):
                yield f"{module}.{name}" if module else name


@cache
def _source(module: str, package: Path) -> list[Path]:
    # The package's own __init__.py is left out: a new version number changes no result.
    top, *parts = module.split(".")
    if top != package.name or not parts:
        return []
    stem, files = "/".join(parts), _sources(package)
    return [files[stem + end] for end in (".py", ".pyx", "/__init__.py") if stem + end in files]


@cache
def _sources(package: Path) -> dict[str, Path]:
    start = len(str(package)) + 1
    found: dict[str, Path] = {}
    for folder, within, names in os.walk(package):
        within[:] = [name for name in within if name != "__pycache__"]
        found |= {f"{folder}/{name}"[start:]: Path(folder, name) for name in names}
    return found


@cache
def _resources(folder: Path) -> list[Path]:
    """Whatever is not Python in a folder and below it, less what a build or an editor leaves."""
    found = []
    for path in folder.iterdir():
        if path.name.startswith((".", "#", "__pycache__")) or path.suffix in (".py", ".h"):
            continue
        if path.name.endswith("~"):
            continue
        if path.is_dir():
            found += _resources(path)
        elif path.suffix == ".so":
            # In a checkout the compiled kernel may lag behind its sources, so both count.
            found += [path] if IN_CHECKOUT and path.name.endswith(EXTENSION_SUFFIXES[0]) else []
        else:
            found.append(path)
    return found


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(_content(path)).digest()
