"""A figure's files, against those that matplotlib writes and as other programs read them."""

import shutil
import subprocess
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pytest
from figures.reading import plots_of
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont
from matplotlib.font_manager import findfont
from matplotlib.lines import Line2D
from PIL import Image
from scipy.ndimage import gaussian_filter

from exosoft_core.figures.drawing import style
from exosoft_core.figures.printing.press import files_of, printed
from exosoft_core.figures.printing.truetype import subset

needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="poppler is not installed")
TITLE = "Å Ǻ ϖ Жук"


def sampler():
    """Every kind of mark that a figure of ours makes."""
    figure, x = style.new_figure(4, 3), np.linspace(0, 6, 3000)
    with style.styled():
        axes = figure.add_axes((0.15, 0.15, 0.8, 0.7), title=TITLE, xlim=(0.5, 5.5), ylim=(-2, 2))
        axes.set(xlabel=r"$\frac{m}{M_\odot}\,\sin i$", ylabel="RV (m/s)")
        axes.plot(x, np.where(abs(x - 3) < 0.3, np.nan, 2.5 * np.sin(x)), "--", linewidth=3)
        axes.plot([1, 2, 1e12], [-1, -1, 1e12], color="black", alpha=0.5, linewidth=4)
        axes.plot(x[::300], np.cos(x[::300]), "o", markersize=9, markerfacecolor="white")
        axes.fill_between(x, -1.8, x / 10 - 1.5, color=style.ORANGE, alpha=0.5, linewidth=0)
        axes.pcolormesh([4, 4.5, 5], [0, 1, 1.5], [[0, 1], [2, 3]], rasterized=True)
    return figure


def pixels(png):
    return np.asarray(Image.open(BytesIO(png)).convert("RGB"), float)


def by_matplotlib(figure, suffix):
    figure.savefig(stream := BytesIO(), format=suffix)
    return stream.getvalue()


def poppler(*command, pdf):
    done = subprocess.run(command, input=pdf, capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def difference(one, other):
    """The greatest, of 255, once the placing of edges within a dot is blurred away."""
    height, width, _ = np.minimum(one.shape, other.shape)
    return np.abs(gaussian_filter(one[:height, :width] - other[:height, :width], (4, 4, 0))).max()


def test_the_png_is_matplotlibs():
    ours = files_of(figure := sampler(), ["png"])["png"]
    assert Image.open(BytesIO(ours)).info["dpi"] == pytest.approx((200, 200), abs=0.01)
    assert difference(pixels(ours), pixels(by_matplotlib(figure, "png"))) < 30
    figure.axes[0].set_ylabel("RV")
    assert difference(pixels(ours), pixels(by_matplotlib(figure, "png"))) > 30


def test_a_printed_plot_is_the_figure_that_python_gives(joint):
    for name, plot in plots_of(joint).items():
        ruled, usual = printed(plot, ["png"])["png"], files_of(plot.draw(), ["png"])["png"]
        assert np.abs(pixels(ruled) - pixels(usual)).max() < 8, name


@needs_poppler
@pytest.mark.parametrize("name", ["sampler", "orbit", "corner", "detection_limits"])
def test_the_pdf_looks_as_matplotlibs_does(name, joint):
    figure = sampler() if name == "sampler" else plots_of(joint)[name].draw()
    ours, theirs = (
        pixels(poppler("pdftoppm", "-r", "200", "-png", pdf=one))
        for one in (files_of(figure, ["pdf"])["pdf"], by_matplotlib(figure, "pdf"))
    )
    assert ours.shape == theirs.shape and difference(ours, theirs) < 30


@needs_poppler
def test_the_pdfs_text_can_be_searched_and_its_fonts_are_embedded():
    pdf = files_of(sampler(), ["pdf"])["pdf"]
    text = poppler("pdftotext", "-", "-", pdf=pdf).decode()
    assert "RV (m/s)" in text and TITLE.replace(" ", "") in text.replace(" ", "")
    fonts = poppler("pdffonts", "-", pdf=pdf).decode().splitlines()[2:]
    assert len(fonts) > 1 and all("CID TrueType" in one and "yes yes yes" in one for one in fonts)


@pytest.mark.parametrize("family", ["STIXGeneral", "DejaVu Sans"])
def test_a_subset_keeps_the_outlines_of_its_glyphs_and_of_their_parts(family):
    whole = TTFont(file := findfont(family))
    names = [whole.getBestCmap()[ord(letter)] for letter in "aÅǺé½"]
    part = TTFont(BytesIO(subset(str(file), map(whole.getGlyphID, names))))
    part.setGlyphOrder(whole.getGlyphOrder())

    def outline(font, name):
        font["glyf"][name].draw(pen := DecomposingRecordingPen(font.getGlyphSet()), font["glyf"])
        return pen.value

    assert all(outline(part, name) == outline(whole, name) != [] for name in names)
    assert outline(part, "z") == []


def test_a_letter_that_no_font_has_is_a_box_in_every_format():
    figure = style.new_figure(1, 1)
    with style.styled():
        figure.text(0.3, 0.3, "\N{CJK UNIFIED IDEOGRAPH-661F}")
    with pytest.warns(UserWarning, match="missing from font"):
        files = files_of(figure, ["png", "pdf", "svg"])
    assert pixels(files["png"]).min() < 100 and b"/Font" not in files["pdf"]


def test_the_svg_is_in_points_and_is_clipped_where_the_axes_end():
    root = ElementTree.fromstring(files_of(sampler(), ["svg"])["svg"])
    assert (root.get("width"), root.get("height")) == ("288pt", "216pt")
    [box] = root.findall(".//{*}clipPath/{*}rect")
    assert [float(box.get(key)) for key in ("x", "width")] == pytest.approx([43.2, 230.4])
    [image] = root.findall(".//{*}image")
    assert float(image.get("width")) == pytest.approx(230.4 / 5, abs=1)


def test_each_artist_is_drawn_once_for_all_formats():
    figure, times = style.new_figure(1, 1), []
    figure.add_artist(Line2D([], [])).draw = times.append
    assert len(files_of(figure, ["png", "pdf", "svg"])) == 3 and len(times) == 1
