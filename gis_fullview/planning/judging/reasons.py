"""The kinds of reason for which a target is not covered, and the sentence for each."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import SIDES


class Reason(IntEnum):
    """Why a target is not covered. A plan stores the name, in lower case, as `reason_code`."""

    words: str

    def __new__(cls, words: str) -> "Reason":
        reason = int.__new__(cls, len(cls.__members__))
        reason._value_ = len(cls.__members__)
        reason.words = words
        return reason

    NONE = ""
    INSIDE = "inside a building"
    OUT_OF_RANGE = "no {noun} in range"
    BLOCKED = "no {noun} in range has a clear view of it"
    OPEN_SIDE = "no {noun} on {where}"
    GROUND = "the ground hides it"
    TREE = "a tree hides it"
    PRIVACY = "the views that it needs would touch a privacy zone"
    AIMED_ELSEWHERE = "the cameras that could see it point elsewhere"
    NO_SPARE = "it would be lost if one {noun} failed"
    BUDGET = "outside the budget"
    NOT_NEEDED = "not needed for the share to cover"
    CAMERAS_BUSY = "the cameras that it needs serve other targets"
    NO_WEIGHT = "it weighs nothing"
    FACE_UNSEEN = "no {noun} sees the walker's face for long enough"
    MASK = "a privacy mask hides it"

    @property
    def code(self) -> str:
        """The name that a plan stores."""
        return self.name.lower()

    def sentence(self, audit: bool, side: str = "") -> str:
        """Put it in words. A plan lacks sites where an audit lacks cameras.

        >>> Reason.OPEN_SIDE.sentence(audit=False, side="north")
        'no site on its north side'
        """
        noun = "camera" if audit else "site"
        where = f"its {side} side" if side else "one side of it"
        return self.words.format(noun=noun, where=where)


class Reasons(NamedTuple):
    """A reason for each target."""

    kind: Array
    side: Array  # where the kind is OPEN_SIDE, a position in `SIDES`

    def codes(self) -> Array:
        """Give each one's code."""
        return np.array([reason.code for reason in Reason], object)[self.kind]

    def sentences(self, audit: bool) -> Array:
        """Put each one in words."""
        table = [[reason.sentence(audit, side) for side in SIDES] for reason in Reason]
        return np.array(table, object)[self.kind, self.side]
