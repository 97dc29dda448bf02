"""Gaussian processes on top of white noise, laid out for the solver that suits them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from exosoft_core.arrays import Array
from exosoft_core.core.kernel.compiled import LANES
from exosoft_core.core.kernel.packed import Packed
from exosoft_core.core.noise.errors import Errors
from exosoft_core.core.noise.model import Noise
from exosoft_core.core.noise.processes.correlated import Correlated, Epochs
from exosoft_core.core.noise.processes.correlations import Modes
from exosoft_core.core.noise.processes.kernels import KERNELS
from exosoft_core.core.noise.processes.latent import Latent, Series
from exosoft_core.core.noise.processes.pools import pooled
from exosoft_core.core.noise.processes.tailed import N_SCALES, Tailed
from exosoft_core.core.noise.solvers.diagonalised import pack_diagonalised
from exosoft_core.core.priors.layout import Layout
from exosoft_core.errors import InputError

EXACT = "quasi_periodic"
MOST_EXACT_ROWS = 2000
_EVEN, _FEWEST_EVEN = 0.01, 4
_MOST_KEPT_BYTES = 200e6
_PANEL, _REACH_IN_DECAYS, _ROWS_PER_MODE, _ROWS_PER_SHAPE = 4, 8.0, 8, 4  # as in the headers


def _skyline_columns(days: Array, reach_days: float) -> int:
    """The size of the widest factor; see skyline.h."""
    tops = np.arange(0, len(days), _PANEL)
    firsts = np.searchsorted(days, days[tops] - reach_days * (1 + 1e-9)) // _PANEL * _PANEL
    return int(np.sum(tops + _PANEL - firsts))


def in_even_steps(mjd: Array) -> Array:
    """The times, with those that keep a cadence to 1 % of a step put exactly on it.

    A solver then need not work out each step anew. Arrival times at the barycentre drift by less.
    """
    even, steps = mjd.copy(), np.diff(mjd)
    breaks = np.flatnonzero(abs(np.diff(steps)) > _EVEN * abs(steps[1:])) + 2
    waiting = list(zip([0, *breaks.tolist()], [*breaks.tolist(), len(mjd)], strict=True))
    while waiting:
        first, end = waiting.pop()
        if end - first < _FEWEST_EVEN:
            continue
        line = np.linspace(mjd[first], mjd[end - 1], end - first)
        if abs(line - mjd[first:end]).max() <= _EVEN * (line[1] - line[0]):
            even[first:end] = line
        else:
            waiting += [(first, middle := (first + end) // 2), (middle, end)]
    return even


class Processes(Noise):
    """The latent processes that some series share."""

    def __init__(
        self,
        latents: Sequence[Latent],
        series: Sequence[Series],
        errors: Errors,
        which: NDArray[np.intp],
        is_quiet: NDArray[np.bool_],
    ):
        """Rows that are quiet hold no signal but the processes and a constant."""
        if all(one.is_flux for one in series):
            errors = replace(errors, mjd=in_even_steps(errors.mjd))
        order = np.argsort(errors.mjd, kind="stable")
        self.latents, self.series = list(latents), list(series)
        self.errors, self.which = errors.select(order), which[order]
        """`which` is the series of each row."""
        self.is_rough = self.has_heavy_tails = any(one.freedom for one in series)
        may_pool = not self.has_heavy_tails and all(one.kernel != EXACT for one in latents)
        self._pools = pooled(self.errors, self.which, is_quiet[order] & may_pool)
        self.places = self.errors.places[self._pools.rows]
        self.couplings = np.full((len(series), len(latents), 2), "")
        """[series, latent, 2]: the parameters that multiply a process and its derivative."""
        self.is_fitted = False
        """Whether a process has a free parameter."""

    def pack(self, layout: Layout) -> Packed:
        couplings = []
        for latent in self.latents:
            couplings.append(latent.add_couplings(layout, self.series))
            latent.add_shape(layout)
        self.couplings = np.array(couplings).transpose(1, 0, 2)
        for one in self.series:
            if one.freedom:
                layout.add(one.freedom_name, "degrees_of_freedom", one.freedom)
        shapes = [name for latent in self.latents for name in latent.shape]
        own = [one for one in [*self.couplings.ravel().tolist(), *shapes] if layout.declared(one)]
        self.is_fitted = bool(own)
        exact = [latent.name for latent in self.latents if latent.kernel == EXACT]
        if not exact:
            return self._pack_semiseparable(layout)
        if len(self.which) > MOST_EXACT_ROWS:
            raise InputError(
                f"noise.{exact[0]}: `{EXACT}` takes {MOST_EXACT_ROWS} rows at most, and here are "
                f"{len(self.which)}. Use `kernel: {EXACT}_linear`, which has the same parameters."
            )
        if self.has_heavy_tails:
            return self._pack_dense(layout)._replace(function="dense_tailed")
        jitters = sorted({one.jitter for one in self.series} & {*layout.free, *layout.tied})
        if not own and len(jitters) <= 1:
            jitter = "".join(jitters)
            fixed = self.covariance(layout.fixed | {jitter: 0.0}, np.empty(0))
            has_jitter, slot = self.errors.jitters == jitter, layout.slots.get(jitter, -1)
            packed = pack_diagonalised(fixed, has_jitter, slot, len(layout.integrated))
            return packed._replace(work=len(self.which) ** 2 // 8)
        self.parameters = list(dict.fromkeys(own + jitters))
        return self._pack_dense(layout)

    def _shared(self, layout: Layout) -> tuple[list[int], Array, int, int]:
        """The integers and numbers of latent.h, and the numbers of modes and of states."""
        slots, integers = layout.slots, [len(self.latents), len(self.series)]
        for latent in self.latents:
            shape = [*(slots[name] for name in latent.shape), -1, -1, -1][:4]
            integers += [list(KERNELS).index(latent.kernel), latent.harmonics, *shape]
        integers += [slots.get(name, -1) for name in self.couplings.ravel().tolist()]
        integers += [slots[one.jitter] for one in self.series]
        integers += [slots.get(one.freedom_name, -1) for one in self.series]
        integers += self.which[self._pools.rows].tolist()
        mjd, constant = self._pools.mjd, self._pools.constant - 2 * self.log_volume
        numbers = np.r_[mjd - mjd[len(mjd) // 2], self._pools.variances, constant]
        kernels = [one.correlation(dict.fromkeys(one.shape, 1.0)) for one in self.latents]
        modes = [one for one in kernels if isinstance(one, Modes)]
        n_modes, n_states = sum(one.count for one in modes), sum(len(one.weights) for one in modes)
        return [*integers, n_modes, n_states], numbers, n_modes, n_states

    @property
    def _rows_of_tails(self) -> int:
        return 3 * N_SCALES * len(self.series) * self.has_heavy_tails

    def _pack_semiseparable(self, layout: Layout) -> Packed:
        integers, numbers, n_modes, n_states = self._shared(layout)
        n_scratch = (_ROWS_PER_MODE + 3) * n_modes + (2 * len(self.series) + n_states) * n_states
        n_scratch += 2 * n_states + (len(layout.integrated) + 1) * (n_states + 2)
        numbers = np.append(numbers, self._pools.numbers)
        work = len(self.places) * (16 + 8 * n_states + n_states**2 + self._rows_of_tails) // 2
        return Packed("semiseparable", integers, numbers, n_scratch + self._rows_of_tails, work)

    def _pack_dense(self, layout: Layout) -> Packed:
        integers, numbers, n_modes, n_states = self._shared(layout)
        limits = {name: one.high for name, one in layout.free.items()} | layout.fixed
        limits |= {name: limits[source] for name, source in layout.tied.items()}
        longest = [limits[one.shape[1]] if one.kernel == EXACT else np.inf for one in self.latents]
        count, n_linear = len(self.which), len(layout.integrated)
        n_columns = _skyline_columns(numbers[:count], _REACH_IN_DECAYS * max(longest))
        may_keep = not self.has_heavy_tails and n_columns * _PANEL * LANES * 8 <= _MOST_KEPT_BYTES
        keys = [layout.slots[name] for name in self.parameters]
        n_scratch = len(self.latents) * (_ROWS_PER_SHAPE + 2 * count)
        n_scratch += n_modes * (_ROWS_PER_MODE + 3 * count) + 2 * len(self.series) * n_states
        n_scratch += 3 + len(keys) + n_linear**2 + (2 + n_linear) * (count + _PANEL)
        n_scratch += n_columns * _PANEL if may_keep else n_columns  # which holds one group's
        integers += [n_columns, may_keep, len(keys), *keys]
        work = n_columns * (1000 + count) // 60
        return Packed(
            "dense", integers, np.append(numbers, longest), n_scratch + self._rows_of_tails, work
        )

    def strengths(self, values: Mapping[str, float]) -> Array:
        """[series, latent, 2]: the values of `couplings`."""
        found = [values[name] if name else 0.0 for name in self.couplings.ravel().tolist()]
        return np.reshape(found, self.couplings.shape)

    def rough_covariance(self, values: Mapping[str, float], predictions: Array) -> Correlated:
        return self.covariance(values, predictions, most_iterations=1)

    def covariance(
        self, values: Mapping[str, float], predictions: Array, most_iterations: int = 60
    ) -> Correlated:
        jitters = np.array([values[one.jitter] for one in self.series])[self.which]
        gaussian = (
            self.errors.entries[:, 0],
            np.hypot(self.errors.sigmas[:, 0], jitters),
            [latent.correlation(values) for latent in self.latents],
            Epochs(self.errors.mjd, self.strengths(values)[self.which]),
        )
        if not self.has_heavy_tails:
            return Correlated(*gaussian)
        freedoms = np.array([values.get(one.freedom_name, np.inf) for one in self.series])
        residual = self.errors.values[:, 0] - predictions[self.places[:, 2]]
        return Tailed(*gaussian, freedoms[self.which], residual, most_iterations)
