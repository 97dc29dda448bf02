"""The likelihood under a Gaussian process, beside celerite2's.

    python benchmarks/noise.py

Times are CPU times. Ours is the cost within a batch, which is how a fit calls it.
"""

import celerite2
import numpy as np
from running import microseconds

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations
from exosoft_core.settings.loading import validate
from exosoft_core.settings.schema import SystemSettings

TERMS = {
    "oscillator": lambda jitter, sigma, rho, quality: celerite2.terms.SHOTerm(
        sigma=sigma, rho=rho, Q=quality
    ),
    "rotation": lambda jitter, sigma, period, quality, excess, fraction: (
        celerite2.terms.RotationTerm(sigma=sigma, period=period, Q0=quality, dQ=excess, f=fraction)
    ),
}


def likelihood(kernel: str, count: int) -> None:
    """Each point has its own kernel, so both codes factorise for each."""
    generator = np.random.default_rng(1)
    days, errors = np.sort(generator.uniform(0, 2 * count, count)), generator.uniform(1, 2, count)
    values = generator.normal(0, 5, count)
    rows = Observations.from_columns(
        kind="rv", instrument="one", body="primary", time=days, rv=values, rv_err=errors
    )
    written = {
        "instruments": {"one": {"offset": 0}},
        "noise": {"spots": {"kernel": kernel, "amplitude": {"range": [1, 30]}}},
    }
    posterior = Problem(validate(SystemSettings, written, ""), rows).posterior
    points = posterior.draw_prior(1024, generator)

    def theirs(point) -> float:
        process = celerite2.GaussianProcess(TERMS[kernel](*point))
        process.compute(days, diag=errors**2 + point[0] ** 2, check_sorted=False)
        return process.log_likelihood(values)

    expected = [theirs(point) for point in points[:50]]
    np.testing.assert_allclose(posterior.log_likelihood(points[:50]), expected, rtol=1e-6)
    peer = microseconds(lambda: [theirs(point) for point in points[:50]], 50)
    ours = microseconds(lambda: posterior.log_likelihood(points), len(points))
    print(f"| `{kernel}` | {count:,} | {peer:.3g} | {ours:.3g} | {peer / ours:.0f} |")


if __name__ == "__main__":
    print("| Kernel | Rows | celerite2, µs | Ours, µs | Times as fast |\n|---|--:|--:|--:|--:|")
    for kernel in TERMS:
        for count in (200, 2000):
            likelihood(kernel, count)
