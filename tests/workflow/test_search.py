"""A target with `search`, on a star with one planet that the target does not name."""

import json
import shutil

import pytest
from working_folder import WorkingFolder, assert_same_draws

from exosoft_core import open_result
from exosoft_core.errors import InputError
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.settings.schema import Sampler
from exosoft_core.stages.planning.plan import Planner
from exosoft_core.stages.search import folders
from suites.counting.trials import search_in_memory

SUMMARY = "results/star/summary.json"
PRIORS = {"period": {"range": ["50 d", "200 d"]}}
DESCRIBING = ["choose", "summary"]


def add_star(folder, up_to=1, **sections):
    return folder.add_star("star", companions={}, search={"up_to": up_to, **PRIORS}, **sections)


def dates(folder):
    fits = folder.path.glob("results/star/fits/*/posterior.nc")
    return {int(path.parent.name): path.stat().st_mtime_ns for path in fits}


@pytest.fixture(scope="module")
def first_search(tmp_path_factory):
    folder = add_star(WorkingFolder(tmp_path_factory.mktemp("search")))
    folder.run(SUMMARY)
    return folder


@pytest.fixture
def searched(first_search, tmp_path):
    return first_search.copy_to(tmp_path / "searched")


def test_up_to_reaches_no_stage_before_the_choice(folder, monkeypatch):
    monkeypatch.chdir(add_star(folder, up_to=2).path)
    before = Planner().plan("star").stages
    add_star(folder, up_to=3)
    after = Planner().plan("star").stages
    assert [stage for stage in after if after[stage] == before.get(stage)] == [
        *("ingest", "fit_0", "fit_1", "fit_2")
    ]


def test_a_fit_that_was_deleted_is_not_taken_for_the_end_of_the_search(tmp_path):
    folders.write_mark(tmp_path, 0, last_fitted=0, goes_on=True)
    with pytest.raises(InputError, match=r"fits/0/posterior\.nc is missing"):
        folders.fits_up_to(tmp_path, 0)


@pytest.mark.slow
def test_the_chosen_fit_fills_the_usual_paths(first_search):
    results = first_search / "results/star"
    outcome = json.loads((results / "search.json").read_text())
    assert outcome["chosen"] == first_search.summary("star")["search"]["chosen"] == 1
    for name in folders.RESULTS:
        assert (results / name).read_bytes() == (results / "fits/1" / name).read_bytes()
    period = open_result(results).summary["parameters"]["b.period"]["median"]
    assert period * 365.25 == pytest.approx(100, abs=0.5)
    assert "b.period" not in open_result(results / "fits/0").summary["parameters"]
    assert "2 thread" in first_search.log("star", "fit_1")


@pytest.mark.slow
def test_the_counting_test_searches_to_the_very_draws_of_the_workflow(first_search):
    results = first_search / "results/star"
    problem, settings = Analysed.read(results / "fits/0/posterior.nc").problem, Sampler(ess=400)
    outcome = json.loads(json.dumps(search_in_memory(problem, settings, up_to=1)))
    assert outcome == json.loads((results / "search.json").read_text())


@pytest.mark.slow
def test_raising_up_to_reruns_no_fit_and_the_search_stops_by_itself(searched):
    before = dates(searched)
    add_star(searched, up_to=4)
    assert searched.pending(SUMMARY) == {"star": ["fit_2", "fit_3", "fit_4", *DESCRIBING]}
    searched.run(SUMMARY)
    assert before.items() < dates(searched).items()
    assert 4 not in dates(searched)
    search = searched.summary("star")["search"]
    assert search["chosen"] == 1
    assert [one["count"] for one in search["counts"]] == sorted(dates(searched))

    # Other settings leave none of those fits behind, though they are beyond the new `up_to`.
    add_star(searched, sampler={"ess": 400, "seed": 2})
    searched.run("results/star/fits/.0.done")
    assert set(dates(searched)) == {0}
    assert searched.pending(SUMMARY) == {"star": ["fit_1", *DESCRIBING]}


@pytest.mark.slow
def test_a_target_that_drops_its_search_keeps_nothing_of_it(searched):
    searched.add_star("star")
    assert "has_no_stage_choose" in searched.run("results/star/search.json", succeeds=False)
    searched.run(SUMMARY)
    assert not searched.summary("star").get("search")
    assert not any((searched / "results/star" / old).exists() for old in ("fits", "search.json"))
    add_star(searched)
    assert searched.pending(SUMMARY) == {"star": ["ingest", "fit_0", "fit_1", *DESCRIBING]}


@pytest.mark.slow
def test_a_killed_search_resumes_within_its_fit(searched, first_search):
    shutil.rmtree(searched / "results/star/fits/1")
    for file in ("fits/.1.done", "posterior.nc"):
        (searched / "results/star" / file).unlink()
    command = "results/star/posterior.nc"
    with searched.started(command, EXOSOFT_CHECKPOINT_SECONDS="0") as run:
        searched.wait_until((searched / "results/star/fits/1/checkpoints/tune.npz").exists, run)
    searched.run(command, cores=1)
    assert "Resuming" in searched.log("star", "fit_1")
    assert dates(searched)[0] == dates(first_search)[0]
    assert_same_draws(searched.draws("star"), first_search.draws("star"))
