"""A finished fit from Python: its draws, predictions and figures."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from astropy import units
from astropy.table import QTable

from exosoft_core.api.result_folder import ResultFolder, find_fit
from exosoft_core.api.written import as_written
from exosoft_core.arrays import Array
from exosoft_core.errors import InputError, suggestion
from exosoft_core.report.timetable import doubts
from exosoft_core.results.forecast import predictions
from exosoft_core.results.forecast.information import information_gains, information_rows
from exosoft_core.results.forecast.transits import COLUMNS, timetables, transit_rows, transiting
from exosoft_core.results.n_body.survivors import survival_flags
from exosoft_core.results.percentiles import continuous, some_rows
from exosoft_core.settings.loading import validate
from exosoft_core.settings.outputs import Plots, Predict
from exosoft_core.summary.text import summary_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from exosoft_core.api.workspace import Workspace
    from exosoft_core.figures.drawing.plot import Plot

Settings = Mapping[str, Any]


@contextmanager
def _needing(method: str, library: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(f"`{method}` needs {library}: pip install {library}") from error


class Result:
    def __init__(self, fit: ResultFolder, workspace: "Workspace | None" = None):
        self._stored, self._folder, self._workspace = fit.stored, fit.folder, workspace
        self.summary: dict[str, Any] = fit.summary
        """The content of summary.json."""
        self.name: str = self.summary["name"]
        self.converged: bool = self.summary["converged"]

    def __repr__(self) -> str:
        return f"<Result of {self.name}: {'converged' if self.converged else 'NOT CONVERGED'}>"

    def __str__(self) -> str:
        return summary_text(self.summary).rstrip()

    def _repr_html_(self) -> str:
        from exosoft_core.api.display import as_html

        return as_html(self._stored, self.summary)

    @cached_property
    def draws(self) -> dict[str, units.Quantity]:
        """Every reported quantity, fixed ones too. One index is one orbit in all of them."""
        stored = self._stored
        values = {name: continuous(stored, name) for name in stored.draws}
        values |= {
            name: np.full(stored.log_likelihood.size, one) for name, one in stored.fixed.items()
        }
        return {
            name: values[name] * units.Unit(entry["unit"])
            for name, entry in self.summary["parameters"].items()
        }

    @cached_property
    def survives(self) -> np.ma.MaskedArray:
        """For each of `draws`, whether it survives `checks.n_body`; masked if not integrated."""
        return survival_flags(self.summary)

    def to_pandas(self) -> Any:
        """`draws` as a data frame with a row for each orbit. `attrs["units"]` has the units."""
        with _needing("to_pandas", "pandas"):
            import pandas

        frame = pandas.DataFrame({name: one.value for name, one in self.draws.items()})
        frame.attrs["units"] = {name: str(one.unit) for name, one in self.draws.items()}
        return frame

    def to_arviz(self) -> Any:
        """What ArviZ reads from posterior.nc, in which each chain is a replica."""
        with _needing("to_arviz", "arviz"):
            import arviz

        on_disk = arviz.from_netcdf(self._folder / "posterior.nc", engine="h5netcdf")
        try:
            return on_disk.load()  # It must outlive the file.
        finally:
            on_disk.close()

    @property
    def epoch_mjd(self) -> float:
        """When the elements of an N-body fit osculate, and the time 0 of `to_rebound`."""
        return self._stored.problem.system.reference_mjd

    def _point(self, draw: int | str) -> Array:
        stored = self._stored
        count = stored.log_likelihood.size
        if isinstance(draw, str) and draw in ("representative", "best"):
            return stored.best_point if draw == "best" else stored.representative_point
        if (
            isinstance(draw, int | np.integer)
            and not isinstance(draw, bool)
            and -count <= draw < count
        ):
            return np.asarray(stored.points[draw])
        raise InputError(
            f"to_rebound: `draw` is {draw!r}. Give an index of `draws`, from 0 to {count - 1}, or "
            '"representative" or "best".'
        )

    def to_rebound(self, draw: int | str = "representative") -> Any:
        """One of `draws`, or the "representative" or "best" orbit, as a REBOUND simulation.

        Its units are days from `epoch_mjd`, au and solar masses. x points north, y east and z away
        from us. The particles are named "primary" and after the companions, from the inside out.
        """
        with _needing("to_rebound", "rebound"):
            from exosoft_core.results.n_body.handover import assumptions, simulation_of

        simulation = simulation_of(self._stored.posterior, self._point(draw))
        if assumed := " ".join(assumptions(self._stored.problem.system)):
            warnings.warn(assumed, stacklevel=2)
        return simulation

    def save(self, folder: str | PathLike[str]) -> Path:
        """Puts the target, its data and its results in a working folder. Gives the results'."""
        if self._workspace is None:
            raise InputError(
                f"{self.name} was opened from {self._folder}, so it is saved already. To move it, "
                "copy its working folder."
            )
        return self._workspace.save(Path(folder))

    def predict(self, dates: Any, count: int | None = None) -> dict[str, units.Quantity]:
        """Positions, RVs and next transits as [draw, date], for all `draws` or `count` of them."""
        mjd = np.array(validate(Predict, as_written({"dates": dates}), "predict").dates)
        if not len(mjd) or (count is not None and count < 1):
            raise InputError("predict: give at least one date, and a `count` of at least 1.")
        size = self._stored.log_likelihood.size
        rows = np.arange(size) if count is None else some_rows(self._stored, count)
        predicted = predictions.predict(self._stored, mjd, rows)
        if lost := predictions.broken_up(self._stored, predicted).any(axis=-1).sum():
            warnings.warn(
                f"{lost} of {len(rows)} draws come apart before one of these dates, and are NaN "
                "from then on.",
                stacklevel=2,
            )
        return {
            name: values * units.Unit(predictions.observable(name).unit)
            for name, values in predicted.items()
        }

    def transits(self, dates: Any = (), span: Any = None) -> QTable:
        """The first three transits after each of `dates`, and all between the two of `span`."""
        settings = validate(Predict, as_written({"dates": dates, "span": span}), "transits")
        if not transiting(self._stored):
            raise InputError(
                f"transits: no companion of {self.name} has `transits: true`, or times."
            )
        if not (settings.dates or settings.span):
            raise InputError("transits: give at least one date, or a `span`.")
        tables = timetables(self._stored, settings)
        for doubt in doubts(tables):
            warnings.warn(doubt, stacklevel=2)
        in_days = dict.fromkeys(("period", "duration"), units.d)
        return QTable(rows=transit_rows(tables) or None, names=COLUMNS, units=in_days)

    def when_to_observe(
        self, span: Any, astrometry_precision: Any = None, rv_precision: Any = None
    ) -> QTable:
        """The bits that one measurement is expected to give, on dates between those of `span`."""
        given = {
            "span": span,
            "astrometry_precision": astrometry_precision,
            "rv_precision": rv_precision,
        }
        settings = validate(Predict, as_written(given), "when_to_observe")
        if not settings.has_precision:
            raise InputError(
                "when_to_observe: give `span` together with `astrometry_precision` or "
                "`rv_precision`."
            )
        return QTable(information_rows(information_gains(self._stored, settings)))

    def _plots(
        self, plots: Settings | None, predict: Settings | None, companion: str | None = None
    ) -> dict[str, "Plot"]:
        from exosoft_core.figures.catalogue import figures_of  # matplotlib is slow to import
        from exosoft_core.figures.drawing.fit import PlottedFit

        drawn = validate(Plots, as_written(plots or {}), "plots")
        predicted = validate(Predict, as_written(predict or {}), "predict")
        return figures_of(
            PlottedFit(
                self._stored, self.name, drawn, predicted, self.converged, self.summary, companion
            )
        )

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes. With `predict`, also `prediction` and `when_to_observe`."""
        return list(self._plots(None, None))

    def plot(
        self,
        name: str,
        axes: Any = None,
        plots: Settings | None = None,
        predict: Settings | None = None,
        *,
        companion: str | None = None,
        title: bool = True,
    ) -> "Figure":
        """Draws a figure anew, or on `axes`. `plots` and `predict` are as in a target file.

        With a `companion` it shows that one alone. Without a `title` it lacks the star's name.
        """
        available = self._plots({"title": title} | dict(plots or {}), predict, companion)
        if name not in available:
            whose = "" if companion is None else f" of {companion} alone"
            raise InputError(
                f"{self.name} has no figure `{name}`{whose}.{suggestion(name, available)} Choose "
                f"from {', '.join(available)}; `prediction` and `when_to_observe` need `predict`."
            )
        return available[name].draw(axes)


def open_result(target: str | PathLike[str]) -> Result:
    """Opens a fit by its target's name, from the working folder, or by its folder of results."""
    return with_warning(Result(find_fit(target)))


def with_warning(result: Result) -> Result:
    """Tells the caller's caller if the fit has not converged."""
    if not result.converged:
        reasons = " ".join(result.summary["reasons"])
        warnings.warn(f"The fit of {result.name} has not converged. {reasons}", stacklevel=3)
    return result
