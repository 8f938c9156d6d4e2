"""The largest request that is accepted. Each is checked before the memory is taken."""

from gis_fullview.errors import InputError

SAMPLES = 5_000_000
SIGHT_LINES = 100_000_000
OPTIONS = 30_000_000
MODEL_ENTRIES = 50_000_000
RASTER_CELLS = 100_000_000
# Bytes in a file of JSON, in one of XML, and in a zip once unpacked. Then the files in a zip, and
# the levels of nesting in JSON or XML.
JSON_BYTES = 500_000_000
XML_BYTES = 1_000_000_000
ZIP_BYTES = 4_000_000_000
ZIP_MEMBERS = 10_000
NESTING = 100
SHEET_CELLS = 20_000_000
# Paces along the distinct parts of routes, and steps along all of them.
PACES = 100_000_000
ROUTE_STEPS = 30_000_000
CORNERS = 2_000  # that walks may bend at, in one area
RANGE = 5_000.0
# The projection's scale error is 0.04% this many metres from its centre.
RADIUS = 250_000.0


def check(count: float, limit: float, what: str, remedy: str) -> None:
    """Refuse a request for more than `limit` of something."""
    if count > limit:
        raise InputError(
            f"This would take about {count:,.0f} {what}, and the limit is {limit:,.0f}. {remedy}"
        )
