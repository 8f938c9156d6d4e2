"""The kinds of reason for which a target is not covered, and the sentence for each."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.wording import SIDES


class Reason(IntEnum):
    """Why a target is not covered. A plan stores the name, in lower case, as `reason_code`."""

    NONE = 0
    INSIDE = 1
    OUT_OF_RANGE = 2
    BLOCKED = 3
    OPEN_SIDE = 4
    GROUND = 5
    TREE = 6
    PRIVACY = 7
    AIMED_ELSEWHERE = 8
    NO_SPARE = 9
    BUDGET = 10
    NOT_NEEDED = 11
    CAMERAS_BUSY = 12
    NO_WEIGHT = 13
    FACE_UNSEEN = 14
    MASK = 15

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
        return _SENTENCES[self].format(noun=noun, where=where)


_SENTENCES = {
    Reason.NONE: "",
    Reason.INSIDE: "inside a building",
    Reason.OUT_OF_RANGE: "no {noun} in range",
    Reason.BLOCKED: "no {noun} in range has a clear view of it",
    Reason.OPEN_SIDE: "no {noun} on {where}",
    Reason.GROUND: "the ground hides it",
    Reason.TREE: "a tree hides it",
    Reason.PRIVACY: "the views that it needs would touch a privacy zone",
    Reason.MASK: "a privacy mask hides it",
    Reason.AIMED_ELSEWHERE: "the cameras that could see it point elsewhere",
    Reason.NO_SPARE: "it would be lost if one {noun} failed",
    Reason.BUDGET: "outside the budget",
    Reason.NOT_NEEDED: "not needed for the share to cover",
    Reason.CAMERAS_BUSY: "the cameras that it needs serve other targets",
    Reason.NO_WEIGHT: "it weighs nothing",
    Reason.FACE_UNSEEN: "no {noun} sees the walker's face for long enough",
}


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
