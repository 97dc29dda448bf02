"""Rows of kind `astrometry` have `ra` and `dec`, or one or both of `sep` and `pa`.

Each has its error, and a pair may have `corr`.
"""

from exosoft_core.core.declarations import POSITIVE, Kind, Measurement

_VALUES = {"ra": "mas", "dec": "mas", "sep": "mas", "pa": "deg"}
_COLUMNS = {name + end: unit for name, unit in _VALUES.items() for end in ("", "_err")}

DECLARATION = Measurement(
    columns=_COLUMNS | {"corr": ""},
    in_every_table=True,
    parameters={
        "astrometric_jitter": Kind(
            "Astrometric jitter",
            "mas",
            r"\sigma_\mathrm{ast}",
            "log_uniform",
            (1e-3, 1e3),
            POSITIVE,
        ),
        "plate_scale": Kind("Plate-scale factor", "", "s", "uniform", (0.9, 1.1), POSITIVE),
        "true_north": Kind("True-north correction", "deg", r"\Delta\theta", "uniform", (-5.0, 5.0)),
    },
)
