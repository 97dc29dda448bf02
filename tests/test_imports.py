"""The architecture of docs/contributing.md: who may import, name and call what."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from exosoft_core.core.kinds import NAMES, capabilities_of
from exosoft_core.stages.planning.fingerprint import imported_by
from exosoft_core.stages.shipped import PACKAGE

MANUAL = (PACKAGE.parent / "docs/contributing.md").read_text()
SOURCES = sorted(PACKAGE.rglob("*.py"))
HEADERS = sorted(PACKAGE.rglob("*.h"))
KINDS = PACKAGE / "measurements"


def table_of(heading):
    """The names in backticks in each cell of each row of the manual's table with this heading."""
    rows = re.search(rf"^\| {heading} \|.*\n\|-.*\n((?:\|.*\n)+)", MANUAL, re.MULTILINE)[1]
    return [
        [re.findall(r"`([^`]+)`", cell) for cell in row.split("|")[1:-1]]
        for row in rows.splitlines()
    ]


# A module may import from its own part, and from those that are earlier in the manual's table.
PARTS = ["__init__.py", *(part for row in table_of("Part") for part in row[0]), "__main__.py"]
PART_OF_CAPABILITY = {
    name.removesuffix(".py").rstrip("/"): row[1][0] for row in table_of("Module") for name in row[0]
}


def name_of(path):
    return path.relative_to(PACKAGE).as_posix()


def is_core(path):
    name = name_of(path)
    return "core/" in name or (name.endswith("__init__.py") and path.parent.parent == KINDS)


def part_of(path):
    name = name_of(path)
    if not path.is_relative_to(KINDS):
        return max((part for part in PARTS if name.startswith(part)), key=len, default=None)
    within = name.removesuffix(".py").split("/", 2)[-1]
    if within == "__init__":
        return "__init__.py"
    if "other_tools" in name:
        return "reading/"
    found = PART_OF_CAPABILITY.get(within) or PART_OF_CAPABILITY.get(within.partition("/")[0])
    return found or ("core/model/" if is_core(path) else None)


def imports_of(source):
    # The runner loads a stage by its name, as `exosoft` loads a command; neither depends on it.
    by_name = source in (PACKAGE / "stages/runner.py", PACKAGE / "commands/main.py")
    found = imported_by(source, PACKAGE)
    found = {path for path in found if not (by_name and path.is_relative_to(source.parent))}
    return {path for path in found if not is_a_label(path)}


def is_a_label(path):
    """An __init__.py that says only what its folder is, and what its kind can do."""
    code = re.sub(
        r"(?s)\"\"\".*?\"\"\"|from \S+kinds import \w+|CAPABILITIES.*", "", path.read_text()
    )
    return path.name == "__init__.py" and not code.strip()


def test_the_manual_lists_every_part_and_no_other():
    assert [name_of(one) for one in SOURCES if not is_a_label(one) and not part_of(one)] == []
    assert [part for part in PARTS if not (PACKAGE / part).exists()] == []


def test_imports_run_one_way():
    backward = [
        f"{name_of(source)} imports {name_of(imported)}"
        for source in SOURCES
        if not is_a_label(source)
        for imported in imports_of(source)
        if PARTS.index(part_of(imported)) > PARTS.index(part_of(source))
    ]
    assert backward == []


def test_there_is_no_cycle_of_modules():
    graph = {source: imports_of(source) for source in SOURCES}
    assert set(TopologicalSorter(graph).static_order()) >= set(SOURCES)  # or a CycleError names it


@pytest.mark.parametrize("part", ["results", "core/noise"])
def test_no_two_folders_of_a_part_import_each_other(part):
    folders = [one for one in (PACKAGE / part).iterdir() if (one / "__init__.py").exists()]
    graph = {
        folder: {path.parent for one in folder.glob("*.py") for path in imports_of(one)}
        & set(folders) - {folder}
        for folder in folders
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(folders) > 1


def modules_named_in(source):
    """Even those that are imported only for their types."""
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{source}: a fingerprint sees only absolute imports"
            yield from (f"{node.module}.{one.name}" for one in node.names)
        elif isinstance(node, ast.Import):
            yield from (one.name for one in node.names)


def test_the_core_imports_only_itself_numpy_and_scipy():
    ours = r"exosoft_core\.(errors|files|arrays|core|measurements\.\w+\.core)\."
    foreign = [
        f"{name_of(source)} imports {module}"
        for source in SOURCES
        for module in modules_named_in(source)
        if is_core(source)
        and not re.match(ours, module)
        and module.partition(".")[0] not in {"numpy", "scipy", *sys.stdlib_module_names}
    ]
    assert foreign == []


def test_nothing_outside_the_kinds_folders_names_a_kind():
    folders = [*NAMES, "scans"]
    naming = []
    for source in SOURCES:
        if source.is_relative_to(KINDS) or source == PACKAGE / "core/kinds.py":
            continue
        nodes = ast.walk(ast.parse(source.read_bytes()))
        named = {node.value for node in nodes if isinstance(node, ast.Constant)} & set(NAMES)
        named |= {
            module
            for module in modules_named_in(source)
            if module.startswith(tuple(f"exosoft_core.measurements.{one}." for one in folders))
        }
        naming += [f"{name_of(source)}: {name}" for name in named]
    assert naming == []


def test_every_module_of_a_kind_is_a_capability_or_serves_one():
    listed = [
        path
        for kind in NAMES
        for capability in capabilities_of(kind)
        for end in (".py", "/__init__.py")
        if (path := KINDS / kind / (capability.replace(".", "/") + end)).exists()
    ]
    # Through the registry every module of a capability's name is reached, listed or not.
    used = {*listed, PACKAGE / "commands/import_settings.py"}
    used.add(KINDS / "other_tools/setups/radvel_program.py")  # run by RadVel's own Python
    while more := {
        path
        for source in used
        for path in imported_by(source, PACKAGE)
        if path.is_relative_to(KINDS) and path not in used
    }:
        used |= more
    assert [
        name_of(one) for one in KINDS.rglob("*.py") if not (one in used or is_a_label(one))
    ] == []


def users_of(pattern, paths):
    return {name_of(path) for path in paths if re.search(pattern, path.read_text())}


def test_only_the_orbits_solve_keplers_equation():
    solvers = users_of(r"\b(solve_at|roughly_at|start_solving|solve_kepler)\(", SOURCES + HEADERS)
    assert solvers
    assert [name for name in solvers if not name.startswith("core/orbits/")] == []


def test_a_prediction_knows_no_orbit():
    predictions = [path for path in HEADERS if path.is_relative_to(KINDS)]
    assert len(predictions) >= 5
    assert users_of(r"\bOrbit\b|[.>]orbits\b|n_companions|core/orbits", predictions) == set()


def test_every_fit_goes_through_the_one_driver():
    suites = sorted((PACKAGE.parent / "workflow/suites").rglob("*.py"))
    runners = (path for path in SOURCES + suites if re.search(r"= run_chains\(", path.read_text()))
    assert [*runners] == [PACKAGE / "fitting/driver.py"]


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("commands.main commands.stage stages.verdict", "numpy pydantic"),
        ("stages.planning.session", "astropy scipy matplotlib"),
        ("stages.anneal stages.tune stages.sample", "astropy matplotlib"),
    ],
)
def test_a_process_does_not_pay_for_libraries_that_it_does_not_use(modules, unwanted):
    imports = ", ".join(f"exosoft_core.{module}" for module in modules.split())
    program = f"import sys, {imports}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not set(loaded) & set(unwanted.split())
