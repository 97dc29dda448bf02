"""The simulator, against the twin, and `exosoft simulate`."""

import numpy as np
import pytest
import yaml
from model.systems import CHECK, simulated
from model.twin import Bodies, Twin
from scipy import stats
from wide import wide

import exosoft_core as xs
from exosoft_core.assembly.truth import reported_truth
from exosoft_core.commands.main import main
from exosoft_core.errors import InputError

TRUTH = CHECK | {"B.eccentricity": 0.4, "B.omega": 50.0}
INNER = {"b.mass": 0.02, "b.period": 1.3, "b.eccentricity": 0.2, "b.omega": 10.0}
INNER |= {"b.inclination": 40.0, "b.ascending_node": 5.0, "b.conjunction_time": 57000.0}


def table(kind="rv", count=20, noise=2, **keys):
    epochs = {"start": 52000, "end": 60000, "count": count, "spacing": "random"}
    return {"kind": kind, "noise": noise, **({} if kind == "hgca" else {"epochs": epochs}), **keys}


def target(data, companions=None, seed=1, **sections):
    companions = {"B": {}} if companions is None else companions
    return {"simulation": {"seed": seed, "data": data}, "companions": companions, **sections}


def every_feature(count):
    data = {
        "spec": table(count=count),
        "second": table(count=count, body="B", instrument="spec"),
        "planet": table(count=count, body="b", relative_to="primary"),
        "camera": table("astrometry", count, body="B", coordinates="sep_pa", corr=0.6),
        "other": table("astrometry", count, body="b", corr=-0.8),
        "catalogue": table("hgca", noise=0.05, corr=0.3),
    }
    truth = TRUTH | INNER | {"spec.offset": 2300, "spec.jitter": 3, "planet.jitter": 0}
    truth |= {"trend.slope": 8, "trend.curvature": -2, "spec.fwhm.activity": 15}
    truth |= {"camera.astrometric_jitter": 3, "camera.plate_scale": 1.02, "camera.true_north": 0.7}
    truth |= {"B.flux_ratio": 0.1, "barycentre.pmra": 300, "barycentre.pmdec": -40}
    companions = {"b": {"period": {"range": [1, 2]}}, "B": {}}
    return target(data, companions, trend={"slope": {}, "epoch": 55000}), truth


def test_every_feature_has_the_twins_model_and_noise():
    written, truth = every_feature(150)
    twin = Twin(simulated(written, truth).observations, truth, trend_mjd=55000)
    whitened = np.linalg.solve(np.linalg.cholesky(twin.covariance), twin.residuals)
    assert whitened.size == 7 * 150 + 6
    for part in np.split(whitened, [300, 450, 750, 1050]):
        assert 1e-5 < stats.chi2(part.size).cdf(part @ part) < 1 - 1e-5
    assert stats.kstest(whitened, "norm").pvalue > 1e-5


@pytest.mark.parametrize("coordinate", ["sep", "pa"])
def test_lone_separations_and_angles(coordinate):
    data = {"camera": table("astrometry", 200, coordinates=coordinate)}
    rows = wide(simulated(target(data), TRUTH).observations)
    assert [name for name in ("ra", "sep", "pa") if np.isfinite(rows[name]).any()] == [coordinate]
    assert 1e-5 < stats.chi2(200).cdf(Twin(rows, TRUTH).chi2) < 1 - 1e-5


@pytest.mark.parametrize("zero_point", [{"spec.offset": 9e4}, {"default.offset": 9e4}])
def test_a_percentage_is_of_each_observables_mean_absolute_signal(zero_point):
    data = {"spec": table(noise="5%"), "camera": table("astrometry", noise="2 %")}
    rows = wide(simulated(target(data), TRUTH | zero_point).observations)
    states = Bodies(TRUTH).states(rows["time"])
    north, east, _ = np.abs(states["B"] - states["primary"])[:, 20:].mean(axis=1)
    assert rows["rv_err"][:20] == pytest.approx(0.05 * np.abs(states["primary"][2, :20]).mean())
    assert rows["ra_err"][20:] == pytest.approx(0.02 * east)
    assert rows["dec_err"][20:] == pytest.approx(0.02 * north)


def test_the_seed_alone_fixes_the_data():
    first, again, other = (
        simulated(target({"spec": table()}, seed=seed), TRUTH).observations.of_kind("rv")["rv"]
        for seed in (4, 4, 5)
    )
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    "companions",
    [{}, {"B": {}}, {"B": {"eccentricity": 0, "period": 3}}, {"B": {}, "b": {}, "extra": {}}],
)
def test_the_truth_need_not_be_the_fitted_model(companions):
    truth = TRUTH | INNER | {"trend.slope": 3.0}
    problem = simulated(target({"spec": table(noise=1e-4)}, companions), truth)
    twin = Twin(problem.observations, truth | {"spec.jitter": 0})
    assert np.abs(twin.residuals).max() < 1e-3
    assert any("extra is fitted, but" in one for one in problem.warnings) == ("extra" in companions)


def test_what_truth_leaves_out_is_as_the_target_fixes_it_or_off():
    companions = {"B": {"period": TRUTH["B.period"], "conjunction_time": 50000}}
    truth = {
        name: value for name, value in TRUTH.items() if name[2:] not in ("period", "inclination")
    }
    written = target({"spec": table()}, companions, instruments={"spec": {"offset": 11}})
    found = simulated(written, truth).truth
    assert [found[name] for name in ("spec.offset", "spec.jitter", "B.inclination")] == [11, 0, 90]
    assert (found["B.period"], found["B.periastron_time"]) == (TRUTH["B.period"], 58849)


def test_a_simulation_with_no_truth_is_noise():
    rows = wide(simulated(target({"spec": table(count=400)})).observations)
    assert stats.kstest(rows["rv"], "norm", args=(0, 2)).pvalue > 1e-5


@pytest.mark.parametrize(
    ("data", "companion"),
    [
        ({"camera": table("astrometry")}, {}),
        ({"spec": table()}, {}),
        ({"spec": table()}, {"eccentricity": 0}),
        ({"spec": table()}, {"eccentricity": 0, "conjunction_time": {"range": [55000, 65000]}}),
        ({"camera": table("astrometry")}, {"eccentricity": 0}),
    ],
)
def test_the_truth_as_reported_describes_the_same_data(data, companion):
    truth = TRUTH | {"B.eccentricity": companion.get("eccentricity", 0.4), "B.ascending_node": 210}
    problem = simulated(target(data, {"B": companion}), truth)
    draws = {"B.ascending_node": np.array([25.0, 32.0]), "B.periastron_time": np.array([40000.0])}
    found = reported_truth(problem, draws)
    assert abs(found["B.periastron_time"] - 40000) < 365.25 * found["B.period"] / 2
    assert found.get("B.ascending_node") == (30 if "camera" in data else None)
    layout = problem.system.layout
    values = layout.fixed | {name: found[name] for name in layout.free}
    expected = Twin(problem.observations, truth | {"spec.jitter": 0}).residuals
    assert Twin(problem.observations, values).residuals == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("entry", "truth", "message"),
    [
        (
            table(),
            {"c.mass": 0.1},
            "give a value for c.period, c.eccentricity, c.omega, c.periastron_time",
        ),
        (table(), {"B.semi_amplitude": 9}, "B.semi_amplitude cannot be given with B.mass"),
        (table(), {"mass": 1}, "mass cannot be set"),
        (table(), {"primary.period": 1}, "primary.period cannot be set"),
        (table(), {"B.minimum_mass": 0.1}, "B.minimum_mass cannot be given with B.mass"),
        (table(), {"B.conjunction_time": 58000}, "cannot be given with B.periastron_time"),
        (table(), {"spek.offset": 1}, "spek.offset acts on none of the data"),
        (table(), {"spec.true_north": 1}, "spec.true_north acts on none"),
        (table(), {"barycentre.pmra": 1}, "barycentre.pmra acts on none"),
        (table(noise="1%"), {"B.inclination": 0}, "simulation.data.spec: the true rv is 0"),
        (table(body="C"), {}, "simulation.data.spec: `C` cannot be the body.*primary, B"),
        (table(relative_to="primary"), {}, "only for a companion's RVs"),
        (table(corr=0.5), {}, "`corr` needs two coordinates"),
        (table("astrometry"), INNER, "say in `body`"),
        (table("astrometry", body="primary"), {}, "`primary` cannot be the body"),
        (table("astrometry", noise=5000, coordinates="sep_pa"), {}, "separation negative"),
    ],
)
def test_an_impossible_simulation_is_named(entry, truth, message):
    with pytest.raises(InputError, match=message):
        simulated(target({"spec": entry}), TRUTH | truth)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder in which `made` asks for a simulation, and `read` reads made.ecsv."""
    monkeypatch.chdir(tmp_path)
    written, truth = every_feature(6)
    written["simulation"]["truth"] = truth
    reader = {key: part for key, part in written.items() if key != "simulation"}
    (targets := tmp_path / "config/targets").mkdir(parents=True)
    (targets / "made.yaml").write_text(yaml.safe_dump(written, sort_keys=False))
    reader["data"] = {"all": "made.ecsv"}
    (targets / "read.yaml").write_text(yaml.safe_dump(reader, sort_keys=False))
    return tmp_path


def test_the_command_writes_ecsv_that_gives_the_same_posterior(folder, capsys):
    assert main(["simulate", "made", "--output", "made.ecsv"]) == 0
    made, read = (
        xs.load_target(f"config/targets/{name}.yaml").posterior for name in ("made", "read")
    )
    points = made.draw_prior(5, np.random.default_rng(1))
    assert (read.names, read.linear_names) == (made.names, made.linear_names)
    assert read.log_prob(points) == pytest.approx(made.log_prob(points), rel=1e-12)
    for seed, same in (("1", True), ("2", False)):
        assert main(["simulate", "config/targets/made.yaml", "--seed", seed]) == 0
        assert (capsys.readouterr().out == (folder / "made.ecsv").read_text()) == same


def test_simulated_rows_join_those_of_files_and_leave_them_alone(folder, capsys):
    main(["simulate", "made", "--output", "made.ecsv"])
    more = "extends: made\ndata: {all: {file: made.ecsv, kind: rv}}\nsimulation: {seed: 9}"
    (folder / "config/targets/more.yaml").write_text(more)
    old, joined = (
        xs.load_target(f"config/targets/{name}.yaml").posterior.system.observations.of_kind("rv")[
            "rv"
        ]
        for name in ("made", "more")
    )
    assert (len(joined), joined[:18].tolist()) == (18 + len(old), old[:18].tolist())
    main(["simulate", "more"])
    assert capsys.readouterr().out.count("\nrv ") == 18


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent"], "absent is neither a file nor a target"),
        (["read"], "read.yaml: there is no `simulation`"),
        (["made", "--seed", "-1"], "--seed must be 0 or more"),
        (["made", "--output", "config/targets/read.yaml"], "read.yaml exists"),
        (["made", "--output", "config/targets/read.yaml/x"], "cannot write"),
    ],
)
def test_the_command_refuses(folder, capsys, words, message):
    assert main(["simulate", *words]) == 1
    assert message in capsys.readouterr().err
