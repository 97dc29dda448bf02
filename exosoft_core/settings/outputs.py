"""What is drawn and predicted from a finished fit. Changing these never samples again."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from exosoft_core.settings.section import (
    Instant,
    Name,
    Section,
    Span,
    Whole,
    as_list,
    in_unit,
    written_as,
)

FigureFormat = Literal["png", "pdf", "svg"]


class Plots(Section):
    """The figures."""

    formats: Annotated[
        tuple[FigureFormat, ...],
        written_as(FigureFormat | list[FigureFormat], as_list),
        Field(min_length=1),
    ] = ("png", "pdf")
    """The file formats of every figure."""
    parameters: Annotated[tuple[Name, ...], written_as(str | list[str], as_list)] = ()
    """Full names, such as b.mass, for the marginals, corner and traces. The main if left out."""
    rv_span: Span | None = None
    """The first and last time of the RV curve. By default those of the data."""
    astrometry_span: Span | None = None
    """The first and last time of the astrometric curves. By default those of the data."""
    orbits: Annotated[Whole, Field(ge=0, le=10_000)] = 100
    """The number of posterior orbits drawn."""
    column_width: Annotated[float, in_unit("inch"), Field(ge=1.5, le=20)] = 3.35
    """The width of one journal column, in inches or with a unit such as '8.8 cm'."""


class Predict(Section):
    """Predictions for the report."""

    dates: Annotated[tuple[Instant, ...], written_as(float | str | list[float | str], as_list)] = ()
    """The times at which to predict positions and velocities."""
    span: Span | None = None
    """The first and last time between which to find when a measurement would tell most."""
    astrometry_precision: Annotated[float, in_unit("mas"), Field(gt=0)] | None = None
    """The error of a future position, in mas."""
    rv_precision: Annotated[float, in_unit("m / s"), Field(gt=0)] | None = None
    """The error of a future RV, in m/s."""

    @model_validator(mode="after")
    def _span_has_a_precision(self) -> Self:
        if (self.span is None) != (self.astrometry_precision is None and self.rv_precision is None):
            raise ValueError("give `span` together with `astrometry_precision` or `rv_precision`")
        return self
