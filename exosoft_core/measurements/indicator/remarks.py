"""What the summary says of indicators."""

from exosoft_core.summary.remarks import Remarks

REMARKS = Remarks(harmless_bounds={"scatter": ("lower",)})
