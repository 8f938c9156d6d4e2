"""All that a plan's file holds."""

from dataclasses import dataclass, field

from gis_fullview.outputs.tables import PlanTables
from gis_fullview.storage.stored_inputs import Terms


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StoredPlan(PlanTables):
    """A plan's tables, and what it was made from."""

    _terms: Terms = field(default_factory=lambda: Terms({}, {}))
