"""`snakemake --cores N`, with good targets and bad."""

import csv
import html
import re
import shutil
import zipfile

import pytest
from working_folder import PROJECT, STAGES

import exosoft_core


def index_rows(folder):
    with (folder / "results/index.csv").open(encoding="utf-8-sig", newline="") as stream:
        return [" ".join(row) for row in csv.reader(stream)]


def test_every_target_gets_its_results_and_its_table_is_shown(first_run, odd_target):
    output = (first_run / "output.txt").read_text()
    for target in ("star", odd_target):
        results = first_run / f"results/{target}"
        assert first_run.summary(target)["converged"]
        period = first_run.summary(target)["parameters"]["b.period"]["median"]
        assert period * 365.25 == pytest.approx(100, abs=0.5)
        assert (results / "report.html").stat().st_size > 10_000
        assert any(results.glob("plots/*.png"))
        assert {log.stem for log in results.glob("logs/*")} == set(STAGES)
        assert (results / "summary.txt").read_text().strip() in output
    assert len(index_rows(first_run)) == 3


def test_the_logs_are_in_words(first_run):
    for stage in STAGES:
        assert not re.search(r"np\.|\w\(\w+=|<\w+[ .]", first_run.log("star", stage))


def test_odd_names_and_paths_are_intact_and_inert(first_run, odd_target, odd_name):
    assert odd_name in (first_run / f"results/{odd_target}/summary.txt").read_text()
    made_by_a_shell = [base / name for base in (first_run.path, PROJECT) for name in "xyz"]
    assert not any(path.exists() for path in made_by_a_shell)


def test_bad_targets_fail_the_run_and_harm_nothing(fitted, odd_target):
    fitted.edit("star", smapler={})
    data = f"data/{odd_target}.txt"
    fitted.write(data, (fitted / data).read_text() + "58700.0 fast 2.0\n")
    fitted.add_star("good")
    fitted.add_star("lost")
    (fitted / "data/lost.txt").unlink()
    before = fitted.contents("star"), fitted.contents(odd_target)

    output = fitted.run(succeeds=False)

    assert (fitted / "results/good/report.html").exists()
    assert (fitted.contents("star"), fitted.contents(odd_target)) == before
    page = html.unescape((fitted / "results/index.html").read_text())
    ending = output.rpartition("All targets are listed")[2]
    for cause in ("smapler", "'fast'", "data/lost.txt"):
        assert cause in ending
        assert cause in page
        assert sum(cause in row for row in index_rows(fitted)) == 1
    # The failure is not forgotten, though the old summary is still there.
    assert "'fast'" in fitted.run(f"results/{odd_target}/summary.json", succeeds=False)
    assert fitted.pending(f"results/{odd_target}/observations.ecsv") == {odd_target: ["ingest"]}


def test_any_file_of_an_invalid_target_fails_and_mending_it_reruns_nothing(fitted):
    path = fitted / "config/targets/star.yaml"
    text = path.read_text()
    path.write_text(text + "paralax: 3\n")
    assert "Did you mean 'parallax'" in fitted.run("results/star/report.html", succeeds=False)
    path.write_text(text)
    assert "Nothing to be done" in fitted.run()


@pytest.mark.slow
def test_an_unconverged_fit_writes_everything_and_fails_only_the_default_target(folder):
    folder.add_star("short", sampler={"ess": 10_000_000, "max_steps": 50, "max_attempts": 1})
    folder.run("results/short/summary.json")
    assert not folder.summary("short")["converged"]
    for _ in range(2):
        assert "short: the fit has not converged" in folder.run(succeeds=False)
        assert (folder / "results/short/report.html").exists()
        assert len(index_rows(folder)) == 2


@pytest.mark.slow
def test_the_index_forgets_a_failed_target_that_is_removed(fitted):
    fitted.add_star("bad").write("data/bad.txt", "58700.0 fast 2.0\n")
    fitted.run(succeeds=False)
    assert len(index_rows(fitted)) == 4
    (fitted / "config/targets/bad.yaml").unlink()
    fitted.run("results/index.csv")
    assert len(index_rows(fitted)) == 3


@pytest.mark.slow
def test_a_folder_without_targets_says_so(folder):
    assert "there is no config/targets/*.yaml" in folder.run(succeeds=False)


@pytest.mark.slow
def test_one_stage_can_be_asked_for_alone(folder):
    folder.add_star("star").add_star("other", smapler={}).run("results/star/observations.ecsv")
    assert set(folder.contents("star")) == {
        "observations.ecsv",
        "stages/problem.json",
        "stages/observations.npz",
        "receipts/ingest.json",
    }
    assert not (folder / "results/other").exists()


@pytest.mark.slow
def test_snakemakes_own_report_has_the_results_with_captions(fitted):
    fitted.run("--report", fitted / "all.zip")
    with zipfile.ZipFile(fitted / "all.zip") as archive:
        names = [name.rpartition("/")[2] for name in archive.namelist()]
        page = archive.read("all/report.html").decode()
    assert {path.name for path in fitted.path.glob("results/star/plots/*.png")} <= set(names)
    assert "Radial velocities against time, with residuals." in page


@pytest.mark.slow
def test_another_workflow_can_use_this_one_as_a_module(fitted):
    shutil.rmtree(fitted / "results")
    fitted.write(
        "Snakefile",
        f"module orbits:\n    snakefile: {exosoft_core.workflow_path()!r}\n    prefix: 'fits'\n"
        "use rule * from orbits as orbits_*\n"
        "rule mine:\n    default_target: True\n    input: 'fits/results/star/summary.txt'\n"
        "    output: 'copy.txt'\n    shell: 'cp {input} {output}'\n",
    )
    fitted.command[-1] = fitted / "Snakefile"
    fitted.run()
    assert "b.period" in (fitted / "copy.txt").read_text()
    assert not (fitted / "results").exists()

    some = (fitted / "Snakefile").read_text().replace("rule *", "rule ingest, anneal, tune, sample")
    fitted.write("Snakefile", some)
    assert "Nothing to be done" in fitted.run("fits/results/star/posterior.nc")


def test_a_finished_target_is_left_out_of_the_jobs_unless_they_are_forced(fitted, odd_target):
    assert "Nothing to be done" in fitted.run()
    assert "results/star/" not in fitted.run("--dry-run")
    (fitted / "results/star/summary.txt").unlink()
    assert fitted.pending() == {"star": ["summary", "plots", "report"]}
    assert fitted.pending("--forcerun", "report")[odd_target] == ["report"]
    fitted.write("forcing/config.yaml", "forceall: true\n")
    assert fitted.pending("--profile", str(fitted / "forcing"))[odd_target] == list(STAGES)
