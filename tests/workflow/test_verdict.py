import json

import pytest

from exosoft_core.errors import InputError
from exosoft_core.stages.job import Job
from suites import verdict


def test_the_counting_suite_fails_with_the_names_of_its_failed_checks(tmp_path):
    def judge(**checks):
        tally = dict.fromkeys(("stars", "planets_found", "planets", "without_planets"), 1)
        tally |= {"given_a_false_planet": [], "checks": checks}
        (tmp_path / "counting.json").write_text(json.dumps(tally))
        verdict.run(Job(tmp_path, settings={"of": "counting"}))

    judge(calibrated=True, converged=True)
    with pytest.raises(InputError, match=r"failed: calibrated\.$"):
        judge(calibrated=False, converged=True)
