"""Runs a RadVel setup, and writes what it defines as JSON: `python THIS SETUP OUTPUT`.

It is run by the Python that has RadVel, which need not have this package.
"""

import json
import os
import runpy
import sys
import traceback
from pathlib import Path
from typing import Any

_NEEDED = ("params", "data", "instnames", "priors", "time_base")
_COLUMNS = ("time", "mnvel", "errvel", "tel")
_OPTIONAL = ("starname", "bjd0", "planet_letters", "stellar", "planet", "decorr_vars")


def _run(setup: Path) -> Any:
    """Its paths may start at its own folder, or else at the user's."""
    started_in = Path.cwd()
    sys.path.insert(0, str(setup.parent))
    try:
        os.chdir(setup.parent)
        return runpy.run_path(str(setup), run_name=setup.stem)
    except FileNotFoundError:
        os.chdir(started_in)
        return runpy.run_path(str(setup), run_name=setup.stem)


def _described(names: Any) -> Any:
    if missing := [name for name in _NEEDED if name not in names]:
        return {"error": f"it does not define {', '.join(missing)}, as a RadVel setup must"}
    parameters, data = names["params"], names["data"]
    if missing := [name for name in _COLUMNS if name not in data]:
        return {"error": f"its `data` lack the column {', '.join(missing)}"}
    return {name: names.get(name) for name in (*_OPTIONAL, "hnames", "kernel_name")} | {
        "time_base": names["time_base"],
        "instnames": list(names["instnames"]),
        "basis": parameters.basis.name,
        "planets": parameters.num_planets,
        "parameters": {
            name: [one.value, bool(one.vary or getattr(one, "linear", False))]
            for name, one in parameters.items()
        },
        "priors": [{"kind": type(one).__name__} | vars(one) for one in names["priors"]],
        "rows": [
            [float(time), float(value), float(error), str(name)]
            for time, value, error, name in data[list(_COLUMNS)].itertuples(index=False)
        ],
    }


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, range) else getattr(value, "tolist", lambda: None)()


def _failure(error: BaseException, setup: Path) -> Any:
    if isinstance(error, ModuleNotFoundError):
        return {"missing": error.name}
    lines = [
        one.lineno
        for one in traceback.extract_tb(error.__traceback__)
        if one.filename == str(setup)
    ]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    return {"error": f"running it failed with {type(error).__name__}: {error}", "line": line}


if __name__ == "__main__":
    del sys.path[0]  # where another radvel.py lies
    setup, output = (Path(one).absolute() for one in sys.argv[1:])
    sys.argv = [str(setup)]
    try:
        found = json.dumps(_described(_run(setup)), default=_plain)
    except (Exception, SystemExit) as error:
        found = json.dumps(_failure(error, setup))
    output.write_text(found, encoding="ascii")
