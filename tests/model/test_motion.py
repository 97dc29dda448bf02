"""Every kind reads the bodies' states from one source of motion, whichever that is."""

import numpy as np
import pytest
from model.systems import CHECK, fixing, hgca, image, problem_of, rv

from exosoft_core.core.model.paths import Paths
from exosoft_core.core.motion.schedule import Reads, Schedule
from exosoft_core.core.motion.sources import Tabulated, compile_motion

OUTER = {"mass": 0.1, "period": 90, "eccentricity": 0.4, "inclination": 40, "omega": 100}
OUTER |= {"ascending_node": 200, "periastron_time": 55000}
MJD = np.linspace(50000, 60000, 7)
NO_PARAMETERS = np.empty((1, 0))


@pytest.fixture
def posterior():
    settings = fixing(CHECK | {f"C.{key}": value for key, value in OUTER.items()})
    return problem_of(settings, rv(), image("B"), image("C"), hgca()).posterior


@pytest.mark.parametrize("from_primary", [False, True])
@pytest.mark.parametrize("body", ["B", "C"])
def test_keplers_parts_add_up_to_the_whole(posterior, body, from_primary):
    paths = Paths(posterior, NO_PARAMETERS, body, from_primary)
    for read in (paths.offsets_mas, paths.velocities):
        np.testing.assert_allclose(read(MJD, ["B"]) + read(MJD, ["C"]), read(MJD), rtol=1e-12)
        assert not read(MJD, []).any()


def test_keplers_barycentre_stays_still(posterior):
    masses = {"primary": 1.0, "B": 0.5, "C": 0.1}
    paths = {body: Paths(posterior, NO_PARAMETERS, body) for body in masses}
    for read in (Paths.offsets_mas, Paths.velocities):
        weighted = np.array([mass * read(paths[body], MJD) for body, mass in masses.items()])
        assert np.abs(weighted.sum(axis=0)).max() < 1e-12 * np.abs(weighted).max()


def tabulated(posterior, mjd):
    paths = [Paths(posterior, NO_PARAMETERS, body) for body in ("primary", "B", "C")]
    offsets = np.array([one.offsets_mas(mjd)[0] for one in paths]).T
    velocities = np.array([one.velocities(mjd)[0] for one in paths]).T
    states = np.stack([offsets.imag, offsets.real, velocities], axis=-1)
    return Tabulated(mjd, states, np.array([1.0, 0, 0]))


def test_a_table_of_keplers_states_gives_every_kind_the_same_values(posterior):
    source = tabulated(posterior, Tabulated.instants(posterior.system.schedule))
    direct, read = posterior.predict(NO_PARAMETERS), posterior.predict(NO_PARAMETERS, source)
    # A table's line is fitted to twelve instants, and Kepler's in closed form.
    np.testing.assert_allclose(read, direct, rtol=1e-3)
    still = Tabulated(source.mjd, 0 * source.states, source.lights)
    assert not posterior.predict(NO_PARAMETERS, still).any()


def test_a_table_has_no_parts_and_no_other_epochs(posterior):
    source = tabulated(posterior, MJD)
    for mjd, only, message in ((MJD, ["B"], "do not add"), (MJD + 1, None, "lacks an epoch")):
        schedule = Schedule(["B", "C"], 55000.0)
        schedule.register(Reads.VELOCITY, "primary", mjd, only=only)
        with pytest.raises(ValueError, match=message):
            compile_motion(source, schedule)
