"""The one sampled fit that the tests of the figures share."""

import pytest
from model.systems import fitted, simulated

INSTRUMENTS = ["hires_j", "HARPS 2", "007", "HET/HRS", "$x", "_$a^$"]


@pytest.fixture(scope="session")
def joint():
    """RVs, images and proper motions of a brown dwarf, with parallax and eccentricity fixed."""
    epochs = {"start": 54000, "end": 59000, "spacing": "random"}
    rv = {"kind": "rv", "epochs": epochs | {"count": 6}, "noise": 5}
    truth = {
        "primary.mass": 1.0,
        "B.mass": "40 Mjup",
        "B.period": 20,
        "B.inclination": 50,
        "B.ascending_node": 0.1,
        "B.omega": 100,
        "B.periastron_time": 56000,
        "barycentre.pmra": 100,
    }
    target = {
        "name": "joint",
        "parallax": 50,
        "primary": {"mass": {"measured": [1.0, 0.1]}},
        "instruments": {"default": {"jitter": 0}},
        "companions": {"B": {"eccentricity": 0.3, "period": {"range": [5, 80]}}},
        "simulation": {
            "data": dict.fromkeys(INSTRUMENTS, rv)
            | {
                "camera": {"kind": "astrometry", "epochs": epochs | {"count": 8}, "noise": 3},
                "missions": {"kind": "hgca", "noise": 0.1},
            }
        },
    }
    return fitted(simulated(target, truth), replicas=2)
