"""As the paper did: PyAstronomy's data for systems of every kind, fitted from wide priors."""

import numpy as np
import pytest
from model.systems import fitted, image, problem_of, rv

from exosoft_core.core.orbits.angles import wrap
from exosoft_core.results.checks.convergence import assess
from suites.verification.keplerian import observables

KEYS = ("mass", "period", "eccentricity", "inclination", "ascending_node", "omega")
# The companion's elements, and the years over which it is observed.
SYSTEMS = {
    "hot Jupiter": ((1e-3, 0.0116, 0.05, 85, 310, 200), 0.3),
    "eccentric retrograde planet": ((5e-3, 4, 0.85, 140, 20, 300), 9),
    "nearly face-on brown dwarf": ((0.05, 15, 0.3, 15, 170, 80), 20),
    "edge-on white dwarf": ((0.6, 2, 0.5, 90, 250, 140), 5),
    "part of an equal-mass binary": ((1.0, 80, 0.4, 60, 120, 30), 45),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SYSTEMS)
def test_the_elements_are_recovered(name):
    elements, years = SYSTEMS[name]
    truth = {f"b.{key}": value for key, value in zip(KEYS, elements, strict=True)}
    truth |= {"primary.mass": 1.0, "parallax": 50.0}
    random = np.random.default_rng(1)
    mjd = 55000 + 365.25 * years * random.uniform(-0.5, 0.5, 40)
    cells = {}
    for column, exact in observables(truth | {"b.periastron_time": 55000}, "b", mjd).items():
        error = 0.03 * np.abs(exact).mean()
        cells |= {column: random.normal(exact, error), f"{column}_err": error}
    velocities = rv(mjd, cells.pop("rv"), cells.pop("rv_err"))
    settings = (
        "parallax: {measured: [50, 0.2]}\ncompanions: {b: }\ninstruments: {spec: {jitter: 0}}"
    )
    stored = fitted(problem_of(settings, velocities, image("b", mjd, **cells)))
    assert assess(stored)["reasons"] == []
    for quantity, value in truth.items():
        misses = wrap(stored.draws[quantity] - value)
        assert abs(misses.mean()) < 4 * misses.std(), quantity
        assert "mass" not in quantity or misses.std() < 0.2 * value, quantity
