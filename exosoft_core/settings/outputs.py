"""What is checked, drawn and predicted from a finished fit. Changing these never samples again."""

from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, field_validator, model_validator

from exosoft_core.errors import InputError
from exosoft_core.settings.section import (
    Instant,
    Name,
    Section,
    Span,
    Whole,
    as_list,
    in_unit,
    whole_number,
    written_as,
)

FigureFormat = Literal["png", "pdf", "svg"]
_TOGETHER = "give `span` together with `astrometry_precision` or `rv_precision`"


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
    title: bool = True
    """Whether each figure bears the star's name."""


class Predict(Section):
    """Predictions for the report."""

    dates: Annotated[tuple[Instant, ...], written_as(float | str | list[float | str], as_list)] = ()
    """The times at which to predict positions and velocities, and the transits that follow."""
    span: Span | None = None
    """The first and last time between which to list transits, and to find when to observe."""
    astrometry_precision: Annotated[float, in_unit("mas"), Field(gt=0)] | None = None
    """The error of a future position, in mas."""
    rv_precision: Annotated[float, in_unit("m / s"), Field(gt=0)] | None = None
    """The error of a future RV, in m/s."""

    @property
    def has_precision(self) -> bool:
        return self.astrometry_precision is not None or self.rv_precision is not None

    @model_validator(mode="after")
    def _precision_has_a_span(self) -> Self:
        if self.has_precision and self.span is None:
            raise ValueError(_TOGETHER)
        return self

    def check_span(self, has_transits: bool) -> None:
        if self.span and not (self.has_precision or has_transits):
            raise InputError(
                f"{_TOGETHER}. Alone it lists transits, and no companion has any: that takes "
                "`transits: true`, or data with `kind: transit_times`."
            )


def _count_or_all(written: object) -> object:
    return written if written == "all" else whole_number(written)


class NBody(Section):
    """Integrates draws with REBOUND, to check the Keplerian model and to see which survive."""

    duration: Annotated[float, in_unit("yr"), Field(gt=0)] | None = None
    """How long a draw must survive, in years. By default 10,000 of the innermost orbits."""
    draws: Annotated[int | Literal["all"], written_as(int | str, _count_or_all)] = 500
    """How many of the draws to integrate for that long, or `all`."""

    @field_validator("draws")
    @classmethod
    def _at_least_one(cls, draws: int | str) -> int | str:
        if isinstance(draws, int) and draws < 1:
            raise ValueError("give at least 1, or `all`")
        return draws


def _switch(written: object) -> object:
    if isinstance(written, dict | NBody):
        return written
    try:
        return {} if TypeAdapter(bool).validate_python(written) else None
    except ValidationError:
        raise ValueError("give `true`, `false`, or a map of `duration` and `draws`") from None


class Checks(Section):
    """What is asked of the stored draws."""

    sensitivity: bool = True
    """Whether to find and mark the quantities that the prior decides."""
    leave_one_out: bool = False
    """Whether to tabulate and draw how each row and each instrument moves the orbit."""
    n_body: Annotated[NBody | None, written_as(NBody | bool | None, _switch)] = None
    """`true`, or its settings, adds the N-body stage."""
