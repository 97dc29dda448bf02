"""A fixed set of stars whose planets are known, for counting_heuristics.py.

Each simulated family holds the situation that some special case is meant for, or the planets that
one might wrongly condemn.
"""

from collections.abc import Callable
from typing import NamedTuple
from zlib import crc32

import numpy as np

from examples import PROJECT
from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations
from exosoft_core.settings.loading import validate
from exosoft_core.settings.schema import SystemSettings
from exosoft_core.settings.target import Target

START, YEAR = 58000.0, 365.25
CYCLES = (YEAR, YEAR / 2, YEAR / 3, 29.53059, 1.0, 0.99727, 0.5, 0.498635)


class Star(NamedTuple):
    problem: Problem
    planets: tuple[float, ...]
    """Their periods in days."""
    impostor: str
    """What any other signal should be called, or "" if no one word is right."""
    up_to: int


class Sky:
    """Nights in seasons of eight months, with errors of 1 m/s, to which signals are added."""

    def __init__(self, family: str, number: int):
        self.number, self.generator = (
            number,
            np.random.default_rng([crc32(family.encode()), number]),
        )
        self.planets: list[float] = []
        self.observe((50, 80, 120)[number % 3])

    def observe(self, count: int, years: float = 3, hours: float = 3, exposures: int = 1) -> None:
        days = np.arange(int(YEAR * years))
        days = np.sort(self.generator.choice(days[days % YEAR < 240], count, replace=False))
        nights = START + days + self.generator.uniform(-hours, hours, count) / 24
        self.mjd = (nights[:, None] + np.arange(exposures) / 100).ravel()
        self.velocity = self.noise()

    def noise(self) -> np.ndarray:
        return self.generator.standard_normal(len(self.mjd))

    def between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.generator.random())

    def wave(self, days: float, shift: np.ndarray | float = 0.0) -> np.ndarray:
        return np.cos(2 * np.pi * (self.mjd / days + self.generator.random()) + shift)

    def planet(self, days: float, amplitude: float, eccentricity: float = 0.05) -> np.ndarray:
        turns, omega = self.generator.random(2)
        mean = 2 * np.pi * ((self.mjd / days + turns) % 1)
        anomaly = np.full(len(mean), np.pi)
        for _ in range(30):
            miss = anomaly - eccentricity * np.sin(anomaly) - mean
            anomaly -= miss / (1 - eccentricity * np.cos(anomaly))
        true = 2 * np.arctan(np.sqrt((1 + eccentricity) / (1 - eccentricity)) * np.tan(anomaly / 2))
        signal = amplitude * np.cos(true + 2 * np.pi * omega)
        self.planets.append(days)
        self.velocity += signal
        return signal

    def process(self, decay_days: float, rotation_days: float = np.inf) -> np.ndarray:
        lags = np.abs(self.mjd[:, None] - self.mjd)
        correlation = np.exp(-lags / decay_days) * np.cos(2 * np.pi * lags / rotation_days)
        return np.linalg.cholesky(correlation + 1e-9 * np.eye(len(lags))) @ self.noise()

    def star(
        self, impostor: str = "", more: int = 0, settings: dict | None = None, **cells
    ) -> Star:
        """`more` is how many signals a search may add beyond the planets. Fewer saves time."""
        usual = {
            "rv_err": 1.0,
            "instrument": "one",
            "body": "primary",
            "relative_to": "observer",
        }
        rows = Observations.from_columns("rv", time=self.mjd, rv=self.velocity, **(usual | cells))
        written = {"search": {"period": {"range": ["0.45 d", "10000 d"]}}} | (settings or {})
        problem = Problem(validate(SystemSettings, written, "benchmark"), rows)
        return Star(problem, tuple(self.planets), impostor, len(self.planets) + more)


FAMILIES: dict[str, tuple[Callable[[Sky], Star], int]] = {}


def family(count: int) -> Callable:
    return lambda make: FAMILIES.setdefault(make.__name__, (make, count))


@family(18)
def planet(sky: Sky) -> Star:
    sky.planet(sky.between(2, 600), sky.between(1.2, 4))
    return sky.star()


@family(3)
def planet_under_two_days(sky: Sky) -> Star:
    sky.planet(sky.between(0.55, 1.9), sky.between(1.5, 4))
    return sky.star()


@family(3)
def two_planets_in_resonance(sky: Sky) -> Star:
    sky.planet(days := sky.between(20, 200), 6)
    sky.planet(days / 2, sky.between(3, 6))
    return sky.star()


@family(3)
def giant_and_small_planet(sky: Sky) -> Star:
    sky.planet(sky.between(100, 900), 30, 0.3)
    sky.planet(sky.between(3, 60), 1.5)
    return sky.star()


@family(3)
def giant_near_a_year(sky: Sky) -> Star:
    sky.planet((335, 400, 190)[sky.number], 50)
    return sky.star()


@family(4)
def eccentric_planet(sky: Sky) -> Star:
    sky.planet(sky.between(10, 300), sky.between(4, 20), sky.between(0.6, 0.9))
    return sky.star()


@family(3)
def perturbed_giant(sky: Sky) -> Star:
    """Its amplitude drifts by a tenth, as a neighbour's pull might make it."""
    sky.velocity += sky.planet(sky.between(10, 60), 30) * (sky.mjd - sky.mjd.mean()) / 10_000
    return sky.star(more=1)


@family(2)
def giant_at_half_the_rotation(sky: Sky) -> Star:
    sky.planet(days := sky.between(5, 20), 40)
    return sky.star(activity_index=3 * sky.wave(2 * days) + sky.noise())


@family(8)
def planet_with_daily_aliases(sky: Sky) -> Star:
    sky.observe(40, hours=0.4)
    sky.planet(sky.between(3, 90), sky.between(1.6, 2.5))
    return sky.star("alias")


@family(6)
def planet_and_errors_too_small(sky: Sky) -> Star:
    sky.planet(sky.between(3, 90), 3 if sky.number < 3 else 1.5)
    errors = np.where(sky.generator.random(len(sky.mjd)) < 0.06, 0.05, 1.0)
    return sky.star(rv_err=errors)


@family(16)
def eccentric_planet_in_few_nights(sky: Sky) -> Star:
    sky.observe(20 + 2 * sky.number)
    sky.planet(sky.between(5, 600), sky.between(6, 30), sky.between(0.6, 0.9))
    return sky.star(more=-1)


@family(16)
def planet_in_very_few_nights(sky: Sky) -> Star:
    sky.observe(9 + sky.number // 2)
    sky.planet(sky.between(3, 2000), sky.between(8, 60), 0.15)
    return sky.star(more=-1)


@family(20)
def giant_and_small_planet_in_few_nights(sky: Sky) -> Star:
    sky.observe((11, 20, 25, 30, 40)[sky.number % 5])
    sky.planet(sky.between(100, 900), 60, sky.between(0.05, 0.5))
    sky.planet(sky.between(30, 1000), sky.between(2, 6))
    return sky.star(more=-1)


@family(12)
def two_planets_with_daily_aliases(sky: Sky) -> Star:
    sky.observe(45, hours=0.7)
    sky.planet(sky.between(3, 90), 4)
    sky.planet(sky.between(3, 90), 2.5)
    return sky.star("alias", -2)


@family(12)
def planet_in_several_exposures(sky: Sky) -> Star:
    """In few nights or in many, with no noise in common."""
    sky.observe((9, 16, 30)[sky.number % 3], years=1, exposures=4)
    sky.planet(sky.between(3, 90), sky.between(1.2, 2.5))
    return sky.star(more=-1)


@family(8)
def few_clumped_nights(sky: Sky) -> Star:
    sky.observe(count := 8 + sky.number, years=1, exposures=5)
    sky.velocity += 2 * np.repeat(sky.noise()[:count], 5)
    return sky.star("activity")


@family(16)
def weak_planets_in_several_exposures(sky: Sky) -> Star:
    sky.observe(30, years=1, exposures=2 + sky.number % 2)
    for _ in range(3):
        sky.planet(sky.between(3, 90), sky.between(1, 1.8))
    return sky.star(more=-3)


@family(6)
def planet_under_two_days_at_one_hour(sky: Sky) -> Star:
    sky.observe(50, hours=0.6)
    sky.planet(sky.between(0.7, 1.5), sky.between(1.6, 3))
    return sky.star("alias")


@family(12)
def planet_in_short_seasons(sky: Sky) -> Star:
    """Its yearly aliases fit about as well."""
    sky.mjd = START + np.sort(YEAR * (np.arange(36) % 3) + sky.generator.uniform(0, 14, 36))
    sky.velocity = sky.noise()
    sky.planet(sky.between(3, 9), 4)
    return sky.star("alias")


@family(6)
def weak_planets_in_resonance(sky: Sky) -> Star:
    sky.observe(120)
    sky.planet(days := sky.between(30, 500), 2.5)
    sky.planet(days / 2, 2)
    return sky.star()


@family(3)
def giant_across_instruments(sky: Sky) -> Star:
    sky.observe(100)
    sky.planet(sky.between(600, 1000), 40)
    runs = ((sky.mjd - START) // (YEAR / 3)).astype(int)
    return sky.star(instrument=np.char.add("run", runs.astype(str)))


@family(16)
def very_eccentric_planet(sky: Sky) -> Star:
    sky.observe(60 + 5 * sky.number)
    sky.planet(sky.between(10, 300), sky.between(8, 30), sky.between(0.88, 0.96))
    return sky.star(more=-1)


@family(12)
def giant_slower_than_the_data(sky: Sky) -> Star:
    sky.planet(sky.between(1200, 3000), 1000, sky.between(0.2, 0.7))
    return sky.star(more=-1)


@family(10)
def two_giants_in_very_few_nights(sky: Sky) -> Star:
    sky.observe(9 + sky.number % 4)
    sky.planet(sky.between(300, 900), 300)
    sky.planet(sky.between(30, 300), 20)
    return sky.star(more=-1)


@family(9)
def white_noise(sky: Sky) -> Star:
    return sky.star()


@family(2)
def errors_far_too_large(sky: Sky) -> Star:
    """What is left is the rounding of a model, and no signal."""
    sky.velocity = 0.02 * (sky.velocity + sky.wave(sky.between(5, 50)))
    return sky.star(settings={"instruments": {"default": {"jitter": 0}}})


@family(3)
def process_too_strong(sky: Sky) -> Star:
    sky.observe(80, years=1)
    red = {"kernel": "matern32", "amplitude": 20, "decay": "15 d"}
    return sky.star(settings={"noise": {"red": red}, "instruments": {"default": {"jitter": 0}}})


@family(4)
def nightly_clumps(sky: Sky) -> Star:
    sky.observe(35, years=2, exposures=4)
    sky.velocity += 2 * np.repeat(sky.noise()[:35], 4)
    return sky.star("activity", 1)


@family(20)
def spots(sky: Sky) -> Star:
    rotation = sky.between(8, 40)
    sky.velocity += 3 * sky.process(rotation * sky.between(4, 20), rotation)
    return sky.star("activity", 1)


@family(12)
def spots_at_one_hour(sky: Sky) -> Star:
    """Noise that is not white may favour a daily alias by chance."""
    sky.observe(50, hours=1.5)
    rotation = sky.between(10, 60)
    sky.velocity += 2 * sky.wave(rotation) + sky.process(5 * rotation, rotation)
    return sky.star("", 1)


@family(3)
def long_lived_spots(sky: Sky) -> Star:
    rotation = sky.between(8, 40)
    sky.velocity += 3 * sky.process(1500, rotation)
    return sky.star("activity", 2)


@family(6)
def spots_and_indicator(sky: Sky) -> Star:
    """The RVs follow a harmonic of a rotation at another latitude, and the indicator flares."""
    rotation = sky.between(8, 30)
    sky.velocity += 2.5 * sky.wave(rotation * (1, 1.012)[sky.number % 2] / (1 + sky.number // 2))
    flares = 40.0 * (sky.generator.random(len(sky.mjd)) < 0.04)
    return sky.star("activity", 1, activity_index=2 * sky.wave(rotation) + sky.noise() + flares)


@family(2)
def magnetic_cycle(sky: Sky) -> Star:
    sky.velocity += 3 * sky.wave(days := sky.between(500, 900))
    return sky.star("activity", 1, activity_index=2 * sky.wave(days) + sky.noise())


@family(18)
def red_noise(sky: Sky) -> Star:
    sky.velocity += 3 * sky.process(sky.between(15, 100))
    return sky.star("activity", 1)


@family(len(CYCLES))
def calendar(sky: Sky) -> Star:
    sky.observe(80, hours=4)
    sky.velocity += 2.5 * sky.wave(CYCLES[sky.number])
    return sky.star("alias", 1)


@family(4)
def loud_daily_fault(sky: Sky) -> Star:
    sky.observe(80, hours=4)
    sky.velocity += 10 * sky.wave(CYCLES[4 + sky.number])
    return sky.star("alias", 1)


@family(3)
def drift(sky: Sky) -> Star:
    sky.velocity += 12 * sky.wave(sky.between(2500, 6000))
    return sky.star("trend", 1)


@family(8)
def slow_change_at_one_hour(sky: Sky) -> Star:
    """Its daily aliases fit as well as it does."""
    sky.observe(50, hours=0.3)
    sky.velocity += 2.5 * sky.process(sky.between(100, 400))
    return sky.star("", 1)


@family(4)
def drifting_instruments(sky: Sky) -> Star:
    """A new one in each half of a season, and each drifts."""
    sky.observe(120)
    runs = ((sky.mjd - START) // (YEAR / 3)).astype(int)
    slopes = 0.03 * np.sin(2.0 * runs / (1 + sky.number % 2) / 1.5 + sky.number)
    sky.velocity += slopes * ((sky.mjd - START) % (YEAR / 3) - 60)
    return sky.star("trend", 1, instrument=np.char.add("run", runs.astype(str)))


@family(3)
def one_instrument_only(sky: Sky) -> Star:
    first = np.arange(len(sky.mjd)) % 3 > 0
    sky.velocity += 3.5 * sky.wave(sky.between(5, 80)) * first
    return sky.star("activity", 1, instrument=np.where(first, "one", "two"))


@family(4)
def weak_in_one_instrument_only(sky: Sky) -> Star:
    sky.observe(200)
    first = np.arange(len(sky.mjd)) % 2 > 0
    sky.velocity += 1.5 * sky.wave(sky.between(5, 80)) * first
    return sky.star("activity", 1, instrument=np.where(first, "one", "two"))


@family(3)
def late_onset(sky: Sky) -> Star:
    sky.velocity += 3 * sky.wave(sky.between(5, 120)) * np.where(sky.mjd > START + 365, 1, 0.2)
    return sky.star("activity", 1)


@family(4)
def bad_nights(sky: Sky) -> Star:
    sky.velocity[sky.generator.choice(len(sky.mjd), 2 + sky.number % 2, replace=False)] += 12
    return sky.star("activity", 1)


@family(3)
def giant_with_a_harmonic(sky: Sky) -> Star:
    """As from tides, or from a blended spectrum."""
    sky.planet(days := sky.between(10, 90), 30)
    sky.velocity += 2 * sky.wave(days / (3 + sky.number % 2))
    return sky.star("alias", 1)


@family(3)
def giant_with_a_yearly_error(sky: Sky) -> Star:
    """The scale of the RVs changes with the season."""
    sky.velocity += sky.planet(sky.between(10, 60), 30) * 0.15 * sky.wave(YEAR)
    return sky.star("alias", 1)


def _built(written: dict) -> Problem:
    return build_problem(
        validate(Target, written | {"search": written.get("search", {})}, "benchmark"), PROJECT
    )


@family(4)
def scanned(sky: Sky) -> Star:
    """Two with a planet, and two with a fault that follows the precession of Gaia's axis."""
    scans = {"kind": "gaia", "position": [120, 40 + 10 * sky.number], "noise": 0.05}
    simulation = {"data": {"gaia": scans}, "truth": {"parallax": 40.0}, "seed": sky.number}
    problem = _built({"simulation": simulation, "primary": {"mass": 0.5}})
    rows, days = problem.observations.of_kind("gaia"), (200.0, 700.0, 63.12, 63.12)[sky.number]
    [term] = problem.system.terms.values()
    sky.mjd = rows["time"]
    wobble = 0.08 * (
        term.directions[:, 0] * sky.wave(days) + term.directions[:, 1] * sky.wave(days)
    )
    moved = Observations.of(rows.changed({"abscissa": rows["abscissa"] + wobble}))
    return Star(Problem(problem.settings, moved), (days,) * (sky.number < 2), "alias", 1)


REAL = {
    "51peg": ((4.2308,), 0.5, "", 2),
    "hd164922": ((12.46, 41.76, 75.8, 1198), 1.5, "", 4),
    "k2_131": ((0.3693,), 0.3, "activity", 3),
    "hd4747": ((12_100,), 0.5, "", 1),
}
"""Their published companions' periods, the shortest that is searched, and the rest of a Star."""
NAMES = [*REAL, *(f"{name}_{n}" for name, (_, count) in FAMILIES.items() for n in range(count))]


def star(name: str) -> Star:
    if name not in REAL:
        family, _, number = name.rpartition("_")
        return FAMILIES[family][0](Sky(family, int(number)))
    periods, shortest_days, *rest = REAL[name]
    search = {"period": {"range": [f"{shortest_days} d", "50000 d"]}}
    return Star(_built({"data": {"rv": f"data/{name}/rv.ecsv"}, "search": search}), periods, *rest)
