"""What scans predict: Hipparcos's too, with Gaia's or alone."""

from exosoft_core.measurements.scans.forecast import star_offsets
from exosoft_core.results.forecast.form import Forecast, Observable

FORECAST = Forecast(
    {
        "ra_orbit": Observable("RA offset from the barycentre", "mas"),
        "dec_orbit": Observable("Dec offset from the barycentre", "mas"),
        "ra_path": Observable("RA offset from the scans' origin, with no parallax", "mas"),
        "dec_path": Observable("Dec offset from the scans' origin, with no parallax", "mas"),
    },
    star_offsets,
)
