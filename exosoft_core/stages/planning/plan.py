"""What each stage of a target depends on, as the one JSON param that Snakemake tracks."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from exosoft_core.errors import InputError
from exosoft_core.settings.data import README
from exosoft_core.settings.loading import TARGETS_FOLDER, read_target
from exosoft_core.settings.target import Target
from exosoft_core.settings.text import suggestion
from exosoft_core.stages.planning.fingerprint import fingerprint
from exosoft_core.stages.planning.user_priors import UserPriors, inspect_priors

SUITES = ("verification", "calibration")
RESERVED_NAMES = (*SUITES, "index.html", "index.csv")
_SUFFIXES = (".yaml", ".yml")
_STOPPING_RULE = ("ess", "max_steps", "max_attempts")


@dataclass(frozen=True)
class Plan:
    """The settings of each stage of a valid target, or why the target is invalid."""

    stages: dict[str, dict[str, Any]] = field(default_factory=dict)
    generated_data: tuple[str, ...] = ()
    error: str | None = None


def encode(stage: str, settings: dict[str, Any]) -> str:
    """A rule's param: its settings and the fingerprint of its code."""
    code = fingerprint(f"exosoft_core.stages.{stage}")
    return json.dumps({**settings, "code": code}, sort_keys=True)


class Planner:
    """Plans targets as they are asked for, so that a cluster job reads only its own."""

    def __init__(self) -> None:
        self.suites: dict[str, Path] = {}
        self._plans: dict[str, Plan] = {}
        self._digests: dict[Path, str] = {}

    @cached_property
    def names(self) -> list[str]:
        """The targets of the working folder."""
        paths = (path for suffix in _SUFFIXES for path in TARGETS_FOLDER.glob(f"[!.]*{suffix}"))
        return sorted({path.stem for path in paths})

    def plan(self, name: str) -> Plan:
        if name not in self._plans:
            try:
                self._plans[name] = self._make_plan(name)
            except InputError as error:
                self._plans[name] = Plan(error=str(error))
            except Exception as error:  # Whatever is wrong with one target must stop no other.
                self._plans[name] = Plan(error=f"target {name} cannot be read: {error!r}.")
        return self._plans[name]

    def _make_plan(self, name: str) -> Plan:
        path = self._find(name)
        target = read_target(path)
        files = {key: entry.file for key, entry in target.data.items() if entry.file is not None}
        # A suite's rules make its data, so Snakemake tracks those as inputs.
        generated = "/" in name
        hashes = {} if generated else self._hashes(files, path)
        stages = _split(target)
        stages["ingest"] |= {"hashes": hashes, "priors": self._priors.digest_for(target.system)}
        for settings in stages.values():
            settings["target_file"] = str(path)
        return Plan(stages, tuple(files.values()) if generated else ())

    def _find(self, name: str) -> Path:
        suite, _, stem = name.rpartition("/")
        folder = self.suites.get(suite, TARGETS_FOLDER / suite)
        paths = [path for end in _SUFFIXES if (path := folder / f"{stem}{end}").exists()]
        if not paths:
            raise InputError(f"{folder / stem}.yaml does not exist.{suggestion(stem, self.names)}")
        if len(paths) > 1:
            raise InputError(f"{paths[0]} and {paths[1]} would share their results. Rename one.")
        if name in RESERVED_NAMES:
            raise InputError(f"{paths[0]}: results/{name} has another use. Rename the file.")
        if {"{", "}"} & set(name) or not name.isprintable() or name != name.strip():
            raise InputError(
                f"{str(paths[0])!r}: Snakemake cannot have braces, control characters or outer "
                "spaces in a path. Rename the file; its `name` may hold any text."
            )
        return paths[0]

    def _hashes(self, files: dict[str, str], target_file: Path) -> dict[str, str]:
        """Of the content, since a changed file may well have an old modification time."""
        hashes = {}
        for key, file in files.items():
            place = f"{target_file}: data.{key}.file"
            hashes[file] = self._digest(Path(file), place)
            if (description := Path(file).with_name(README)).is_file():
                hashes[str(description)] = self._digest(description, place)
        return hashes

    def _digest(self, file: Path, place: str) -> str:
        if file not in self._digests:
            if not file.is_file():
                raise InputError(
                    f"{place}: there is no file '{file}'. Paths start at the working folder, "
                    f"{Path.cwd()}."
                )
            try:
                with file.open("rb") as stream:
                    self._digests[file] = hashlib.file_digest(stream, "sha256").hexdigest()
            except OSError as error:
                raise InputError(f"{place}: cannot read '{file}': {error.strerror}.") from None
        return self._digests[file]

    @cached_property
    def _priors(self) -> UserPriors:
        return inspect_priors()


def _split(target: Target) -> dict[str, dict[str, Any]]:
    """To each stage only the settings that it uses, so that an edit reruns as little as it can."""
    dump = target.model_dump(mode="json")
    search = {key: value for key, value in dump["sampler"].items() if key not in _STOPPING_RULE}
    shown = {key: dump[key] for key in ("name", "plots", "predict")}
    return {
        "ingest": {
            "data": dump["data"],
            "simulation": dump["simulation"],
            "system": target.system.model_dump(mode="json", exclude_none=True),
            "companion_order": list(target.companions),
        },
        "anneal": {"sampler": search},
        "tune": {"sampler": search},
        "sample": {"sampler": dump["sampler"]},
        "convergence": {},
        "summary": {"name": dump["name"]},
        "plots": dict(shown),
        "report": dict(shown),
    }
