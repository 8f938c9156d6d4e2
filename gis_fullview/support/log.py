"""What the engine says to the user: each sentence with its level and its kind."""

import warnings
from collections import Counter
from enum import Enum, unique
from typing import Any, Literal, NamedTuple

from gis_fullview.errors import InputWarning
from gis_fullview.support.paths import printable

# A result states a figure. An alert changes the answer, and a warning is about an input. Advice
# says what would cover more, a note explains a figure, and a file names what was written.
Level = Literal["result", "alert", "warning", "advice", "note", "file"]


class Remark(NamedTuple):
    """A sentence or a few. Code goes by the level and the kind, and only people read the text."""

    level: Level
    kind: str
    text: str


@unique
class Alert(Enum):
    """A kind of warning that is about the result, rather than an input. Its value is its text."""

    BRIEF_SEARCH = (
        "`time_limit` is too short for this scene, which took {seconds:.0f} s to prepare. The plan "
        "comes from a very brief search."
    )
    # No run raises this any more, but stored plans may hold it.
    SLOW_COMPILE = "Compiling took most of the `time_limit`. The next run will do better."
    OVERRUN = "The run took {seconds:.0f} s, which is longer than `time_limit`."
    OVER_BUDGET = "The plan costs {cost}, which is over the `budget` of {budget}."
    OVER_COUNT = "The plan has {new}, and `cameras` allows {cap}."
    OVER_CAPACITY = "A site has more cameras than `per_site` allows ({cameras})."
    FORBIDDEN_PLACE = "A forbidden place has a camera in it ({cameras})."
    INSIDE_BUILDING = "A camera stands inside a building, and sees nothing ({cameras})."
    UNKNOWN_MODEL = "There is no model '{model}' (camera {cameras}), so {fate}."
    REQUIRED_MISSED = "Not all that is `required` is covered ({targets})."
    NO_TRENCH = "No street joins {cameras} to a hub, so the cost leaves out that trench."
    SHARE_MASKED = (
        "The share to `cover` was not reached, because the privacy masks hide some of the faces. "
        "Raise `height`, or add `sites`."
    )
    MASKS_GUESSED = (
        "The privacy masks of {cameras} are only a guess, because the image is not known. Give "
        "{lacking}."
    )
    FACES_BLURRED = (
        "Some faces are seen at only {density} px/m, and it takes 125 to recognise one. Set "
        "`quality` to recognise."
    )
    FACES_STEEP = (
        "Some faces are seen at an angle of {angle}°, which is too steep to recognise one. Set "
        "`max_tilt` to 30."
    )
    OBSTACLES_LOST = (
        "Less may be covered than this says: {lost} of the {whole} obstacles in {name} could not "
        "be used."
    )
    ZONES_LOST = (
        "Private places may be in view: {lost} of the {whole} privacy zones in {name} could not "
        "be used."
    )


class Log:
    """Keeps the remarks of one run. It raises each alert and warning once, unless it is muted."""

    def __init__(self, muted: bool = False) -> None:
        self.muted = muted
        self.remarks: list[Remark] = []
        self.changes: Counter[str] = Counter()

    def warn(self, message: str, **changes: int) -> None:
        """Warn about an input. `changes` count the features repaired, moved or left out."""
        if self._raise(Remark("warning", "input", printable(message))):
            self.changes.update({kind: int(count) for kind, count in changes.items()})

    def alert(self, kind: Alert, **facts: object) -> None:
        """Warn about the result, with the facts that the kind's sentence names."""
        self._raise(Remark("alert", kind.name.lower(), printable(kind.value.format(**facts))))

    def note(self, kind: str, text: str, level: Level = "note") -> None:
        """Explain the result, or give advice. An empty text says nothing."""
        if text:
            self.remarks.append(Remark(level, kind, text))

    def has(self, alert: Alert) -> bool:
        """Tell whether an alert has been raised."""
        return any(remark.kind == alert.name.lower() for remark in self.remarks)

    def texts(self, *levels: Level) -> list[str]:
        """Give what has been said at some levels."""
        return [remark.text for remark in self.remarks if remark.level in levels]

    def tally(self) -> dict[str, Any]:
        """Give the warnings, and how many inputs were changed, for a summary."""
        changes = {kind: self.changes[kind] for kind in ("repaired", "moved", "left_out")}
        return {**changes, "warnings": self.texts("alert", "warning")}

    def _raise(self, remark: Remark) -> bool:
        if remark in self.remarks:
            return False
        self.remarks.append(remark)
        if not self.muted:
            warnings.warn(remark.text, InputWarning, stacklevel=3)
        return True
