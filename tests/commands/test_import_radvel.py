"""A RadVel setup as a target: the same likelihood as RadVel's own, and the same priors."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml

import exosoft_core as xs
from exosoft_core.commands.main import main

pytestmark = pytest.mark.slow
TARGET = Path("config/targets/mystar.yaml")
SETUP = """
import numpy as np, pandas as pd, radvel
from radvel.prior import *
starname, nplanets, instnames, bjd0, time_base = "My Star", 2, ["j", "harps-n"], 2450000, 8100
fitting_basis = {basis!r}
given = radvel.Parameters(2, basis="per tp e w k")
for key, value in dict(
    per1=31.7, tp1=8003, e1=0.3, w1=1.0, k1=20, per2=410, tp2=8200, e2=0.15, w2=-2.0, k2=9,
    dvdt=0.01, curv=-2e-5, gamma_j=3, jit_j=2,
).items():
    given[key] = radvel.Parameter(value=value)
given["gamma_harps-n"], given["jit_harps-n"] = radvel.Parameter(-40.0), radvel.Parameter(1.0)
params = given.basis.to_any_basis(given, fitting_basis)
data = pd.read_csv("speeds.csv")
priors = []
def fix(*names):
    for name in names or set(params) - {{"jit_j"}}:
        params[name].vary = False
{more}
"""
PROCESS = """
hnames = {{name: ["gp_amp_" + name[0], *{keys}] for name in instnames}}
kernel_name = dict.fromkeys(instnames, {kernel!r})
values = dict(gp_amp_j=6, gp_amp_h=9, gp_per=23, gp_explength=50, gp_perlength=0.6, gp_length=1.7)
params.update({{key: radvel.Parameter(values[key]) for one in hnames.values() for key in one}})
"""
BASES = [
    *("per tp e w k", "per tc secosw sesinw logk", "per tc ecosw esinw k", "per tc se w k"),
    *("logper tc secosw sesinw k", "logper tp e w logk"),
]


@pytest.fixture(scope="module")
def radvel():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pytest.importorskip("radvel")


@pytest.fixture
def imported(tmp_path, monkeypatch, capsys, radvel):
    """Gives what was said, once a setup with these further lines has been imported."""
    monkeypatch.chdir(tmp_path)
    Path("old").mkdir()
    random = np.random.default_rng(0)
    rows = [
        f"{random.uniform(7900, 8400):.5f},{random.normal(-20, 25):.2f},2.5,{name}"
        for name in ["j", "harps-n"] * 15 + ["unused"]
    ]
    Path("old/speeds.csv").write_text("\n".join(["time,mnvel,errvel,tel", *rows]))

    def run(more="", basis="per tc secosw sesinw k", status=0, options=()):
        Path("old/setup.py").write_text(SETUP.format(basis=basis, more=more))
        assert main(["import", "old/setup.py", *options]) == status
        said = " ".join(capsys.readouterr().err.split())
        assert "Traceback" not in said
        assert TARGET.exists() == (not status)
        return said

    return run


def their_likelihood(radvel, monkeypatch):
    monkeypatch.chdir("old")
    return radvel.utils.initialize_posterior("setup.py")[1].likelihood.logprob()


def written():
    assert main(["check"]) == 0
    return yaml.safe_load(TARGET.read_text())


@pytest.mark.parametrize("basis", BASES)
def test_a_fixed_model_has_radvels_likelihood_in_every_basis(imported, radvel, monkeypatch, basis):
    said = imported("fix()", basis)
    assert "Running old/setup.py, since a RadVel setup is a program" in said
    assert "1 rows of `data`" in said
    ours = xs.load_target(TARGET).posterior.log_likelihood([2.0])
    assert ours == pytest.approx(their_likelihood(radvel, monkeypatch), abs=1e-4)


def test_a_circle_given_by_its_periastron_keeps_its_phase(imported, radvel, monkeypatch):
    imported("params['e1'].value = 0; fix()", "per tp e w k")
    ours = xs.load_target(TARGET).posterior.log_likelihood([2.0])
    assert ours == pytest.approx(their_likelihood(radvel, monkeypatch), abs=1e-4)


@pytest.mark.parametrize(
    ("kernel", "keys"),
    [
        ("QuasiPer", ["gp_per", "gp_explength", "gp_perlength"]),
        ("Per", ["gp_per", "gp_length"]),
        ("SqExp", ["gp_length"]),
    ],
)
def test_each_instrument_has_its_own_process_of_one_shape(
    imported, radvel, monkeypatch, kernel, keys
):
    free = (
        f"fix(*params); params[{keys[0]!r}].vary = True; priors = [HardBounds({keys[0]!r}, 1, 40)]"
    )
    imported(PROCESS.format(kernel=kernel, keys=keys) + free)
    posterior = xs.load_target(TARGET).posterior
    assert len(posterior.names) == 1
    ours = posterior.log_likelihood([1.7 / np.sqrt(2) if kernel == "SqExp" else 23.0])
    assert ours == pytest.approx(their_likelihood(radvel, monkeypatch), abs=1e-4)


def test_the_priors_have_radvels_densities(imported, radvel, monkeypatch):
    imported(
        "fix('dvdt', 'curv', 'gamma_j', 'gamma_harps-n', 'jit_j')\n"
        "fix('per2', 'tc2', 'k2', 'e2', 'w2')\n"
        "priors = [Jeffreys('per1', 20, 50), Gaussian('per1', 31, 4), Gaussian('tc1', 8006, 2),\n"
        "  Gaussian('tc1', 8007, 3), ModifiedJeffreys('k1', 0, 100, -5), Gaussian('w1', 1, 0.4),\n"
        "  Gaussian('e1', 0.2, 0.2), EccentricityPrior(2, 0.8), Jeffreys('jit_harps-n', 0.1, 9)]",
        "per tc e w k",
    )
    ours = xs.load_target(TARGET).posterior
    monkeypatch.chdir("old")
    theirs = radvel.utils.initialize_posterior("setup.py")[1]
    points = ours.prior_transform(np.random.default_rng(1).uniform(0.1, 0.9, (20, len(ours.names))))
    named, differences = dict(zip(ours.names, points.T, strict=True)), []
    named = {
        "per1": named["b.period"] * 365.25,
        "tc1": named["b.conjunction_time"] - 49999.5,
        "e1": named["b.eccentricity"],
        "w1": np.radians(named["b.omega"] - 180),
        "k1": named["b.semi_amplitude"],
        "jit_harps-n": named["harps-n.jitter"],
    }
    for row, point in enumerate(points):
        vector = [named[name][row] for name in theirs.name_vary_params()]
        differences.append(ours.log_prob(point) - theirs.logprob_array(vector))
    assert np.ptp(differences) < 1e-4


@pytest.mark.parametrize(
    ("basis", "eccentricity", "amplitude"),
    [
        ("per tc secosw sesinw logk", "uniform", "log_uniform"),
        ("per tc ecosw esinw k", {"power_law": {"index": 1}}, "uniform"),
        ("per tc se w k", {"power_law": {"index": -0.5}}, "uniform"),
    ],
)
def test_a_basis_is_a_prior(imported, basis, eccentricity, amplitude):
    said, companion = imported(basis=basis), written()["companions"]["b"]
    assert companion["eccentricity"]["prior"] == eccentricity
    assert companion["semi_amplitude"]["prior"] == amplitude
    assert companion["semi_amplitude"]["range"][0] >= 0 and "conjunction_time" not in companion
    assert companion["period"]["range"] == ["15.85 d", "63.4 d"] and "per1 is unbounded" in said


def test_a_transiting_planet_may_have_a_negative_amplitude_and_an_eclipse(imported):
    imported(
        "fix('per1', 'tc1', 'per2', 'tc2'); planet_letters = {1: 'd', 2: 'b'}\n"
        "priors = [HardBounds('k2', 0, np.inf), SecondaryEclipsePrior(1, 8020, 0.5)]\n"
        "params['gamma_j'] = radvel.Parameter(0.0, vary=False, linear=True)\n"
        "stellar = dict(mstar=0.9, mstar_err=0.05)"
    )
    target = written()
    low, high = target["companions"]["d"]["semi_amplitude"]["range"]
    assert low == -high < -100 and target["companions"]["b"]["semi_amplitude"]["range"][0] == 0
    assert target["companions"]["d"]["eclipse_time"] == {"measured": ["JD 2458020.0", "0.5 d"]}
    assert "offset" not in target["instruments"]["j"]
    assert target["primary"]["mass"] == {"prior": "uniform", "measured": [0.9, 0.05]}


def test_what_has_no_counterpart_is_listed_on_the_screen_and_in_the_target(imported):
    said = imported(
        "priors = [UserDefinedPrior(['k1', 'k2'], sum, 'x'), Gaussian('secosw1', 0, 0.1),\n"
        "  ModifiedJeffreys('k2', 2, 30, 1), InformativeBaselinePrior('per2', 500)]\n"
        "params['c1_s_j'] = radvel.Parameter(0.0); decorr_vars = ['s']"
    )
    lost = ["UserDefinedPrior of k1, k2", "secosw1, sesinw1", "knee of k2", "InformativeBaseline"]
    assert all(
        one in said and one in TARGET.read_text() for one in [*lost, "c1_s_j", "decorr_vars"]
    )
    written()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("1 / 0", "old/setup.py, line 19: running it failed with ZeroDivisionError"),
        ("if", "line 19: running it failed with SyntaxError"),
        ("import os; os._exit(0)", "without running it to its end"),
        ("import no_such_package", "needs the package no_such_package"),
        ("del priors", "does not define priors"),
        ("bjd0 = 0", "Set `bjd0`"),
        ("instnames = ['j', 'k']", "has the `tel` k"),
    ],
)
def test_a_faulty_setup_is_refused_and_nothing_is_written(imported, more, message):
    assert message in imported(more, status=1) and not Path("data").exists()


def test_another_python_may_be_named(imported):
    Path("bare").write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
    Path("bare").chmod(0o755)
    assert "give --python" in imported(status=1, options=["--python", "./bare"])
    assert "cannot run none" in imported(status=1, options=["--python", "none"])


def test_no_file_is_overwritten(imported):
    Path("data/mystar").mkdir(parents=True)
    Path("data/mystar/rv.csv").write_text("mine")
    assert "exists already, with other rows" in imported(status=1)
    assert Path("data/mystar/rv.csv").read_text() == "mine"
