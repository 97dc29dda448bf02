"""The fixed stars of `sampler_heuristics.py`: the project's real ones, and simulated ones."""

from typing import Any

import yaml

from examples import PROJECT, example
from exosoft_core.assembly.building import build_problem
from exosoft_core.assembly.problem import Problem
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target

_ELEMENTS = ("mass", "period", "eccentricity", "omega", "periastron_time")
_ELEMENTS += ("inclination", "ascending_node")
_KNOWN = "parallax: {measured: [50, 0.1]}\nprimary: {mass: {measured: [1, 0.05]}}\n"
_NO_JITTER = "instruments: {default: {jitter: 0}}\n"


def _rows(kind: str, count: int, days: float, noise: float, **keys: Any) -> dict[str, Any]:
    epochs = {"start": 59000 - days, "end": 59000, "count": count, "spacing": "random"}
    return {"kind": kind, "epochs": epochs, "noise": noise} | keys


def _orbit(name: str, *elements: float | str) -> dict[str, Any]:
    values = (*elements, *(40, 57500, 90, 120)[len(elements) - 3 :])
    return {f"{name}.{key}": value for key, value in zip(_ELEMENTS, values, strict=True)}


def _star(data: list[dict[str, Any]], truth: dict[str, Any], text: str = _KNOWN) -> dict[str, Any]:
    names = [name.partition(".")[0] for name in truth if name.endswith(".omega")]
    simulation = {
        "data": {f"data{index}": entry for index, entry in enumerate(data)},
        "truth": {"primary.mass": 1, "parallax": 50} | truth,
    }
    usual = {"companions": {name: {} for name in names}, "simulation": simulation}
    return usual | yaml.safe_load(text)


_TWO = _orbit("b", "0.5 Mjup", "61 d", 0.2, 200) | _orbit("c", "1 Mjup", "900 d", 0.3, 100)
_SPOTS = {"data0.jitter": 1, "spots.amplitude": 6, "spots.period": "21 d"}
_SPOTS |= {"spots.decay": "40 d", "spots.smoothness": 0.6}
_ARCS = {"b": (45, 56000), "c": (110, 40000), "d": (230, 20000), "e": (480, 0)}
_GAIA = {"kind": "gaia", "position": [210, 32], "noise": 0.05}


def _imaged(names: str) -> dict[str, Any]:
    truth, text = {}, {name: {"mass": 0, "period": {"range": [10, 1000]}} for name in names}
    for name in names:
        truth |= _orbit(name, 0, _ARCS[name][0], 0.1, 40, _ARCS[name][1], 30)
    data = [_rows("astrometry", 8, 4000, 4, body=name) for name in names]
    return _star(data, truth, _KNOWN + yaml.safe_dump({"companions": text}))


TARGETS = {
    "short arc": _star([_rows("astrometry", 6, 700, 3)], _orbit("b", 0, 300, 0.3, 40, 57500, 140)),
    "visual binary": _star(
        [_rows("astrometry", 15, 9000, 1)], _orbit("b", 0, 1.7, 0.7, 40, 57500, 120)
    ),
    "one image": _star(
        [_rows("rv", 30, 5000, 5), _rows("astrometry", 1, 100, 4)],
        _orbit("b", 0.05, 9, 0.4, 40, 57500, 50),
    ),
    "acceleration": _star(
        [_rows("rv", 40, 4000, 3), {"kind": "hgca", "noise": 0.05}],
        _orbit("b", 0.1, 90, 0.3, 40, 50000, 130),
    ),
    "gaia": _star([_GAIA], _orbit("b", "10 Mjup", 1.6, 0.3, 40, 57500, 60)),
    "double-lined": _star(
        [_rows("rv", 30, 3000, 500), _rows("rv", 30, 3000, 800, body="b", instrument="data0")],
        _orbit("b", 0.6, 0.05, 0.3, 110, 56000, 55),
        _NO_JITTER,
    ),
    "eccentric": _star(
        [_rows("rv", 50, 6000, 3)], _orbit("b", "6.2 Mjup", "5000 d", 0.85, 40, 56000)
    ),
    "one periastron": _star([_rows("rv", 60, 7000, 3)], _orbit("b", "3 Mjup", 75, 0.84, 40, 58100)),
    "trend": _star([_rows("rv", 60, 5000, 3)], _orbit("b", 0.05, 40, 0.4, 40, 52000)),
    "sparse": _star(
        [_rows("rv", 7, 1000, 3000)],
        _orbit("b", 0.75, "2.7738 d", 0.02),
        _KNOWN
        + _NO_JITTER
        + "companions: {b: {period: {range: [1 d, 100 d]}, eccentricity: {range: [0, 0.3]}}}",
    ),
    "noise": _star(
        [_rows("rv", 30, 2000, 3)],
        _orbit("b", 0, 1, 0),
        _KNOWN + "companions: {b: {mass: {prior: log_uniform}, period: {range: [2 d, 2000 d]}}}",
    ),
    "student-t": _star(
        [_rows("rv", 36, 400, 2)],
        _orbit("b", "0.3 Mjup", "33 d", 0.2) | {"data0.jitter": 1, "data0.degrees_of_freedom": 2},
        _KNOWN + "instruments: {default: {likelihood: student_t}}",
    ),
    "process": _star(
        [_rows("rv", 40, 90, 1.5)],
        _orbit("b", "0.06 Mjup", "4.4 d", 0) | _SPOTS,
        "noise: {spots: {kernel: quasi_periodic, period: {range: [12 d, 28 d]}}}\n"
        "companions: {b: {semi_amplitude: {}, period: {range: [3 d, 6 d]}, eccentricity: 0}}",
    ),
    "three planets": _star(
        [_rows("rv", 100, 4000, 2)],
        _orbit("a", "0.2 Mjup", "5.3 d", 0.05) | _TWO,
    ),
    "resonance": _star(
        [_rows("rv", 90, 2000, 1)],
        _orbit("b", "0.3 Mjup", "50.05 d", 0.0, 200) | _orbit("c", "1 Mjup", "100 d", 0.0),
    ),
    "planet and trend": _star(
        [_rows("rv", 60, 3000, 2)],
        _orbit("b", "0.5 Mjup", "61 d", 0.2) | _orbit("c", "8 Mjup", 25, 0.3, 100, 54000),
    ),
    "outer imaged": _star(
        [_rows("rv", 60, 8000, 5), _rows("astrometry", 12, 6000, 0.05, body="c")],
        _orbit("b", 0.02, 1.4, 0.1, 110, 56000, 40, 200)
        | _orbit("c", 0.01, 18, 0.3, 110, 56000, 55),
        _KNOWN + "companions: {b: {period: {range: [0.3, 3]}}, c: {period: {range: [5, 100]}}}",
    ),
    "slow acceleration": _star(
        [_rows("rv", 30, 6000, 3), {"kind": "hgca", "noise": 0.03}],
        _orbit("b", 0.5, 400, 0.2, 100, 30000, 60),
    ),
    "near a parabola": _star(
        [_rows("rv", 100, 8000, 3)], _orbit("b", "3 Mjup", 200, 0.96, 340, 58100)
    ),
    "unweighed": _star(
        [_rows("rv", 40, 7000, 10), _rows("astrometry", 5, 3000, 1)],
        _orbit("b", 0.06, 35, 0.7, 90, 50500, 50),
        "parallax: {measured: [50, 0.1]}",
    ),
    "unweighed and sharp": _star(
        [_rows("rv", 30, 7000, 5), _rows("astrometry", 3, 1000, 0.05)],
        _orbit("b", 0.06, 120, 0.4, 90, 45000, 50),
        "parallax: {measured: [50, 0.1]}",
    ),
    "four sparse planets": _star(
        [_rows("rv", 55, 4000, 2)],
        _orbit("a", "0.1 Mjup", "5.3 d", 0.05) | _TWO | _orbit("d", "1 Mjup", "3000 d", 0.5, 300),
    ),
    "eccentric pair": _star(
        [_rows("rv", 45, 3000, 3)],
        _orbit("b", "1 Mjup", "111 d", 0.85) | _orbit("c", "2 Mjup", "700 d", 0.6, 250),
    ),
    "hidden resonance": _star(
        [_rows("rv", 50, 1500, 2)],
        _orbit("b", "0.25 Mjup", "110 d", 0.0, 80) | _orbit("c", "1 Mjup", "221 d", 0.0),
    ),
    "many jitters": _star([_rows("rv", 9, 3000, 2)] * 5, _TWO),
    "unknown rotation": _star(
        [_rows("rv", 50, 120, 1.5)],
        _orbit("b", "0.06 Mjup", "4.4 d", 0) | _SPOTS,
        "noise: {spots: {kernel: quasi_periodic, period: {range: [6 d, 100 d]}}}\n"
        "companions: {b: {semi_amplitude: {}, period: {range: [2 d, 6 d]}, eccentricity: 0}}",
    ),
    "plain": _star([_rows("rv", 40, 3000, 3)], _orbit("b", "1 Mjup", "61 d", 0.2)),
    "plain and eccentric": _star([_rows("rv", 30, 3000, 3)], _orbit("b", "3 Mjup", "111 d", 0.8)),
    "long series": _star([_rows("rv", 3000, 3000, 3)], _TWO),
    "long series, imaged": _star(
        [_rows("rv", 1500, 5000, 5), _rows("astrometry", 4, 3000, 4)],
        _orbit("b", 0.05, 9, 0.4, 40, 57500, 50),
    ),
    "two imaged": _imaged("bc"),
    "three imaged": _imaged("bcd"),
    "four imaged": _imaged("bcde"),
    "coplanar": _imaged("bc") | {"coplanar": ["b", "c"]},
    "search": _star([_rows("rv", 50, 2000, 2)], _TWO, "companions: {}"),
}
REAL = ("gj504", "hd4747", "hd4747_hgca", "hd164922")
ADDED = {"search": 3}
"""Stars that are fitted with 0, 1, ... companions, each from the last. A spare one roams."""
NAMES = (*REAL, *TARGETS)


def problem(name: str) -> Problem:
    if name in REAL:
        return example(name)
    return build_problem(validate(Target, TARGETS[name], name), PROJECT)
