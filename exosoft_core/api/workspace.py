"""A temporary working folder, in which the workflow's stages run in this process."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext
from pathlib import Path
from pkgutil import resolve_name

from exosoft_core.api.folders import workflow_files, write_files
from exosoft_core.api.inputs import TargetFiles
from exosoft_core.api.threads import one_blas_thread
from exosoft_core.errors import InputError
from exosoft_core.settings.loading import read_target
from exosoft_core.stages.inputs import Inputs
from exosoft_core.stages.job import Job
from exosoft_core.stages.planning.plan import is_on_demand, module_of, planned_stages
from exosoft_core.stages.runner import carry_out
from exosoft_core.stages.user_priors import PRIORS_FILE, inspect_priors

_ON_SAVING = ("plots", "report")
"""A notebook draws a figure when it is asked for one."""
_CURE = "Choose another folder, or give the fit another name."


class Workspace:
    """The folder is removed when this object is."""

    def __init__(self, files: TargetFiles) -> None:
        self._files, self._root = files, Path(tempfile.mkdtemp(prefix="exosoft_")).resolve()
        weakref.finalize(self, shutil.rmtree, self._root, ignore_errors=True)
        write_files(self._root, files.contents, _CURE)
        self._target = read_target(self._root / files.path, self._root)
        with chdir(self._root), self._in_the_callers_words():
            hashes = Inputs().of(self._target, files.path)
        self._stages = planned_stages(self._target, files.path, hashes)
        self.results = self._root / "results" / files.path.stem
        self.results.mkdir(parents=True)
        self.fitting_stages = [
            stage for stage in self._stages if stage not in _ON_SAVING and not is_on_demand(stage)
        ]

    def run(self, stage: str, cores: int = 1) -> None:
        module = resolve_name(f"exosoft_core.stages.{module_of(stage)}")
        # It alone reads the working folder.
        place = chdir(self._root) if stage == "ingest" else nullcontext()
        with one_blas_thread(), self._in_the_callers_words(), place:
            carry_out(module, Job(self.results, self._files.path, self._stages[stage], cores))

    def save(self, folder: Path) -> Path:
        """Into a working folder, new or old. Gives the folder of the results."""
        results = folder / self.results.relative_to(self._root)
        if results.exists():
            raise InputError(f"{results} exists already, so nothing was written. {_CURE}")
        contents = dict(self._files.contents)
        if (priors := folder / PRIORS_FILE).exists():
            contents.pop(PRIORS_FILE, None)
            if inspect_priors(priors).digest_for(self._target.system) != self._files.priors_digest:
                raise InputError(
                    f"{priors} would give this target other priors than it was fitted with, so "
                    "nothing was written. Choose another folder."
                )
        for path, content in workflow_files().items():
            if not (folder / path).exists():
                contents[path] = content
        for stage in _ON_SAVING:
            self.run(stage)
        write_files(folder, contents, _CURE)
        try:
            # Checkpoints are keyed to this run, so the workflow could only set them aside.
            shutil.copytree(self.results, results, ignore=shutil.ignore_patterns("checkpoints"))
        except OSError as error:
            raise InputError(f"{results}: cannot write there: {error}.") from None
        return results

    def reworded(self, message: str) -> str:
        """With the caller's own paths and tables for our copies. A table has rows, not lines."""
        message = message.replace(f"{self._root}/", "")
        for copy, original in self._files.originals.items():
            if original.startswith("the table ") and copy in message:
                message = re.sub(r"line \d+ \((row \d+)\)", r"\1", message)
            message = message.replace(copy, original)
        return message

    @contextmanager
    def _in_the_callers_words(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self.reworded(str(error))) from None
