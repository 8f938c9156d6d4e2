"""Plan cameras so that faces are seen from every side.

The names in `__all__`, and those of `gis_fullview.problem`, are public. The rest may change.
"""

from typing import TYPE_CHECKING

from gis_fullview.api import (
    audit,
    compare,
    curve,
    make_routes,
    make_scene,
    make_sites,
    plan,
    read_plan,
)
from gis_fullview.errors import Cancelled, InputError, InputWarning
from gis_fullview.version import __version__

if TYPE_CHECKING:
    from gis_fullview.results import Comparison, Curve, Plan, Project

__all__ = [
    "Cancelled",
    "Comparison",
    "Curve",
    "InputError",
    "InputWarning",
    "Plan",
    "Project",
    "__version__",
    "audit",
    "compare",
    "curve",
    "make_routes",
    "make_scene",
    "make_sites",
    "plan",
    "read_plan",
]


def __getattr__(name: str) -> type:
    # These bring in geopandas, which `--help` cannot wait for.
    if name in ("Comparison", "Curve", "Plan", "Project"):
        from gis_fullview import results

        return getattr(results, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
