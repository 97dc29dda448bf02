"""The benchmarks of the special cases still know the code that they switch off."""

from pathlib import Path

import pytest

from exosoft_core.core.samplers import stopping

# Left on the path, benchmarks/noise.py would hide tests/noise/.
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    from heuristics import counting_switches, sampler_switches
    from heuristics.switch import Switch, reached


@pytest.mark.parametrize("module", [sampler_switches, counting_switches])
def test_every_switch_finds_its_special_case(module):
    for label, switch in module.SWITCHES.items():
        state = getattr(switch._found, "__code__", None) or dict(switch._found)
        with switch.off():
            assert getattr(switch._found, "__code__", switch._found) != state, label
        assert getattr(switch._found, "__code__", switch._found) == state


def test_a_switch_acts_only_while_it_is_off_and_knows_whether_its_line_ran():
    plan, name = stopping.plan(100, (16,), 0, 2), "core.samplers.stopping"
    switches = {
        "retune": Switch(name, "tries_again", "plan.may_retune", "True"),
        "last": Switch(name, "tries_again", "and not plan.last"),
    }
    with reached(switches) as labels:
        assert not stopping.tries_again("mixing", plan)
    assert labels == ["retune"]
    with switches["retune"].off():
        assert stopping.tries_again("mixing", plan)
    assert not stopping.tries_again("mixing", plan)
    with pytest.raises(LookupError), Switch(name, "tries_again", "no such words").off():
        pass
