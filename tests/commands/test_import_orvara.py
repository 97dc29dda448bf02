"""orvara's configuration as a target."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from astropy.table import Table
from scans.hipparcos_files import of_1997, of_2007
from scans.test_hgca_scans import gost

import exosoft_core as xs
from exosoft_core.commands.main import main

TARGET = Path("config/targets/hip77.yaml")
CONFIGURATION = {
    "data_paths": {
        "HipID": 77,
        "HGCAFile": "project/HGCA_vEDR3.fits",
        "RVFile": "project/rv.dat",
        "AstrometryFile": "project/images.txt",
        "start_file": "None",
    },
    "mcmc_settings": {"nplanets": 1, "nstep": 1000, "use_epoch_astrometry": False},
    "priors_settings": {"mpri": 0.8, "mpri_sig": 0.05, "minjitter": 0.1},
}


def catalogue():
    row = {"hip_id": 77, "parallax_gaia": 40.0, "parallax_gaia_error": 0.1}
    for mission, epoch in (("hip", 1991.3), ("hg", None), ("gaia", 2016.1)):
        row[f"pmra_pmdec_{mission}"] = 0.1
        for axis in ("ra", "dec"):
            row |= {f"pm{axis}_{mission}": 30.0, f"pm{axis}_{mission}_error": 0.3}
            row |= {f"epoch_{axis}_{mission}": epoch} if epoch else {}
    return Table([row])


@pytest.fixture
def imported(tmp_path, monkeypatch, capsys):
    """Gives what was said, once the configuration has been imported with these changes."""
    monkeypatch.chdir(tmp_path)
    (folder := Path("away/project")).mkdir(parents=True)
    rows = [f"{2455000 + 90 * n} {n * n} 2.5 {n % 2}" for n in range(8)]
    (folder / "rv.dat").write_text("\n".join(["# JD RV error instrument", *rows]))
    (folder / "images.txt").write_text(
        "2015.2 0.61 0.004 181 0.3 0 0\n2018.9 0.6 0.004 190 0.3 0 0"
    )
    (folder / "relative.dat").write_text("2458000.5 -2100 300 0\n")
    np.savetxt(folder / "start.dat", [[one, 0.1] for one in (2, 0.9, 0.1, 4, 0, 0, 1, 1, 1)])
    catalogue().write(folder / "HGCA_vEDR3.fits")

    def run(status=0, **changes):
        sections = {
            key: CONFIGURATION.get(key, {}) | changes.get(key, {})
            for key in CONFIGURATION | changes
        }
        lines = [
            f"[{name}]\n" + "".join(f"{k} = {v}\n" for k, v in own.items())
            for name, own in sections.items()
        ]
        (folder / "fit.ini").write_text("".join(lines), newline="\r\n")
        assert main(["import", str(folder / "fit.ini")]) == status
        said = " ".join(capsys.readouterr().err.split())
        assert main(["check"]) == 0 if not status else not TARGET.exists()
        return said

    return run


def test_the_prior_is_orvaras(imported):
    assert "nstep: the fit tunes itself" in imported()
    posterior = xs.load_target(TARGET).posterior
    assert [name for name in posterior.names if "jitter" in name] == ["0.jitter"]
    points = posterior.prior_transform(np.random.default_rng(0).random((30, len(posterior.names))))
    drawn = dict(zip(posterior.names, points.T, strict=True))
    # 1 / a at given masses is 1 / P.
    expected = np.log(np.sin(np.radians(drawn["b.inclination"])))
    expected -= np.log(drawn["b.period"] * drawn["b.mass"] * drawn["0.jitter"])
    expected -= ((drawn["primary.mass"] - 0.8) / 0.05) ** 2 / 2 + (
        (drawn["parallax"] - 40) / 0.1
    ) ** 2 / 2
    assert np.ptp(posterior.log_prior(points) - expected) < 1e-6
    assert drawn["0.jitter"].min() > 0.1 and drawn["0.jitter"].max() < 1000
    assert {kind: len(term.rows) for kind, term in posterior.system.terms.items()} == {
        "rv": 8,
        "astrometry": 2,
        "hgca": 3,
    }


def test_further_keys_are_carried_over_or_listed(imported):
    said = imported(
        data_paths={"relRVFile": "project/relative.dat", "start_file": "project/start.dat"},
        mcmc_settings={"jit_per_inst": True},
        priors_settings={
            "mpri_sig": "inf",
            "m_secondary0": 0.1,
            "m_secondary0_sig": 0.02,
            "typo": 1,
        },
        secondary_gaia={"companion_ID": 0, "pmra": 3},
    )
    target = yaml.safe_load(TARGET.read_text())
    assert target["instruments"]["0"] == target["instruments"]["1"]
    assert target["instruments"]["relative_rv"] == {"jitter": 0}
    assert target["primary"]["mass"] == {"prior": "log_uniform"}
    assert target["companions"]["b"] == {
        "mass": {"prior": "uniform", "measured": [0.1, 0.02]},
        "period": {"start": 8},
    }
    assert "[secondary_gaia]" in said and "typo: it has no effect" in said


def test_the_stars_own_scans_are_found_in_the_folders(imported):
    files = {"gaia/HIP000077.csv": gost().replace("4321", "77"), "gaia/HIP000771.csv": ""}
    files |= {"old/000077.txt": of_1997()[0], "new/H000/H000077.d": of_2007()[0]}
    for name, text in files.items():
        Path("away", name).parent.mkdir(parents=True, exist_ok=True)
        Path("away", name).write_text(text.replace("4321", "  77"))
    imported(
        data_paths={"GaiaDataDir": "gaia", "Hip1DataDir": "old", "Hip2DataDir": "new"},
        mcmc_settings={"use_epoch_astrometry": True},
    )
    entries = yaml.safe_load(TARGET.read_text())["data"].values()
    found = {Path(one["file"]).name for one in entries if one["kind"] == "hgca_scans"}
    assert found == {"HIP000077.csv", "000077.txt", "H000077.d"}


@pytest.mark.parametrize("hip", [0, 78])
def test_a_star_outside_the_catalogue_takes_the_given_parallax(imported, hip):
    said = imported(
        data_paths={"HipID": hip},
        priors_settings={"parallax": 25, "parallax_error": 2},
        plotting={"target": "HIP 77"},
    )
    target = yaml.safe_load(TARGET.read_text())
    assert "hgca" not in target["data"] and target["parallax"]["measured"] == [25, 2]
    assert ("no proper motions" in said) == bool(hip)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data_paths": {"RVFile": "gone.dat"}}, "[data_paths] RVFile: there is no gone.dat"),
        ({"data_paths": {"HipID": 0}}, "[priors_settings] parallax: give a number"),
        ({"data_paths": {"start_file": "project/rv.dat"}}, "lacks the 9 starting values"),
        ({"mcmc_settings": {"nplanets": 1.5}}, "nplanets: give a whole number"),
        ({"mcmc_settings": {"jit_per_inst": "maybe"}}, "write True or False"),
        ({"mcmc_settings": {"use_epoch_astrometry": True}}, "GaiaDataDir: there is no file of HIP"),
        ({"priors_settings": {"mpri": "1\nmpri = 2"}}, "[line 13]"),
    ],
)
def test_a_fault_is_named_with_its_place(imported, changes, message):
    assert message in imported(1, **changes)


def test_a_program_that_is_no_radvel_setup_is_not_run(tmp_path, capsys):
    (tmp_path / "other.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert main(["import", str(tmp_path / "other.py")]) == 1
    assert "neither a RadVel setup" in capsys.readouterr().err and not (tmp_path / "ran").exists()
