"""Gaussian processes as the textbooks write them: one dense matrix, and one solve."""

import numpy as np
from model.systems import rv
from scipy import linalg, special
from wide import Wide

PLANET = """
companions:
  b: {semi_amplitude: {range: [0, 10]}, period: {range: [3 d, 30 d]},
      eccentricity: {range: [0, 0.5]}}
"""
SHAPES = {
    "quasi_periodic": "period: {range: [8, 30]}, decay: {range: [3, 40]}",
    "quasi_periodic_linear": "period: {range: [8, 30]}, decay: {range: [3, 40]}",
    "rotation": "period: {range: [8, 30]}",
    "oscillator": "period: {range: [8, 30]}, quality: {range: [0.1, 4]}",
    "matern32": "decay: {range: [3, 40]}",
    "matern52": "decay: {range: [3, 40]}",
}


def process(kernel, more="amplitude: {range: [1, 20]}"):
    return f"{{kernel: {kernel}, {SHAPES[kernel]}, {more}}}"


def seasons(count, seed=1, level=0.0, **cells):
    """Unsorted RVs in three seasons, of which two share an instant."""
    random = np.random.default_rng(seed)
    times = 58000 + random.uniform(0, 90, count) + 365 * random.integers(0, 3, count)
    times[-1] = times[0]
    return rv(times, level + random.normal(0, 6, count), random.uniform(1, 3, count), **cells)


def indicator(name, times, instrument="spec", level=0.0):
    random = np.random.default_rng(len(times))
    return Wide.from_columns(
        kind="indicator",
        time=times,
        instrument=instrument,
        body="primary",
        indicator=name,
        value=level + random.normal(0, 3, len(times)),
        value_err=random.uniform(0.5, 1, len(times)),
    )


def _oscillator(lag, period, quality):
    roots = np.roots([1, 2 * np.pi / period / quality, (2 * np.pi / period) ** 2]).astype(complex)
    shares = np.array([roots[1], -roots[0]]) / (roots[1] - roots[0])
    return np.exp(lag[..., None] * roots) @ shares


def _decaying(kernel, lag, of):
    """For lags from 0 up, but analytic, so that it can be differentiated."""
    if kernel == "quasi_periodic":
        periodic = np.sin(np.pi * lag / of["period"]) ** 2 / (2 * of["smoothness"] ** 2)
        return np.exp(-(lag**2) / (2 * of["decay"] ** 2) - periodic)
    if kernel == "quasi_periodic_linear":
        x, mu = 1.0907260149419182 * lag / of["decay"], 1.326644517327145
        envelope = 1 + (1 - 2 / mu**2) / 3 * (np.cos(mu * x) - 1) + np.sin(mu * x) / mu
        orders = np.arange(-3, 4)
        shares = special.ive(orders, 1 / (4 * of["smoothness"] ** 2))
        periodic = np.cos(2 * np.pi * lag[..., None] * orders / of["period"]) @ shares
        return np.exp(-x) * envelope * periodic / shares.sum()
    if kernel == "oscillator":
        return _oscillator(lag, of["period"], of["quality"])
    if kernel == "rotation":
        first, second = 0.5 + of["quality"] + of["quality_excess"], 0.5 + of["quality"]
        total = _oscillator(lag, of["period"] * np.sqrt(1 - 0.25 / first**2), first)
        half = _oscillator(lag, of["period"] / 2 * np.sqrt(1 - 0.25 / second**2), second)
        return (total + of["harmonic_fraction"] * half) / (1 + of["harmonic_fraction"])
    x = np.sqrt(3 if kernel == "matern32" else 5) * lag / of["decay"]
    return (1 + x + (kernel == "matern52") * x**2 / 3) * np.exp(-x)


def _derivatives(kernel, lag, of, radius=0.02):
    """The first two, by Cauchy's integral."""
    turns = np.exp(2j * np.pi * np.arange(8) / 8)
    around = _decaying(kernel, np.abs(lag)[..., None] + radius * turns, of)
    once, twice = (np.real(around @ (radius * turns) ** -order) * order / 8 for order in (1, 2))
    return once * np.sign(lag), twice


def _strength(given, of, instrument, indicator, key):
    if indicator:
        return of.get(f"{indicator}.{key.replace('amplitude', 'coefficient')}", 0.0)
    if given["instruments"] and instrument not in given["instruments"]:
        return 0.0
    return of.get(f"{instrument}.{key}", of.get(key, 0.0))


def process_matrix(settings, values, times, instruments, indicators):
    total = np.zeros((len(times), len(times)))
    for name, given in settings["noise"].items():
        of = {key.removeprefix(f"{name}."): one for key, one in values.items() if name in key}
        a, b = (
            np.array(
                [
                    _strength(given, of, *row, key)
                    for row in zip(instruments, indicators, strict=True)
                ]
            )
            for key in ("amplitude", "derivative_amplitude")
        )
        lag = np.subtract.outer(times, times)
        total += np.outer(a, a) * np.real(_decaying(given["kernel"], np.abs(lag), of))
        if b.any():
            once, twice = _derivatives(given["kernel"], lag, of)
            b = b / np.sqrt(-twice[0, 0])
            total += (np.outer(b, a) - np.outer(a, b)) * once - np.outer(b, b) * twice
    return total


def values_at(posterior, point):
    return {name: one[0] for name, one in posterior.parameters(point[None]).items()}


def covariance_of(posterior, point):
    """Of all the measured values, in the order of the residuals."""
    values, terms = values_at(posterior, point), posterior.system.terms.values()
    times, instruments, bodies = (
        np.concatenate([term.rows[name] for term in terms])
        for name in ("time", "instrument", "body")
    )
    indicators = np.concatenate([term.rows["indicator"] for term in terms])
    covered = bodies == "primary"
    matrix = process_matrix(posterior.system.given, values, times, instruments, indicators)
    errors = np.concatenate([term.errors for term in terms])
    jitters = np.array([values[name] for term in terms for name in term.jitters])
    return matrix * np.outer(covered, covered) + np.diag(errors**2 + jitters**2)


def log_likelihood(posterior, point):
    """With flat priors on the linear terms, which are integrated out."""
    linear = posterior.system.linear
    residual = linear.measured - posterior.predict(point[None])[0]
    factor = np.linalg.cholesky(covariance_of(posterior, point))
    design = linalg.solve_triangular(factor, linear.matrix(linear.names), lower=True)
    left = linalg.solve_triangular(factor, residual, lower=True)
    left -= design @ np.linalg.lstsq(design, left)[0]
    log_determinants = 2 * np.log(factor.diagonal()).sum() + np.linalg.slogdet(design.T @ design)[1]
    return -(left @ left + log_determinants + np.subtract(*design.shape) * np.log(2 * np.pi)) / 2
