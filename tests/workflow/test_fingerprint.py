import ast
import shutil
from itertools import count

import pytest
from working_folder import STAGES

from exosoft_core.stages.planning.fingerprint import fingerprint, imported_by
from exosoft_core.stages.shipped import PACKAGE

SAMPLING = ["ingest", "anneal", "tune", "sample", "search.fit"]


@pytest.fixture
def changed_by(tmp_path):
    """The stages whose fingerprint moves when the files that match a pattern gain a line."""

    def changed_by(pattern):
        copy = shutil.copytree(
            PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("__pycache__")
        )
        paths = list(copy.glob(pattern))
        assert paths
        for path in paths:
            path.write_bytes(path.read_bytes() + b"\n\n")
        modules = {stage: f"exosoft_core.stages.{stage}" for stage in [*STAGES, "search.fit"]}
        return [s for s, name in modules.items() if fingerprint(name, copy) != fingerprint(name)]

    return changed_by


@pytest.mark.parametrize(
    "pattern",
    [
        "figures/**/*.*",
        "measurements/*/figures/*.py",
        "measurements/*/figures.py",
        "report/**/*.*",
        "summary/*.py",
        "measurements/*/remarks.py",
        "measurements/*/prose.py",
        "measurements/*/forecast.py",
    ],
)
def test_a_fix_to_the_presentation_never_samples_again(changed_by, pattern):
    changed = changed_by(pattern)
    assert changed
    assert not set(changed) & set(SAMPLING)


@pytest.mark.parametrize(
    "pattern", ["core/orbits/kepler.h", "measurements/*/core/*.h", "core/kernel/*.pyx"]
)
def test_the_kernel_is_covered(changed_by, pattern):
    assert set(SAMPLING) <= set(changed_by(pattern))


def test_no_import_that_python_sees_in_the_package_is_missed():
    for source in PACKAGE.rglob("*.py"):
        tree = ast.parse(source.read_bytes())
        tree.body = [one for one in tree.body if not isinstance(one, ast.If)]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for name in (node.module, *(f"{node.module}.{one.name}" for one in node.names)):
                    path = PACKAGE.parent / f"{name.replace('.', '/')}.py"
                    assert not path.is_file() or path in imported_by(source, PACKAGE), source


def test_the_version_number_is_not_covered(changed_by):
    assert changed_by("__init__.py") == []


@pytest.mark.parametrize(
    ("source", "follows"),
    [
        ("import small.parts.leaf", True),
        ("from small.parts import leaf", True),
        ("def f():\n  try: pass\n  except OSError: from small.parts.leaf import x", True),
        ("from small.parts.registry import pick", True),
        ("if TYPE_CHECKING:\n  import small.parts.leaf", False),
        ("if TYPE_CHECKING:\n  pass\n\nelse:\n  import small.parts.leaf", True),
        ("from small.parts import (\n  a,  # (b)\n  leaf as c,\n)", True),
        ("import leaf, numpy", False),
    ],
)
def test_every_form_of_import_is_followed(tmp_path, source, follows):
    copies = count()

    def with_leaf(text):
        package = tmp_path / str(next(copies)) / "small"
        (package / "parts").mkdir(parents=True)
        (package / "stage.py").write_text(source)
        (package / "parts/registry.py").write_text("from importlib import import_module")
        (package / "parts/leaf.py").write_text(text)
        return fingerprint("small.stage", package)

    assert (with_leaf("x = 1") != with_leaf("x = 2")) == follows
