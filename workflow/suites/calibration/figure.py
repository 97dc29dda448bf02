"""The ranks of the truths in a calibration, beside what uniform ranks would give."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exosoft_core.figures.drawing.style import (
    BLUE,
    GUIDE,
    SHADE_68,
    SHADE_95,
    VERMILION,
    new_figure,
    styled,
)

Trials = Sequence[dict[str, Any]]
_ROW_INCHES = 1.55


def _draw_departures(axes: Axes, ranks: np.ndarray) -> None:
    grid = np.linspace(0, 1, 101)
    band = 3 * np.sqrt(grid * (1 - grid) / len(ranks))
    axes.fill_between(grid, -band, band, color=SHADE_95, linewidth=0, label=r"$\pm3\sigma$")
    axes.plot(
        grid, (ranks[..., None] <= grid).mean(axis=0).T - grid[:, None], color=BLUE, linewidth=0.5
    )
    axes.axhline(0, **GUIDE)
    axes.set(xlim=(0, 1), ylabel="Share below, less rank")


def _draw_histogram(axes: Axes, ranks: np.ndarray, converged: np.ndarray) -> None:
    groups = [ranks[~converged].ravel(), ranks[converged].ravel()]
    labels = ["Unconverged", "Converged"]
    axes.hist(
        groups,
        np.linspace(0, 1, 11).tolist(),
        stacked=True,
        density=True,
        color=[VERMILION, SHADE_68],
        label=labels,
    )
    axes.axhline(1, color="black", linewidth=0.6)
    axes.set(xlim=(0, 1), ylim=(0, max(1.6, axes.get_ylim()[1])), ylabel="Density, all quantities")


def ranks_figure(trials: Mapping[str, Trials], verdicts: Mapping[str, dict[str, Any]]) -> Figure:
    """A row for each scenario: one curve for each quantity, and a histogram of them all."""
    figure = new_figure(7.0, _ROW_INCHES * len(trials) + 0.3)
    with styled():
        figure.set_layout_engine("constrained")
        grid = figure.subplots(len(trials), 2, sharex=True, squeeze=False)
        for (left, right), (name, own) in zip(grid, trials.items(), strict=True):
            ranks = np.array([list(trial["ranks"].values()) for trial in own])
            converged = np.array([trial["converged"] for trial in own])
            _draw_departures(left, ranks)
            _draw_histogram(right, ranks, converged)
            uniform = "uniform" if verdicts[name]["uniform"] else "not uniform"
            left.set_title(f"{name}: {uniform}", loc="left")
            right.set_title(f"{converged.sum()} of {len(own)} fits converged", loc="left")
        grid[0, 0].legend(loc="upper right")
        grid[0, 1].legend(loc="upper right", ncols=2)
        for axes in grid[-1]:
            axes.set_xlabel("Rank of the truth among the draws")
    return figure
