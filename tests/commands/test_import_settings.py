from pathlib import Path

import pytest
import yaml
from wide import wide

from exosoft_core.commands.main import main
from exosoft_core.core.priors.given import Parameter
from exosoft_core.reading.ingest import read_observations
from exosoft_core.settings.loading import read_target

TARGET = Path("config/targets/mystar.yaml")
SETTINGS = {
    "outRoot": "My Star", "data_mode": "3D", "stages": "SASTMCMC", "pasa": True, "nSamples": 10,
    "ecc_prior": True, "p_prior": "power-law", "inc_prior": "sin", "m1_prior": "IMF",
    "m2_prior": False, "para_prior": True,
    "m1_est": 1.1, "m1_err": 0.1, "m2_est": 0.0, "m2_err": 0.0, "para_est": 40, "para_err": 2,
    "m1_min": 0.5, "m1_max": 2, "m2_min": 0.01, "m2_max": 0.25, "para_min": 30, "para_max": 50,
    "long_an_min": None, "long_an_max": None, "ecc_min": None, "ecc_max": None,
    "t_min": 2450000.5, "t_max": 2455000.5, "p_min": 5, "p_max": 40,
    "inc_min": 60, "inc_max": 60, "arg_peri_min": -20, "arg_peri_max": 80,
    "offset_mins": [-5, -50], "offset_maxs": [5, 50], "startParams": False,
}  # fmt: skip


@pytest.fixture
def imported(tmp_path, monkeypatch, capsys):
    """Imports the settings with some changed, and gives the target and what was left behind."""
    monkeypatch.chdir(tmp_path)
    old = Path("old")
    old.mkdir()
    (old / "speeds.dat").write_text("2455000.5 1 3\n2455100.5 2 3\n\n2455200.5 30 3\n")
    (old / "DIdata.dat").write_text("JD PA error SA error\n2455000.5 30 0.5 0.4 0.01\n")
    (old / "advanced_settings.yaml").write_text("'rv_dataFile': './speeds'\n'strtTemp': 50\n")

    def run(**changes):
        (old / "settings.yaml").write_text(yaml.safe_dump(SETTINGS | changes))
        assert main(["import", "old/settings.yaml"]) == 0
        account = capsys.readouterr().err.partition("Not carried over:")[2]
        assert main(["check"]) == 0
        return read_target(TARGET), account

    return run


def test_a_joint_fit(imported):
    target, account = imported()
    orbit = target.companions["b"]
    assert (target.name, target.sampler.method) == ("My Star", "metropolis")
    assert target.primary.mass == Parameter(prior="imf", measured=(1.1, 0.1), range=(0.5, 2))
    assert target.parallax == Parameter(prior="uniform_volume", measured=(40, 2), range=(30, 50))
    assert orbit.mass == Parameter(prior="uniform", range=(0.01, 0.25))
    assert orbit.eccentricity == Parameter(prior="beta", range=(0, 0.98))
    assert orbit.period == Parameter(prior="power_law", range=(5, 40))
    assert (orbit.inclination.fixed, orbit.omega.range) == (60, (-20, 80))
    assert orbit.periastron_time.range == (50000, 55000)
    assert target.instruments["default"].jitter.fixed == 0
    assert target.instruments["1"].offset.range == (-50, 50)
    observations = wide(read_observations(target))
    assert observations["instrument"].tolist()[:3] == ["0", "0", "1"]
    assert (observations["pa"][3], observations["sep"][3]) == (30, 400)
    assert "nSamples" in account
    assert "strtTemp" in account
    assert "p_min" not in account


def test_images_alone_fit_the_total_mass(imported):
    target, account = imported(data_mode="DI")
    assert (list(target.data), target.primary.mass.range) == (["astrometry"], (0.51, 2.25))
    assert target.companions["b"].ascending_node.range == (0, 180)
    assert "offset_mins" in account


def test_rvs_alone_with_a_transit_time_a_shifted_omega_and_a_start(imported):
    start = [1, 0.1, 40, 10, 0.2, 2451000.5, 2452000.5, 50, 60, 0]
    target, account = imported(
        data_mode="RV", vary_tc=True, tc_equal_to=False, omega_offset_rv=180, startParams=start
    )
    orbit = target.companions["b"]
    assert (orbit.omega.range, orbit.omega.start) == ((160, 260), 180)
    assert (orbit.periastron_time, orbit.conjunction_time.start) == (None, 52000)
    assert (orbit.inclination, target.parallax, orbit.period.start) == (None, None, None)
    assert "inc_min" in account
    assert "startParams: for period" in account


def test_what_would_change_the_fit_is_listed(imported):
    target, account = imported(inc_prior="tan", inc_max=90, omega_offset_di=180, my_own=1)
    assert target.companions["b"].omega is None
    for key in ("inc_prior", "omega_offset_di", "arg_peri_min", "my_own"):
        assert key in account
        assert key in TARGET.read_text()


def test_the_cosine_prior_is_carried_over(imported):
    target, account = imported(inc_prior="cos", inc_min=0, inc_max=90)
    assert target.companions["b"].inclination == Parameter(prior="cosine", range=(0, 90))
    assert "inc_prior" not in account


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"m2_est": 0.1}, "m2_est"),
        ({"para_err": 0}, "para_est"),
        ({"t_max": None}, "t_min"),
        ({"m1_min": None}, "m1_max"),
        ({"vary_tc": True}, "vary_tc"),
        ({"tc_equal_to": False}, "tc_equal_to"),
        ({"rv_dataFile": "other.dat"}, "rv_dataFile"),
        (
            {"startParams": [1, 0.1, 40, 10, 0.2, 2451000, 2451000, 9, 60, 0, 4, 1, 9, 2, 3]},
            "startP",
        ),
    ],
)
def test_a_setting_that_has_no_effect_is_listed(imported, changes, key):
    assert key in imported(**changes)[1]


def test_another_kind_of_file_is_refused(tmp_path, capsys):
    (tmp_path / "other.yaml").write_text("name: x")
    assert main(["import", str(tmp_path / "other.yaml")]) == 1
    assert "not the settings of ExoSOFT" in capsys.readouterr().err
