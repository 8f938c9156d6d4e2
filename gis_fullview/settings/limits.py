"""The largest request that is accepted. Each is checked before the memory is taken."""

from gis_fullview.errors import InputError

SAMPLES = 5_000_000
SIGHT_LINES = 100_000_000
OPTIONS = 30_000_000
MODEL_ENTRIES = 50_000_000
RASTER_CELLS = 100_000_000
RANGE = 5_000.0
# The projection's scale error is 0.04% this many metres from its centre.
RADIUS = 250_000.0


def check(count: float, limit: float, what: str, remedy: str) -> None:
    """Refuse a request for more than `limit` of something."""
    if count > limit:
        raise InputError(
            f"This would take about {count:,.0f} {what}, and the limit is {limit:,.0f}. {remedy}"
        )
