"""The warnings of one run."""

import warnings
from collections import Counter
from enum import Enum, unique

from gis_fullview.errors import InputWarning
from gis_fullview.support.paths import printable


@unique
class Alert(Enum):
    """A kind of warning that is about the result, rather than an input. Its value is its text."""

    BRIEF_SEARCH = (
        "`time_limit` is too short for this scene, which took {seconds:.0f} s to prepare. The plan "
        "comes from a very brief search."
    )
    SLOW_COMPILE = "Compiling took most of the `time_limit`. The next run will do better."
    OVERRUN = "The run took {seconds:.0f} s, which is longer than `time_limit`."
    OVER_BUDGET = "The cameras cost {cost}, which is over the `budget` of {budget}."
    OVER_COUNT = "The plan has {new}, and `cameras` allows {cap}."
    OVER_CAPACITY = "A site has more cameras than `per_site` allows ({cameras})."
    FORBIDDEN_PLACE = "A forbidden place has a camera in it ({cameras})."
    INSIDE_BUILDING = "A camera stands inside a building, and sees nothing ({cameras})."
    REQUIRED_MISSED = "Not all that is `required` is covered ({targets})."
    OBSTACLES_LOST = (
        "Less may be covered than this says: {lost} of the {whole} obstacles in {name} could not "
        "be used."
    )
    ZONES_LOST = (
        "Private places may be in view: {lost} of the {whole} privacy zones in {name} could not "
        "be used."
    )


class Log:
    """Raises each warning once, unless it is muted, and keeps it for the summary."""

    def __init__(self, muted: bool = False) -> None:
        self.muted = muted
        self.warnings: list[str] = []
        self.alerts: dict[Alert, str] = {}
        self.changes: Counter[str] = Counter()

    def warn(self, message: str, **changes: int) -> None:
        """Warn about an input. `changes` count the features repaired, moved or left out."""
        message = printable(message)
        if message in self.warnings:
            return
        self.changes.update({kind: int(count) for kind, count in changes.items()})
        self.warnings.append(message)
        if not self.muted:
            warnings.warn(message, InputWarning, stacklevel=2)

    def alert(self, kind: Alert, **facts: object) -> None:
        """Warn about the result, with the facts that the kind's sentence names."""
        self.alerts[kind] = kind.value.format(**facts)
        self.warn(self.alerts[kind])

    def tally(self) -> dict[str, object]:
        """Give the warnings, and how many inputs were changed, for a summary."""
        changes = {kind: self.changes[kind] for kind in ("repaired", "moved", "left_out")}
        return {**changes, "warnings": list(self.warnings)}
