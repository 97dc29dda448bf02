"""A finished fit, found by its target's name or by a path."""

import logging
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

from exosoft_core.api.threads import one_blas_thread
from exosoft_core.errors import InputError, suggestion
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.checks.convergence import assess
from exosoft_core.results.n_body.survivors import FILE
from exosoft_core.results.store.documents import Json, read_document
from exosoft_core.stages.receipts import is_of_these_draws, receipt_file
from exosoft_core.stages.search.folders import START
from exosoft_core.summary.content import summarise

log = logging.getLogger(__name__)

_RESULTS, _POSTERIOR = Path("results"), "posterior.nc"


@dataclass(frozen=True)
class ResultFolder:
    folder: Path

    @cached_property
    def stored(self) -> Analysed:
        return Analysed.read(self.folder / _POSTERIOR)

    @cached_property
    def summary(self) -> Json:
        """summary.json, or the same made afresh if that is missing or of other draws."""
        path = self.folder / "summary.json"
        if self._is_current(path.name):
            return read_document(path)
        name = read_document(path)["name"] if path.exists() else self.folder.resolve().name
        search = self.folder / "search.json"
        found = read_document(search) if search.exists() else None
        n_body = read_document(self.folder / FILE) if self._is_current(FILE) else None
        return summarise(self.stored, assess(self.stored), name, found, n_body=n_body)

    def _is_current(self, name: str) -> bool:
        """By the receipt of the stage that it is named after; by its date where there is none."""
        path = self.folder / name
        if not path.exists():
            return False
        if (self.folder / (receipt := receipt_file(path.stem))).exists():
            return is_of_these_draws(self.folder, receipt)
        return path.stat().st_mtime >= (self.folder / _POSTERIOR).stat().st_mtime


def _sample_if_only_weighed(folder: Path) -> None:
    """A count that a search did not need in full."""
    if (folder / START).is_file() and not (folder / _POSTERIOR).is_file():
        from exosoft_core.stages.search.fit import fit_from_start, write_results  # slow to import

        log.info("%s was only weighed, so it is now sampled in full.", folder)
        try:
            with one_blas_thread():
                write_results(fit_from_start(folder, threads=1), folder)
        except OSError as error:
            raise InputError(
                f"{folder} has yet to be sampled, but cannot be written: {error}."
            ) from None


def find_fit(target: str | PathLike[str]) -> ResultFolder:
    """From a target's name or file, its folder of results, or its posterior.nc."""
    path = Path(target)
    places = [_RESULTS / path, path]
    if path.name == _POSTERIOR:
        places = [path.parent]
    elif path.suffix in (".yaml", ".yml"):
        places = [path.parent.parent.parent / _RESULTS / path.stem]
    try:
        for place in places:
            _sample_if_only_weighed(place)
        return ResultFolder(next(place for place in places if (place / _POSTERIOR).is_file()))
    except (StopIteration, OSError):
        fitted = (file.parent.name for file in _RESULTS.glob(f"*/{_POSTERIOR}"))
        raise InputError(
            f"there is no fit of {target}: {places[-1 if len(path.parts) > 1 else 0] / _POSTERIOR} "
            f"does not exist.{suggestion(path.stem, fitted)} Run `snakemake --cores N` in the "
            "working folder first, or give the path of a folder of results."
        ) from None
