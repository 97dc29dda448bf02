"""Rows of kind `indicator` have `value` and `value_err`, in any unit, and an `indicator`'s name."""

from exosoft_core.core.declarations import POSITIVE, Kind, Measurement

DECLARATION = Measurement(
    columns={"value": "", "value_err": ""},
    labels={"indicator": ""},
    parameters={
        "level": Kind("Indicator's mean level", "", r"\mu"),
        "scatter": Kind("Indicator's jitter", "", "s", "log_uniform", (1e-6, 1e6), POSITIVE),
    },
)
