"""What the summary says of Hipparcos's scans."""

from exosoft_core.measurements.scans.remarks import remarks_of

REMARKS = remarks_of("hipparcos")
