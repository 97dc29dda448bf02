"""Starting points for annealing, from periodograms of what the other companions leave."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from exosoft_core.model import elements
from exosoft_core.model.arrays import Array
from exosoft_core.model.constants import DAYS_PER_YEAR
from exosoft_core.model.motion import motion
from exosoft_core.model.posterior import Posterior
from exosoft_core.model.quantities import phase_at_reference
from exosoft_core.model.system import Orbit
from exosoft_core.model.terms.rv import RadialVelocities
from exosoft_core.samplers.periodogram import Channel, find_peaks

_VARIANTS = 8
_BLIND_TRIALS = 12_000
Values = dict[str, Array]


def _from_thiele_innes(amplitudes: Array) -> tuple[Array, Array, Array, Array]:
    """The axis in mas, and the inclination, node and omega in degrees."""
    (b, g), (a, f) = np.moveaxis(amplitudes, 0, -1)
    direct, retrograde = a + g + 1j * (b - f), a - g + 1j * (b + f)
    inclination = 2 * np.arctan2(np.sqrt(np.abs(retrograde)), np.sqrt(np.abs(direct)))
    total, difference = np.angle(direct, deg=True), np.angle(retrograde, deg=True)
    axis = (np.abs(direct) + np.abs(retrograde)) / 2
    return axis, np.degrees(inclination), (total + difference) / 2, (total - difference) / 2


@dataclass
class Seeder:
    posterior: Posterior
    generator: np.random.Generator
    effort: int

    def seeds(self, count: int, base: Array | None = None) -> Array:
        """Points in which one companion at a time is tried elsewhere than in `base`.

        Without a base, the companions are first placed one by one, the strongest signal first.
        """
        orbits = self.posterior.system.orbits
        point, placed = (self._place(), orbits) if base is None else (base, orbits)
        found = []
        for orbit in orbits:
            points, _ = self._candidates(orbit, point, placed, -(-count // len(orbits)))
            found.append(points)
            if len(points) and base is None:
                point = points[0]
        points = self._in_order(np.concatenate([np.empty((0, len(point))), *found]))
        return points[np.isfinite(self.posterior.log_prob(points))][:count]

    def _place(self) -> Array:
        posterior = self.posterior
        point = posterior.prior_transform(self.generator.uniform(0.3, 0.7, len(posterior.names)))
        waiting, placed = list(posterior.system.orbits), list[Orbit]()
        while len(waiting) > (0 if placed else 1):
            # Companions with like priors and no data of their own would all find the same peak.
            distinct = {self._likeness(orbit): orbit for orbit in reversed(waiting)}.values()
            found = [(*self._candidates(orbit, point, placed, 16), orbit) for orbit in distinct]
            points, _, orbit = max(found, key=lambda one: one[1])
            point = points[0] if len(points) else point
            waiting.remove(orbit)
            placed.append(orbit)
        return point

    def _has_own_data(self, orbit: Orbit) -> bool:
        return orbit.name in self.posterior.system.observations["body"]

    def _likeness(self, orbit: Orbit) -> object:
        period = self.posterior.system.layout.free.get(orbit["period"])
        return orbit.name if period is None or self._has_own_data(orbit) else period.plausible_range

    def _in_order(self, points: Array) -> Array:
        """Relabels the companions that only the primary's RVs show, so that periods ascend."""
        names, keys = self.posterior.names, ("period", "mass", "eccentricity", "omega", "phase")
        orbits = [one for one in self.posterior.system.orbits if not self._has_own_data(one)]
        orbits = [one for one in orbits if one["period"] in names]
        keys_in_common = [key for key in keys if all(one[key] in names for one in orbits)]
        if len(orbits) > 1:
            columns = np.array(
                [[names.index(one[key]) for key in keys_in_common] for one in orbits]
            )
            order = np.argsort(points[:, columns[:, 0]], axis=1)
            points[:, columns] = np.take_along_axis(points[:, columns], order[..., None], axis=1)
        return self._points(self.posterior.values(points))

    def _points(self, values: Values) -> Array:
        """A seed is only a guess, so one that falls outside the prior is brought just inside."""
        columns = []
        for prior in self.posterior.prior.priors:
            x, turn = np.nan_to_num(values[prior.name], nan=prior.low), prior.declaration.turn
            if turn:
                first = (prior.low + prior.high - turn) / 2
                x = first + (x - first) % turn
            low, high = prior.declaration.plausible_range
            columns.append(
                np.clip(x, *np.clip(prior.quantile(np.array([1e-9, 1 - 1e-9])), low, high))
            )
        return np.column_stack(columns)

    def _velocity_channels(
        self, orbit: Orbit, base: Array, placed: Collection[Orbit]
    ) -> dict[str, Channel]:
        system, term = self.posterior.system, self.posterior.system.terms.get("rv")
        if not isinstance(term, RadialVelocities):
            return {}
        channels, values = {}, self.posterior.values(base[None])
        others = [one in placed and one != orbit for one in system.orbits]
        for body in ("primary", orbit.name):
            rows = term.rows["body"] == body
            if rows.sum() < 3:
                continue
            mjd, left = term.rows["time"][rows], term.measured[rows]
            left -= (
                motion(self.posterior, base[None], mjd, body, False).velocity[0, others].sum(axis=0)
            )
            design = [np.empty((len(mjd), 0))]
            for name, multipliers in term.design.items():
                if name in system.layout.fixed:
                    left -= values[name] * multipliers[rows]
                else:
                    design.append(multipliers[rows, None])
            days = mjd - system.reference_mjd
            # A floor under the errors stands in for jitter, so that no few RVs rule the search.
            errors = np.hypot(term.errors[rows], 0.7 * np.median(term.errors[rows]))
            channels[body] = Channel(days, errors, left[:, None], True, np.hstack(design))
        return channels

    def _position_channel(self, orbit: Orbit) -> dict[str, Channel]:
        rows = self.posterior.system.observations.of_kind("astrometry")
        polar = rows["sep"] * np.exp(1j * np.radians(rows["pa"]))
        position = np.where(np.isnan(polar), rows["dec"] + 1j * rows["ra"], polar)
        across = rows["sep"] * np.radians(rows["pa_err"])
        errors = np.fmax(
            np.hypot(rows["sep_err"], across), np.hypot(rows["ra_err"], rows["dec_err"])
        )
        used = np.isfinite(position) & (rows["body"] == orbit.name)
        if used.sum() < 3:
            return {}
        series = np.column_stack([position.imag, position.real])[used]
        days = rows["time"][used] - self.posterior.system.reference_mjd
        return {"": Channel(days, errors[used] / np.sqrt(2), series, False)}

    def _blind_trials(self, orbit: Orbit) -> Array:
        """From each parameter's own prior, whatever the order of the periods."""
        posterior, count = self.posterior, _BLIND_TRIALS * self.effort
        unit = self.generator.random((len(posterior.names), count))
        values = posterior.values(unit.T.copy())
        for key in ("period", "eccentricity"):
            if orbit[key] in posterior.names:
                values[orbit[key]] = posterior.prior[orbit[key]].quantile(values[orbit[key]])
        frequency = 1 / (values[orbit["period"]] * DAYS_PER_YEAR)
        return np.column_stack(
            [frequency, values[orbit["eccentricity"]], self.generator.random(count)]
        )

    def _candidates(
        self, orbit: Orbit, base: Array, placed: Collection[Orbit], count: int
    ) -> tuple[Array, float]:
        """Copies of `base` with this orbit at its best peaks, and the best peak's score."""
        posterior = self.posterior
        channels = self._velocity_channels(orbit, base, placed) | self._position_channel(orbit)
        if not channels or posterior.prior_only:
            return np.empty((0, len(base))), -np.inf
        n_peaks = max(32 * self.effort, count)
        peaks, scores = find_peaks(
            list(channels.values()), self._blind_trials(orbit), n_peaks, self.generator
        )
        peaks = peaks[: -(-2 * count // 3)]
        trials = np.repeat(peaks, _VARIANTS, axis=0)
        values = posterior.values(np.tile(base, (len(trials), 1)))
        drawn = posterior.values(posterior.draw_prior(len(trials), self.generator))
        values |= {orbit[key]: drawn[orbit[key]] for key in ("inclination", "ascending_node")}
        with np.errstate(all="ignore"):
            self._set_orbit(orbit, trials, channels, values)
        points = self._points(values)
        log_prior, fit = posterior.evaluate(points)
        if len(posterior.system.orbits) == 1:  # otherwise the labels may not be in order yet
            fit += log_prior
        champions = fit.reshape(-1, _VARIANTS).argmax(axis=1) + _VARIANTS * np.arange(len(peaks))
        runners_up = np.argsort(-fit)[~np.isin(np.argsort(-fit), champions)]
        return points[np.concatenate([champions, runners_up])[:count]], float(scores[0])

    def _set_orbit(
        self, orbit: Orbit, trials: Array, channels: dict[str, Channel], values: Values
    ) -> None:
        system = self.posterior.system

        def put(name: str, value: Array) -> None:
            if name in system.layout.free:
                values[name] = value

        def unknown(name: str) -> bool:
            return name in system.layout.free and system.layout.free[name].measured is None

        period, e, phase = 1 / (trials[:, 0] * DAYS_PER_YEAR), trials[:, 1], trials[:, 2]
        swings = {}
        for body in [body for body in (orbit.name, "primary") if body in channels]:
            solution = channels[body].solve(trials)
            swings[body] = solution.amplitudes[:, 0] @ [1, 1j] * (-1 if body == "primary" else 1)
            self._set_instruments(channels[body], solution.nuisance, solution.chi2, values)
        omega = values[orbit["omega"]]
        if swings:
            omega = np.degrees(np.angle(np.sum(list(swings.values()), axis=0)))
        if "" in channels:
            axis_mas, inclination, node, on_sky = _from_thiele_innes(
                channels[""].solve(trials).amplitudes
            )
            turned = (
                180.0 * (np.cos(np.radians(on_sky - omega)) < 0)
                if swings
                else 180.0 * (np.arange(len(e)) % 2)
            )
            trust_velocities = bool(swings) & (np.arange(len(e)) % 2 == 0)
            omega = np.where(trust_velocities, omega, on_sky + turned)
            put(orbit["inclination"], inclination)
            put(orbit["ascending_node"], node + turned)
        sine = np.sin(np.radians(values[orbit["inclination"]]))
        if len(swings) == 2 and unknown(system.primary_mass):
            both = np.abs(swings["primary"]) + np.abs(swings[orbit.name])
            total = (both / sine / elements.relative_amplitude(np.ones(1), period, e)) ** 3
            put(system.primary_mass, total * np.abs(swings[orbit.name]) / both)
        elif "" in channels and unknown(system.primary_mass) and not unknown("parallax"):
            for_sun = elements.semi_major_axis_au(np.ones(1), period) * values["parallax"]
            put(system.primary_mass, (axis_mas / for_sun) ** 3)
        primary = values[system.primary_mass]
        if "primary" in swings:
            put(
                orbit.mass,
                elements.mass_from_amplitude(np.abs(swings["primary"]) / sine, primary, period, e),
            )
        if "" in channels and unknown("parallax"):
            put(
                "parallax",
                axis_mas / elements.semi_major_axis_au(primary + values[orbit.mass], period),
            )
        put(orbit["period"], period)
        put(orbit["eccentricity"], e)
        put(orbit["omega"], omega)
        # What the data fix is the mean longitude, so whichever of its parts is free makes it up.
        longitude = phase + omega / 360
        behind = (
            longitude - values[orbit["omega"]] / 360 - phase_at_reference(system, orbit, values)
        )
        if orbit["timing"] not in system.layout.free:
            put(orbit["omega"], omega + 360 * behind)
        elif orbit.timing == "phase":
            put(orbit["phase"], values[orbit["phase"]] + behind)
        else:
            put(
                orbit["timing"], values[orbit["timing"]] - (behind - np.rint(behind)) / trials[:, 0]
            )

    def _set_instruments(
        self, channel: Channel, nuisance: Array, chi2: Array, values: Values
    ) -> None:
        layout, term = self.posterior.system.layout, self.posterior.system.terms["rv"]
        assert isinstance(term, RadialVelocities)
        fitted = [name for name in term.design if name not in layout.fixed]
        values |= {
            name: x
            for name, x in zip(fitted, nuisance.T, strict=True)
            if name in layout.free and x.any()
        }
        scatter = np.sqrt(chi2 / channel.weights.sum())
        for name in (f"{instrument}.jitter" for instrument in term.instruments):
            if name in layout.free:
                values[name] = scatter
