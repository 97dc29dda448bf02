"""How well Gaia and Hipparcos fits agree with other codes, on files that you name.

    python benchmarks/gaia_agreement.py [--gaia FILE.xml] [--hipparcos H027321.d]
                                        [--hgca [HIP GOST_FOLDER HIP1_FOLDER HIP2_FOLDER]]

`--gaia` takes a VOTable of one star from the archive, and needs gaiasupdate. `--hipparcos` takes a
file of the Java tool, and needs orbitize. `--hgca` needs orvara, with NumPy below 2.3. It uses
scans if given a star's number and the three folders that orvara takes. Nothing is fetched.
"""

import argparse
import sys
import tempfile
import warnings
from configparser import ConfigParser
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
from astropy.table import Table
from astropy.utils import iers

from exosoft_core.assembly.building import build_problem
from exosoft_core.core.model.residuals import residuals
from exosoft_core.measurements.scans.core.along_scan import BARYCENTRE
from exosoft_core.settings.loading import validate
from exosoft_core.settings.target import Target

FIVE = (*BARYCENTRE[:2], "parallax", *BARYCENTRE[2:])
ORBIT = {"eccentricity": 0.3, "inclination": 60.0, "ascending_node": 32.0, "omega": 110.0}
PERIASTRON_MJD = 55197.0  # orvara's reference epoch


def problem_of(**target):
    return build_problem(validate(Target, target, "benchmark"), Path())


def five_parameters(entry, jitter):
    """The least-squares values and errors, from the model's own design."""
    fixed = {"default": {"astrometric_jitter": jitter}}
    posterior = problem_of(data={"scans": entry}, instruments=fixed).posterior
    found = residuals(posterior, np.ones(1))
    design = found.whiten(posterior.system.linear.matrix(FIVE))
    values = np.linalg.lstsq(design, found.whiten(found.measured[:, None]))[0].ravel()
    return values, np.sqrt(np.diag(np.linalg.inv(design.T @ design)))


def show(title, ours, errors, theirs, their_errors):
    print(f"\n| {title} | Ours | Theirs | Difference in sigma |\n|---|--:|--:|--:|")
    for name, a, error, b, other in zip(FIVE, ours, errors, theirs, their_errors, strict=True):
        figures = f"{a:.4f} +- {error:.4f} | {b:.4f} +- {other:.4f} | {(a - b) / other:.3f}"
        print(f"| {name} | {figures} |")


def against_gaiasupdate(path):
    sys.modules["astroquery.gaia"] = MagicMock()  # importing it would call the archive
    from gaiasupdate.epoch_astrometry import (
        GaiaEpochAstrometryArchive,
        GaiaSourceEpochAstrometryArchive,
    )
    from gaiasupdate.solver import DesignEquation

    table = Table.read(path).to_pandas()
    solved = GaiaEpochAstrometryArchive.supdate(table, table["source_id"][0])
    theirs = solved["parameters"][:5], solved["parameters_formal_uncertainty"][:5]
    # Its excess noise is each CCD's own, and a transit has nine.
    jitter = float(table["agis_source_excess_noise"][0]) / 3
    entry = {"file": path, "kind": "gaia"}
    show("gaiasupdate, as DR4 solves", *five_parameters(entry, jitter), *theirs)
    ccds = GaiaSourceEpochAstrometryArchive.from_dataframe(table, table["source_id"][0])
    equation = DesignEquation(ccds.get_design_parameters(model="5p_single_source"))
    solved = equation.solve(solver="least_squares")
    theirs = solved["parameters"], solved["parameters_formal_uncertainty"]
    show("gaiasupdate, plain least squares", *five_parameters(entry, 0), *theirs)


def against_orbitize(path):
    from orbitize.hipparcos import HipparcosLogProb
    from orbitize.kepler import calc_orbit

    if not Path(path).read_text().startswith("#"):
        sys.exit("orbitize would fetch the solution of a file from the DVD; give the Java tool's")
    peer, entry = HipparcosLogProb(path, "", 1), {"file": path, "kind": "hipparcos"}
    keys = ("alpha0", "delta0", "plx0", "pm_ra0", "pm_dec0")
    centre = np.array([0, 0, peer.plx0, peer.pm_ra0, peer.pm_dec0])
    errors = np.array([getattr(peer, f"{key}_err") for key in keys])
    show("Hipparcos catalogue", *five_parameters(entry, 0), centre, errors)
    generator, pairs = np.random.default_rng(1), []
    for _ in range(50):
        five = centre + errors * generator.standard_normal(5)
        mass, period = generator.uniform(0, 0.015), generator.uniform(1, 25)
        companion = ORBIT | {"mass": mass, "period": period, "periastron_time": PERIASTRON_MJD}
        posterior = problem_of(
            data={"scans": entry | {"errors": "stated"}},
            instruments={"default": {"astrometric_jitter": 0}},
            primary={"mass": 1.75},
            companions={"b": companion},
        ).posterior
        ours = -residuals(posterior, five[2:3], np.delete(five, 2)).chi2 / 2
        total, (e, *angles) = 1.75 + mass, ORBIT.values()
        inclination, node, omega = np.radians(angles)
        elements = np.cbrt(total * period**2), e, inclination, omega, node, 0.0, five[2], total
        offsets = calc_orbit(peer.epochs_mjd, *elements, tau_ref_epoch=PERIASTRON_MJD)[:2]
        names = dict(zip(("alpha0", "delta0", "plx", "pm_ra", "pm_dec"), range(5), strict=True))
        pairs.append((ours, peer.compute_lnlike(*-mass / total * np.array(offsets), five, names)))
    ours, theirs = np.transpose(pairs)
    print(
        f"\norbitize: over 50 orbits ln L runs from {theirs.min():.1f} to {theirs.max():.1f}, and "
        f"ours differs by {np.median(abs(ours - theirs)):.3f} in the median and "
        f"{abs(ours - theirs).max():.3f} at most."
    )


def _catalogue_row(hip):
    """Made up, with a parallax so exact that orvara's integral over it does nothing."""
    row = {"hip_id": hip, "parallax_gaia": 50.0, "parallax_gaia_error": 1e-6}
    motions = {
        "hip": (512.3, 0.7, -120.4, 0.5, 0.3),
        "hg": (514.0, 0.03, -121.7, 0.02, -0.2),
        "gaia": (516.9, 0.05, -119.8, 0.04, 0.45),
    }
    names = ("pmra_{}", "pmra_{}_error", "pmdec_{}", "pmdec_{}_error", "pmra_pmdec_{}")
    for mission, values in motions.items():
        row |= {name.format(mission): value for name, value in zip(names, values, strict=True)}
    epochs = {"ra_hip": 1991.2, "dec_hip": 1991.4, "ra_gaia": 2016.1, "dec_gaia": 2015.9}
    return row | {f"epoch_{name}": epoch for name, epoch in epochs.items()}


def against_orvara(hip="2", *folders):
    from orvara import main, orbit

    # Each must exist, or htof would fetch it.
    files = [str(next(Path(folder).glob(f"*{hip}.*"))) for folder in folders]
    row, settings = _catalogue_row(int(hip)), ConfigParser()
    with tempfile.TemporaryDirectory() as scratch:
        first = row | {"hip_id": 1, "epoch_ra_gaia": 2015.92749023}  # which shows the edition
        Table([first, row]).write(catalogue := f"{scratch}/HGCA_vEDR3.fits")
        paths = dict(zip(("GaiaDataDir", "Hip1DataDir", "Hip2DataDir"), folders, strict=False))
        settings["data_paths"] = paths | {"HipID": hip, "HGCAFile": catalogue}
        settings["mcmc_settings"] = {"use_epoch_astrometry": str(bool(folders))}
        data, *fitters = main.initialize_data(settings, None)
    entries = {f"s{n}": {"kind": "hgca_scans", "file": file} for n, file in enumerate(files)}
    entries["hgca"] = {"kind": "hgca", "values": row, "edition": "EDR3"}
    print("\n| Period (yr) | Largest motion (mas/yr) | Difference | orvara's chi-square | Ours |")
    print("|--:|--:|--:|--:|--:|")
    for period in (0.7, 1.5, 3, 6, 30) if folders else (15, 60, 200, 600):
        e, inclination, node, omega = ORBIT["eccentricity"], *np.radians([*ORBIT.values()][1:])
        shape = np.sqrt(e) * np.sin(omega + np.pi), np.sqrt(e) * np.cos(omega + np.pi)
        point = [1, 0.05, np.cbrt(1.05 * period**2), *shape, inclination, node + np.pi]
        elements, model = orbit.Params([*point, omega + np.pi, 0]), orbit.Model(data)
        orbit.calc_EA_RPP(data, elements, model)
        orbit.calc_offsets(data, elements, model, 0)
        if folders:
            orbit.calc_PMs_epoch_astrometry(data, model, *fitters)
        else:
            orbit.calc_PMs_no_epoch_astrometry(data, model)
        names = (f"pm{axis}_{mission}" for mission in ("H", "HG", "G") for axis in ("ra", "dec"))
        theirs = 50 * np.array([getattr(model, name) for name in names])
        parts = orbit.calcL(data, elements, model, chisq_resids=True)
        companion = ORBIT | {"mass": 0.05, "period": period, "periastron_time": PERIASTRON_MJD}
        fixed = {"parallax": 50, "primary": {"mass": 1}, "companions": {"b": companion}}
        posterior = problem_of(data=entries, **fixed).posterior
        difference = abs(posterior.predict(np.empty((1, 0)))[0] - theirs).max()
        chi2 = parts.chisq_H + parts.chisq_HG + parts.chisq_G
        figures = f"{difference:.4f} | {chi2:.2f} | {residuals(posterior, np.empty(0)).chi2:.2f}"
        print(f"| {period} | {abs(theirs).max():.4f} | {figures} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--gaia")
    parser.add_argument("--hipparcos")
    parser.add_argument("--hgca", nargs="*")
    arguments = parser.parse_args()
    iers.conf.auto_download = False
    warnings.simplefilter("ignore")
    if arguments.gaia:
        against_gaiasupdate(arguments.gaia)
    if arguments.hipparcos:
        against_orbitize(arguments.hipparcos)
    if arguments.hgca is not None:
        against_orvara(*arguments.hgca)


if __name__ == "__main__":
    main()
