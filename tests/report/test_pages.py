import csv
import shutil

import pytest
from results import fits
from results.fits import INSTRUMENTS, STAR

from exosoft_core.figures.listing import read_listing
from exosoft_core.stages import index, plots, report
from exosoft_core.stages.job import Job

GOOD, SHORT, ERROR = "=good #1 & co", "short", "bad.yaml, line 3: unknown key '<img src=x>'"
OVERFLOWING = """() => [...document.querySelectorAll('html, main, .table, pre, figure')]
    .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.outerHTML.slice(0, 150))"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    predict = {"dates": [61000.0], "span": [61000.0, 62000.0], "rv_precision": 3.0}
    drawn = {"formats": ["png"], "parameters": ["parallax", "primary.mass"], "orbits": 5}
    settings = {"name": STAR, "plots": drawn, "predict": predict, "checks": {"sensitivity": False}}
    plots.run(Job(fits.write_fit(fits.joint(), folder / GOOD), settings=settings))
    fits.write_fit(fits.cut_short(), folder / SHORT)
    fits.write_fit(fits.with_rivals(4), folder / "rivals")
    for target in (SHORT, "rivals"):
        shutil.copytree(folder / GOOD / "plots", folder / target / "plots")
    for target in (GOOD, SHORT, "rivals"):
        report.run(Job(folder / target, settings=settings))
    for target, stored in (
        ("stale", fits.joint()),
        ("noise", fits.planet_in_noise()),
        ("none", fits.noise_alone()),
    ):
        fits.write_fit(stored, folder / target)
    targets = dict.fromkeys([GOOD, SHORT, "noise", "none", "lost"]) | {"stale": ERROR}
    index.run(Job(folder, settings={"targets": targets}))
    return folder


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(params=[(1280, "screen"), (360, "screen"), (680, "print")], ids=str)
def visit(request, browser):
    """Opens a file, which must ask for nothing else and fit the width."""
    width, media = request.param
    page = browser.new_page(viewport={"width": width, "height": 700}, offline=True)
    page.emulate_media(media=media)
    events = []
    page.on("request", lambda sent: events.append(sent.url))
    page.on("console", lambda message: events.append(message.text))  # as of a blocked request

    def open_file(path):
        events.clear()
        page.goto(path.as_uri())
        assert len([event for event in events if not event.startswith("data:")]) == 1, events
        assert page.evaluate(OVERFLOWING) == []
        assert page.locator("b, script, img:not([src^='data:'])").count() == 0
        return page

    yield open_file
    page.close()


def test_the_report_stands_alone_with_every_picture_and_name(results, visit, tmp_path):
    shutil.copy(results / GOOD / "report.html", tmp_path)
    page = visit(tmp_path / "report.html")
    drawn = page.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.height > 50)")
    assert drawn == [True] * len(read_listing(results / GOOD / "plots"))
    assert page.title() == page.inner_text("h1") == STAR
    assert page.inner_text("#verdict").startswith("Converged")
    text = page.inner_text("main")
    assert all(f"RV offset ({name})" in text for name in INSTRUMENTS)
    for link in page.locator("nav a").all():
        assert page.locator(link.get_attribute("href")).count() == 1


def test_the_report_opens_with_the_verdict_the_answer_and_one_figure(results, visit):
    page = visit(results / GOOD / "report.html")
    parts = "#verdict", "#answer > p", "#answer img", "table"
    tops = [page.locator(one).first.bounding_box()["y"] for one in parts]
    assert tops == sorted(tops) and tops[2] < 600
    assert page.locator("#answer img").get_attribute("alt") == "The figure orbit"
    assert page.inner_text("#answer > p").startswith(f"{fits.COMPANION} is ")
    assert (
        page.locator("#further").bounding_box()["y"] > page.locator("#figures").bounding_box()["y"]
    )


def test_the_report_lists_the_settings_of_every_stage(results):
    page = (results / GOOD / "report.html").read_text(encoding="utf-8")
    assert all(one in page for one in ("sampler:", "orbits: 5", "checks: {sensitivity: false}"))


def test_an_unconverged_report_says_so_on_the_first_screen(results, visit):
    verdict = visit(results / SHORT / "report.html").locator("#verdict")
    assert verdict.inner_text().startswith("NOT CONVERGED")
    assert "sampler.max_steps" in verdict.inner_text()
    assert verdict.bounding_box()["y"] < 150


def test_warnings_come_before_the_numbers_and_modes_fit_the_page(results, visit):
    text = visit(results / "rivals/report.html").inner_text("main")
    assert text.index("4 rival solutions") < text.index("Parallax")


def test_the_index_shows_why_a_target_failed_and_links_to_the_reports(results, visit):
    page = visit(results / "index.html")
    assert ERROR in page.inner_text("main")
    assert page.locator(".verdict").all_inner_texts() == [
        *["failed"] * 2,
        "not converged",
        *["converged"] * 3,
    ]
    page.locator("article").get_by_role("link", name=GOOD).click()
    page.wait_for_selector("#verdict")
    assert page.title() == STAR


def test_the_csv_holds_the_same_and_no_formula(results):
    with (results / "index.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["target"]: row for row in csv.DictReader(file)}
    good, noise = rows[f"'{GOOD}"], rows["noise"]
    assert (good["name"], good["companion"], good["verdict"]) == (STAR, fits.COMPANION, "converged")
    assert float(good["mass"]) == pytest.approx(0.05, rel=0.05)
    assert float(good["ln_evidence"]) < 0
    assert (rows["stale"]["verdict"], rows["stale"]["message"], rows["stale"]["mass"]) == (
        "failed",
        ERROR,
        "",
    )
    assert "summary.json is missing" in rows["lost"]["message"]
    assert (noise["detected"], noise["minimum_mass"], rows["none"]["companion"]) == (
        "False",
        "",
        "",
    )
    assert float(noise["minimum_mass_limit"]) > 0
