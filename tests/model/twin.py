"""A slow twin of the kernel, from first principles. It shares no code with the package.

`values` maps full parameter names to numbers. Vectors are north, east and away from us.
"""

import numpy as np
from astropy import constants, units
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation
from scipy.stats import multivariate_normal
from wide import wide

YEAR_DAYS = units.yr.to(units.d)
GM = constants.GM_sun.to_value(units.au**3 / units.d**2)
METRES_PER_SECOND = (units.au / units.d).to(units.m / units.s)
MISSION_YEARS = (3.36, 2.76)


def eccentric_anomaly(mean, e):
    low, high = mean - 1.0, mean + 1.0
    for _ in range(60):
        middle = (low + high) / 2
        below = middle - e * np.sin(middle) < mean
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


class Bodies:
    """A primary and its companions, in Jacobi coordinates."""

    def __init__(self, values, middle_mjd=None):
        self.values, self.middle_mjd = values, middle_mjd
        names = [name.removesuffix(".period") for name in values if name.endswith(".period")]
        self.companions = sorted(names, key=lambda name: values[f"{name}.period"])

    def mass(self, body):
        return self.values.get(f"{body}.mass", self.values.get(f"{body}.minimum_mass", 0.0))

    def _relative(self, name, total_mass, mjd):
        given = {key.removeprefix(f"{name}."): value for key, value in self.values.items()}
        days, e, omega = given["period"] * YEAR_DAYS, given["eccentricity"], given["omega"]
        stretch = np.sqrt((1 + e) / (1 - e))
        if "periastron_time" in given:
            periastron = given["periastron_time"]
        elif "conjunction_time" in given:
            anomaly = 2 * np.arctan(np.tan(np.radians(-90 - omega) / 2) / stretch)
            periastron = (
                given["conjunction_time"] - days * (anomaly - e * np.sin(anomaly)) / 2 / np.pi
            )
        else:
            periastron = self.middle_mjd - days * given.get("phase", 0.0)
        anomaly = eccentric_anomaly(2 * np.pi * (mjd - periastron) / days, e)
        true = 2 * np.arctan(stretch * np.tan(anomaly / 2))
        latus = np.cbrt(GM * total_mass * (days / 2 / np.pi) ** 2) * (1 - e**2)
        radius, speed = latus / (1 + e * np.cos(true)), np.sqrt(GM * total_mass / latus)
        angles = [given.get("ascending_node", 0.0), given.get("inclination", 90.0), omega]
        turn = Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix()[:, :2]
        position = turn @ (radius * np.array([np.cos(true), np.sin(true)]))
        velocity = turn @ (speed * np.array([-np.sin(true), e + np.cos(true)]))
        return np.array(
            [*position[:2] * self.values.get("parallax", 1), velocity[2] * METRES_PER_SECOND]
        )

    def states(self, mjd):
        """For each body, north and east of the barycentre in mas, and its RV in m/s."""
        mjd = np.atleast_1d(mjd)
        states = {"primary": np.zeros((3, len(mjd)))}

        def barycentre():
            weights = [self.mass(body) for body in states]
            return np.average(list(states.values()), axis=0, weights=weights)

        for name in self.companions:
            total = sum(map(self.mass, [*states, name]))
            states[name] = barycentre() + self._relative(name, total, mjd)
        centre = barycentre() if self.companions else 0.0
        return {body: state - centre for body, state in states.items()}

    def photocentre(self, mjd):
        states = self.states(mjd)
        light = [1.0, *(self.values.get(f"{name}.flux_ratio", 0.0) for name in self.companions)]
        return np.average(list(states.values()), axis=0, weights=light)

    def proper_motions(self, ra_epochs, dec_epochs, pieces=40):
        """Hipparcos, the long baseline and Gaia, each in RA and Dec, by fitting lines."""
        nodes, weights = np.polynomial.legendre.leggauss(20)
        across = ((np.arange(pieces)[:, None] + (nodes + 1) / 2) / pieces - 0.5).ravel()
        motions = []
        for axis, epochs in ((1, ra_epochs), (0, dec_epochs)):
            (early_slope, early), (late_slope, late) = (
                np.polyfit(
                    across * years,
                    self.photocentre(epoch + across * years * YEAR_DAYS)[axis],
                    1,
                    w=np.sqrt(np.tile(weights, pieces)),
                )
                for epoch, years in zip(epochs, MISSION_YEARS, strict=True)
            )
            baseline = (epochs[1] - epochs[0]) / YEAR_DAYS
            motions.append([early_slope, (late - early) / baseline, late_slope])
        return np.transpose(motions).ravel()


def _covariance(errors, correlation):
    off_diagonal = np.nan_to_num(correlation) * (1 - np.eye(len(errors)))
    return np.outer(errors, errors) * (np.eye(len(errors)) + off_diagonal)


class Twin:
    """The residuals of some rows, their dense covariance, and how the linear terms enter."""

    def __init__(self, rows, values, trend_mjd=None):
        rows = wide(rows)
        self.rows, self.values = rows, values
        dated = rows["time"][rows["kind"] != "hgca"]
        dated = dated if dated.size else rows["time"]
        middle = (dated.min() + dated.max()) / 2
        self.bodies, self.trend_mjd = Bodies(values, middle), trend_mjd or middle
        self.states = self.bodies.states(rows["time"])
        parts = [self._rv(row) for row in np.flatnonzero(rows["kind"] == "rv")]
        parts += [self._position(row) for row in np.flatnonzero(rows["kind"] == "astrometry")]
        if (rows["kind"] == "hgca").any():
            parts.append(self._proper_motions(rows.of_kind("hgca")))
        self.residuals = np.concatenate([part[0] for part in parts])
        self.covariance = block_diag(*(part[1] for part in parts))
        self.design = {
            name: np.concatenate([terms.get(name, 0) * np.ones(len(r)) for r, _, terms in parts])
            for name in {name for part in parts for name in part[2]}
        }
        for name in self.design.keys() & values.keys():
            self.residuals = self.residuals - values[name] * self.design[name]

    def _rv(self, row):
        rows = self.rows
        instrument, origin = rows["instrument"][row], rows["relative_to"][row]
        model, terms = self.states[rows["body"][row]][2, row], {}
        if origin == "primary":
            model -= self.states["primary"][2, row]
        if origin == "observer":
            years = (rows["time"][row] - self.trend_mjd) / YEAR_DAYS
            terms = {
                f"{instrument}.offset": 1,
                "trend.slope": years,
                "trend.curvature": years**2 / 2,
            }
        for indicator in rows.indicators:
            level = rows[f"activity_{indicator}"]
            if np.isfinite(level[row]):
                mean = np.nanmean(level[rows["instrument"] == instrument])
                terms[f"{instrument}.{indicator}.activity"] = level[row] - mean
        variance = rows["rv_err"][row] ** 2 + self.values[f"{instrument}.jitter"] ** 2
        return [rows["rv"][row] - model], variance, terms

    def _position(self, row):
        rows, instrument = self.rows, self.rows["instrument"][row]
        north, east, _ = (self.states[rows["body"][row]] - self.states["primary"])[:, row]
        sep = np.hypot(east, north) / self.values.get(f"{instrument}.plate_scale", 1)
        angle = np.arctan2(east, north) - np.radians(self.values.get(f"{instrument}.true_north", 0))
        model = {"ra": sep * np.sin(angle), "dec": sep * np.cos(angle), "sep": sep}
        missed = {name: rows[name][row] - value for name, value in model.items()}
        missed["pa"] = (rows["pa"][row] - np.degrees(angle) + 180) % 360 - 180
        names = [name for name, value in missed.items() if np.isfinite(value)]
        jitter = self.values.get(f"{instrument}.astrometric_jitter", 0)
        lever = rows["sep"][row] if "sep" in names else sep
        added = [np.degrees(jitter / lever) if name == "pa" else jitter for name in names]
        stated = _covariance([rows[f"{name}_err"][row] for name in names], rows["corr"][row])
        return [missed[name] for name in names], stated + np.diag(added) ** 2, {}

    def _proper_motions(self, rows):
        model = self.bodies.proper_motions(rows["time"][::2], rows["time_dec"][::2])
        errors = np.column_stack([rows["pmra_err"], rows["pmdec_err"]])
        terms = {"barycentre.pmra": np.tile([1, 0], 3), "barycentre.pmdec": np.tile([0, 1], 3)}
        measured = np.column_stack([rows["pmra"], rows["pmdec"]]).ravel()
        return measured - model, block_diag(*map(_covariance, errors, rows["corr"])), terms

    @property
    def chi2(self):
        return self.residuals @ np.linalg.solve(self.covariance, self.residuals)

    def linear_terms(self, priors):
        """The mean and covariance of the terms in `priors`: each (mean, sigma), or None if flat."""
        design = np.array([self.design[name] for name in priors]).reshape(-1, len(self.residuals))
        centre, sigma = np.reshape([one or (0, np.inf) for one in priors.values()], (-1, 2)).T
        weighted = np.linalg.solve(self.covariance, design.T).T
        covariance = np.linalg.inv(weighted @ design.T + np.diag(sigma**-2))
        return covariance @ (weighted @ self.residuals + centre / sigma**2), covariance

    def log_likelihood(self, priors):
        """Integrated over those terms: likelihood times prior over posterior, at any value."""
        mean, covariance = self.linear_terms(priors)
        left = self.residuals - sum(x * self.design[n] for n, x in zip(priors, mean, strict=True))
        total = -0.5 * left @ np.linalg.solve(self.covariance, left)
        total -= 0.5 * np.linalg.slogdet(2 * np.pi * self.covariance)[1]
        for value, prior in zip(mean, priors.values(), strict=True):
            total += multivariate_normal.logpdf(value, prior[0], prior[1] ** 2) if prior else 0
        return total + 0.5 * np.linalg.slogdet(2 * np.pi * covariance)[1]
