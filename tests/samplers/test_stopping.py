"""The decisions of the sampling loop, case by case."""

import pytest

from exosoft_core.core.samplers.stopping import (
    Chains,
    Plan,
    RunOn,
    Stop,
    Thin,
    next_action,
    plan,
    tries_again,
)

FIRST = Plan(ess=4000, most_thinning=16, last=False, may_retune=True)
LAST = FIRST._replace(last=True, may_retune=False)
# One round of these is 8192 draws, and they have mixed at an effective sample size of 2048.
HEALTHY = Chains(256, 32, 1, 10**6, 5000, True, False, False)

ACTIONS = {
    "healthy": ({}, FIRST, Stop(None)),
    "a small ess is not enough for so many chains": (
        {"ess": 2000},
        FIRST._replace(ess=100),
        Thin(2),
    ),
    "cut short": ({"affordable": -1}, FIRST, Stop("max_steps")),
    "done with the last step": ({"affordable": 0}, FIRST, Stop(None)),
    "evidences differ": ({"evidences_disagree": True}, LAST, Stop("disagreement")),
    "quantiles differ": ({"quantiles_disagree": True}, FIRST, Stop("disagreement")),
    "quantiles say nothing unmixed": ({"quantiles_disagree": True, "ess": 100}, FIRST, Thin(4)),
    "evidences do": ({"evidences_disagree": True, "ess": 100}, FIRST, Stop("disagreement")),
    "but the last attempt mixes first": ({"evidences_disagree": True, "ess": 100}, LAST, Thin(4)),
    "a drift doubles the run": ({"drifts": True}, FIRST, RunOn(64)),
    "not burnt in": ({"burnt_in": False}, FIRST, Thin(2)),
    "independent but few": ({"ess": 2800}, FIRST, RunOn(52)),
    "the first extension goes all the way": ({}, FIRST._replace(ess=49_000), RunOn(352)),
    "later ones at most treble": ({"length": 64}, FIRST._replace(ess=49_000), RunOn(192)),
    "just short": ({"length": 64, "ess": 3999}, FIRST, RunOn(74)),
    "mixed but alike": ({"ess": 2100}, FIRST, Thin(2)),
    "thinning has a ceiling": ({"ess": 100, "thinning": 8}, FIRST, Thin(16)),
    "and must leave a round": ({"ess": 100, "affordable": 100}, FIRST, Thin(3)),
    "or the steps are used up": ({"ess": 100, "affordable": 40}, FIRST, RunOn(73)),
    "thinnest": ({"ess": 1000, "thinning": 16}, FIRST, Stop("mixing")),
    "stuck while running on": ({"length": 161, "ess": 3000}, LAST, Thin(4)),
    "a few have stuck": ({"ess": 2500, "ess_of_most": 6000, "thinning": 4}, FIRST, Thin(5)),
    "and the rest are slow": ({"ess": 700, "ess_of_most": 1400, "thinning": 2}, FIRST, Thin(6)),
    "but nearly there": ({"ess": 3700, "ess_of_most": 7000}, FIRST, RunOn(39)),
    "stuck chains that get freed run on": (
        {"ess": 900, "ess_of_most": 2000, "get_freed": True},
        FIRST,
        RunOn(64),
    ),
    "unless all are slow": ({"ess": 700, "ess_of_most": 900, "get_freed": True}, FIRST, Thin(4)),
    "or they stay stuck": (
        {"length": 256, "ess": 900, "ess_of_most": 9000, "get_freed": True},
        FIRST,
        Thin(4),
    ),
    "too many draws to hold": ({"length": 161, "ess": 3000, "thinning": 16}, LAST, Stop("mixing")),
}


@pytest.mark.parametrize(("changes", "aim", "action"), ACTIONS.values(), ids=ACTIONS)
def test_the_next_action(changes, aim, action):
    found = next_action(HEALTHY._replace(**changes), aim)
    assert (type(found), found) == (type(action), action)


@pytest.mark.parametrize(
    ("patience", "number", "attempts", "expected"),
    [
        ((16, 48, 512), 0, 4, (16, False, True)),
        ((16, 48, 512), 3, 9, (512, False, True)),
        ((16, 48, 512), 0, 1, (512, True, False)),
        ((1024,), 0, 4, (1024, False, False)),
    ],
)
def test_the_plan_of_an_attempt(patience, number, attempts, expected):
    assert plan(400, patience, number, attempts) == Plan(400, *expected)


@pytest.mark.parametrize(
    ("limit", "aim", "again"),
    [
        (None, FIRST, False),
        ("max_steps", FIRST, False),
        ("budget", FIRST, False),
        ("mixing", FIRST, True),
        ("mixing", FIRST._replace(may_retune=False), False),
        ("disagreement", FIRST._replace(may_retune=False), True),
        ("disagreement", LAST, False),
    ],
)
def test_whether_to_try_again(limit, aim, again):
    assert tries_again(limit, aim) == again
