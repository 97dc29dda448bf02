"""From a target file, its base and the folder's defaults to a validated target."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from exosoft_core.errors import InputError, suggestion
from exosoft_core.settings.document import Document, read_document
from exosoft_core.settings.section import WRITTEN, Section
from exosoft_core.settings.target import Defaults, Target

DEFAULTS_FILE = Path("config/config.yaml")
TARGETS_FOLDER = Path("config/targets")
REMOVE = "remove"
MAX_BASES = 20

_MAP = "expected a map of 'key: value'"
_PHRASES = {
    "missing": "this is needed, and missing",
    "model_type": _MAP,
    "dict_type": _MAP,
    "tuple_type": "expected a list in square brackets",
    "string_type": "expected one value, not a list, a map or nothing",
}

AnySection = TypeVar("AnySection", bound=Section)


def read_target(path: Path, folder: Path = Path()) -> Target:
    """The target in the file at `path`, over the defaults of the working `folder`."""
    return target_of(completed(read_document(path), path, folder), str(path))


def completed(document: Document, path: Path, folder: Path) -> Document:
    """What is written at `path`, with all that its bases and the folder's defaults add."""
    document = _with_bases(document, path, ())
    if (folder / DEFAULTS_FILE).exists():
        defaults = read_document(folder / DEFAULTS_FILE)
        validate(Defaults, defaults, str(folder / DEFAULTS_FILE))
        # An empty section says nothing, so the folder's defaults still hold for it.
        for key in Defaults.model_fields:
            if not document.get(key):
                document.pop(key, None)
        document = _merge(defaults, document)
    if document.get("name") is None:
        document.put("name", path.stem, str(path))
    return document


def target_of(document: Document, source: str) -> Target:
    target = validate(Target, document, source)
    if not target.data and target.simulation is None:
        raise InputError(
            f"{source}: there is nothing to fit. Add `data`, as "
            "`data: {hires: {file: data/rv.csv}}`, or a `simulation`."
        )
    return target


def validate(section: type[AnySection], written: dict[str, Any], source: str) -> AnySection:
    """A section from what a user wrote, or an InputError that lists every problem."""
    try:
        return section.model_validate(written, context=WRITTEN)
    except ValidationError as error:
        problems = (_describe(problem, written, source) for problem in error.errors())
        raise InputError("\n".join(dict.fromkeys(problems))) from None


def _with_bases(document: Document, path: Path, variants: tuple[Path, ...]) -> Document:
    name = document.get("extends")
    if not isinstance(name, str):
        return document
    place, chain = document.places["extends"], (*variants, path.resolve())
    candidates = (path.parent / f"{name}{ending}" for ending in (".yaml", ".yml", ""))
    base = next((file for file in candidates if len(name) < 200 and file.is_file()), None)
    siblings = (other.stem for other in path.parent.glob("*.yaml") if other != path)
    if base is None:
        raise InputError(
            f"{place}: extends: there is no target '{name}' in {path.parent}."
            f"{suggestion(name, siblings)}"
        )
    if base.resolve() in chain:
        circle = " -> ".join(link.stem for link in (*chain, base))
        raise InputError(f"{place}: extends: the targets extend each other in a circle: {circle}.")
    if len(chain) > MAX_BASES:
        raise InputError(f"{place}: extends: the chain passes the limit of {MAX_BASES} targets.")
    return _merge(_with_bases(read_document(base), base, chain), document)


def _merge(base: Document, variant: Document) -> Document:
    """Maps merge key by key. Anything else replaces, as do an empty map and a shape."""
    merged = Document()
    for key, value in base.items():
        merged.put(key, value, base.places[key])
    for key, value in variant.items():
        place, inherited = variant.places[key], base.get(key)
        if value == REMOVE:
            if key not in base:
                raise InputError(
                    f"{place}: there is no inherited '{key}' to remove.{suggestion(key, base)}"
                )
            del merged[key]
        elif value and isinstance(value, Document) and key != "prior":
            under = inherited if isinstance(inherited, Document) else Document()
            merged.put(key, _merge(under, value), place)
        else:
            merged.put(key, value, place)
    return merged


def _describe(problem: ErrorDetails, written: Any, source: str) -> str:
    keys = [str(key) for key in problem["loc"] if isinstance(key, str) and key != "[key]"]
    place = source
    for key in keys:
        if isinstance(written, Document) and key in written:
            place, written = written.places[key], written[key]
    if problem["type"] == "value_error":
        text = str(problem["ctx"]["error"])
    elif problem["type"] == "literal_error":
        choices = problem["ctx"]["expected"]
        nearest = suggestion(str(problem["input"]), choices.split("'")[1::2])
        text = f"'{problem['input']}' is not one of {choices}.{nearest}"
    else:
        text = _PHRASES.get(problem["type"], problem["msg"].replace("Input should", "this should"))
    sentence = text if text.endswith((".", "?")) else f"{text}."
    return ": ".join(filter(None, (place, ".".join(keys), sentence)))
