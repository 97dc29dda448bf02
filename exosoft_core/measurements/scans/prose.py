"""What the report says of the scans of either mission."""

from collections.abc import Iterator

from exosoft_core.measurements.scans.core.along_scan import scans_of
from exosoft_core.measurements.scans.core.declaration import EPOCH_NAMES
from exosoft_core.report.references import Article
from exosoft_core.report.sentences import Sentence
from exosoft_core.results.analysis.analysed import Analysed

COLUMNS = {"abscissa": "Along-scan position"}
PARAMETERS = {
    "ra_offset": "the barycentre's position",
    "pmra": "the barycentre's proper motion",
    "astrometric_jitter": "astrometric jitter",
}
_AA = "Astronomy and Astrophysics"
# fmt: off
ARTICLES = {
    "gaia2016": Article(
        "{Gaia Collaboration} and Prusti, T. and de Bruijne, J. H. J. and others", 2016,
        "The Gaia mission", _AA, 595, "A1"),
    "perryman1997": Article(
        "Perryman, M. A. C. and Lindegren, L. and Kovalevsky, J. and others", 1997,
        "The Hipparcos Catalogue", _AA, 323, "L49"),
    "vanleeuwen2007": Article(
        "van Leeuwen, F.", 2007, "Validation of the new Hipparcos reduction", _AA, 474, "653"),
    "brandt2021htof": Article(
        "Brandt, G. M. and Michalik, D. and Brandt, T. D. and others", 2021,
        "htof: A New Open-source Tool for Analyzing Hipparcos, Gaia, and Future Astrometric "
        "Missions", "The Astronomical Journal", 162, "230"),
    "brandt2023": Article(
        "Brandt, G. M. and Michalik, D. and Brandt, T. D.", 2023,
        "Statistical properties of Hipparcos 2, caveats on its use, and a recalibration of the "
        "intermediate astrometric data", "RAS Techniques and Instruments", 2, "218"),
}
# fmt: on


def model_sentences(stored: Analysed, kind: str) -> Iterator[Sentence]:
    """Said once, by the mission that sets the frame."""
    system = stored.problem.system
    frame = scans_of(system.terms)[0].frame
    if kind != frame.mission:
        return
    dark = all(system.layout.fixed.get(orbit["flux_ratio"]) == 0 for orbit in system.orbits)
    yield [
        "Each scan measures the photocentre along one direction: the barycentre's uniform motion "
        f"from {EPOCH_NAMES[kind]}{',' if system.orbits else ', and'} the parallax",
        f", and the orbital motion{', with no light from companions' * dark}" * bool(system.orbits),
        ".",
    ]
    if frame.velocity is not None:
        speed = f"{frame.velocity / 1000:g} km/s"
        yield [f"We allowed for the perspective acceleration of a radial velocity of {speed}."]
