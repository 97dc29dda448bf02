"""The papers that a fit may rest on."""

from collections.abc import Mapping
from typing import NamedTuple

from markupsafe import escape

from exosoft_core.report.phrase import Phrase, plain


class Article(NamedTuple):
    authors: str
    """As in BibTeX."""
    year: int
    title: str
    journal: str
    volume: int
    page: str

    @property
    def short(self) -> str:
        names = [author.partition(",")[0].strip("{}") for author in self.authors.split(" and ")]
        alone = len(names) <= 2 and "others" not in names
        return f"{' & '.join(names) if alone else names[0] + ' et al.'} {self.year}"


_APJ, _APJS = "The Astrophysical Journal", "The Astrophysical Journal Supplement Series"
_PASP = "Publications of the Astronomical Society of the Pacific"
_JOSS = "Journal of Open Source Software"

# fmt: off
ARTICLES = {
    "astropy2022": Article(
        "{Astropy Collaboration} and Price-Whelan, A. M. and Lim, P. L. and others", 2022,
        "The Astropy Project: Sustaining and Growing a Community-oriented Open-source Project and "
        "the Latest Major Release (v5.0) of the Core Package", _APJ, 935, "167"),
    "brandt2021": Article(
        "Brandt, T. D.", 2021,
        "The Hipparcos-Gaia Catalog of Accelerations: Gaia EDR3 Edition", _APJS, 254, "42"),
    "chabrier2003": Article(
        "Chabrier, G.", 2003,
        "Galactic Stellar and Substellar Initial Mass Function", _PASP, 115, "763"),
    "cumming2008": Article(
        "Cumming, A. and Butler, R. P. and Marcy, G. W. and others", 2008,
        "The Keck Planet Search: Detectability and the Minimum Mass and Orbital Period "
        "Distribution of Extrasolar Planets", _PASP, 120, "531"),
    "foremanmackey2013": Article(
        "Foreman-Mackey, D. and Hogg, D. W. and Lang, D. and Goodman, J.", 2013,
        "emcee: The MCMC Hammer", _PASP, 125, "306"),
    "goodman2010": Article(
        "Goodman, J. and Weare, J.", 2010, "Ensemble samplers with affine invariance",
        "Communications in Applied Mathematics and Computational Science", 5, "65"),
    "harris2020": Article(
        "Harris, C. R. and Millman, K. J. and van der Walt, S. J. and others", 2020,
        "Array programming with NumPy", "Nature", 585, "357"),
    "hunter2007": Article(
        "Hunter, J. D.", 2007, "Matplotlib: A 2D Graphics Environment",
        "Computing in Science and Engineering", 9, "90"),
    "juric2008": Article(
        "Jurić, M. and Tremaine, S.", 2008,
        "Dynamical Origin of Extrasolar Planet Eccentricity Distribution", _APJ, 686, "603"),
    "kipping2013": Article(
        "Kipping, D. M.", 2013,
        "Parametrizing the exoplanet eccentricity distribution with the Beta distribution",
        "Monthly Notices of the Royal Astronomical Society", 434, "L51"),
    "lithwick2012": Article(
        "Lithwick, Y. and Xie, J. and Wu, Y.", 2012,
        "Extracting Planet Mass and Eccentricity from TTV Data", _APJ, 761, "122"),
    "mede2017": Article(
        "Mede, K. and Brandt, T. D.", 2017,
        "The Exoplanet Simple Orbit Fitting Toolbox (ExoSOFT): An Open-source Tool for Efficient "
        "Fitting of Astrometric and Radial Velocity Data", "The Astronomical Journal", 153, "135"),
    "meng1996": Article(
        "Meng, X.-L. and Wong, W. H.", 1996,
        "Simulating ratios of normalizing constants via a simple identity: a theoretical "
        "exploration", "Statistica Sinica", 6, "831"),
    "metchev2009": Article(
        "Metchev, S. A. and Hillenbrand, L. A.", 2009,
        "The Palomar/Keck Adaptive Optics Survey of Young Solar Analogs: Evidence for a Universal "
        "Companion Mass Function", _APJS, 181, "62"),
    "molder2021": Article(
        "Mölder, F. and Jablonski, K. P. and Letcher, B. and others", 2021,
        "Sustainable data analysis with Snakemake", "F1000Research", 10, "33"),
    "shen2008": Article(
        "Shen, Y. and Turner, E. L.", 2008,
        "On the Eccentricity Distribution of Exoplanets from Radial Velocity Surveys",
        _APJ, 685, "553"),
    "vehtari2021": Article(
        "Vehtari, A. and Gelman, A. and Simpson, D. and Carpenter, B. and Bürkner, P.-C.", 2021,
        "Rank-Normalization, Folding, and Localization: An Improved R-hat for Assessing "
        "Convergence of MCMC", "Bayesian Analysis", 16, "667"),
    "virtanen2020": Article(
        "Virtanen, P. and Gommers, R. and Oliphant, T. E. and others", 2020,
        "SciPy 1.0: fundamental algorithms for scientific computing in Python",
        "Nature Methods", 17, "261"),
    "wisdom1991": Article(
        "Wisdom, J. and Holman, M.", 1991, "Symplectic maps for the N-body problem",
        "The Astronomical Journal", 102, "1528"),
    "wisdom1996": Article(
        "Wisdom, J. and Holman, M. and Touma, J.", 1996, "Symplectic Correctors",
        "Fields Institute Communications", 10, "217"),
}
# fmt: on


def cite(*keys: str, among: Mapping[str, Article] = ARTICLES) -> Phrase:
    """`among` is the ARTICLES of a `methods` module that has its own."""
    text = f"({'; '.join((ARTICLES | dict(among))[key].short for key in keys)})"
    return Phrase(text, rf"\citep{{{', '.join(keys)}}}", escape(text))


def cited_in(phrase: Phrase) -> list[str]:
    lists = (part.partition("}")[0] for part in phrase.latex.split(r"\citep{")[1:])
    return sorted({key for keys in lists for key in keys.split(", ")})


def bibtex(articles: Mapping[str, Article]) -> str:
    def entry(key: str, article: Article) -> str:
        # BibTeX sorts and abbreviates names rightly only with each accent in a group of its own.
        authors = (one if one.isascii() else f"{{{plain(one).latex}}}" for one in article.authors)
        fields = {
            "author": "".join(authors),
            "title": f"{{{article.title}}}",
            "journal": article.journal,
            "year": article.year,
            "volume": article.volume,
            "pages": article.page,
        }
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
        return f"@article{{{key},\n{lines}}}\n"

    return "\n".join(entry(key, article) for key, article in articles.items())
