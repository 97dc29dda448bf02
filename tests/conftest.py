"""What holds for every test."""

import os

import pytest
from hypothesis import HealthCheck, settings

# The tests already run one to a core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Snakemake's Slurm plugin questions the cluster at every start. No test may extent a real one.
os.environ["SLURM_CONF"] = os.devnull
os.environ.pop("SNAKEMAKE_PROFILE", None)

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def pytest_generate_tests(metafunc):
    if "every_instruction_set" in metafunc.fixturenames:
        from exosoft_core.core.kernel import compiled  # only now, with the threads set

        metafunc.parametrize("every_instruction_set", compiled.INSTRUCTION_SETS, indirect=True)


@pytest.fixture
def every_instruction_set(request):
    from exosoft_core.core.kernel import compiled

    usual = compiled.instruction_set()
    compiled.use_instruction_set(request.param)
    yield
    compiled.use_instruction_set(usual)


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="fail if any test is skipped")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--forbid-skips") and reporter and "skipped" in reporter.stats:
        for report in reporter.stats["skipped"]:
            reporter.write_line(f"\nFORBIDDEN SKIP {report.nodeid}: {report.longrepr[2]}", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
