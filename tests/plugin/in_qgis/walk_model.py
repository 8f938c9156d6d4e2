"""What each plan should hold, in plain Python. It shares no code with the plugin."""

import math
from copy import deepcopy
from dataclasses import dataclass, field


@dataclass
class State:
    cameras: dict = field(default_factory=dict)  # by number: x, y, azimuth, locked, model, ...
    last_number: int = 0
    shapes: list = field(default_factory=list)  # the kind, the height and the corners of each
    bans: list = field(default_factory=list)  # the forbidden places
    settings: dict = field(default_factory=dict)
    inputs: dict = field(default_factory=dict)  # the shapes of each layer, as they were taken in
    parent: int = -1
    is_revision: bool = False

    def add(self, **camera):
        self.last_number += 1
        self.cameras[self.last_number] = {"height": None, "tilt": None, **camera}

    def allow(self, camera):
        """Lift any ban on a camera's place, and tell whether there was one."""
        before = self.bans
        self.bans = [x for x in before if math.dist(x, (camera["x"], camera["y"])) > 1e-6]
        return self.bans != before


@dataclass
class Plan:
    states: list
    head: int = 0
    undone: list = field(default_factory=list)  # what Redo brings back, from the end
    saved: int = -1  # in a project, or in a file of its own
    in_project: int = -1  # what the project opens with
    left: int = -1  # unsaved work that is on offer
    project: str = ""

    @property
    def now(self):
        return self.states[self.head]

    @property
    def unsaved(self):
        return self.head if self.head != self.saved else self.left

    def next(self, is_revision=False):
        """Begin a step, and give its state to change."""
        state = deepcopy(self.now)
        state.parent, state.is_revision = self.head, is_revision
        self.states.append(state)
        self.head, self.undone = len(self.states) - 1, []
        return state

    def past(self, index):
        return [] if index < 0 else [*self.past(self.states[index].parent), index]

    def go_to(self, index):
        ahead = self.past(self.undone[0] if self.undone else self.head)
        self.undone = ahead[ahead.index(index) + 1 :][::-1] if index in ahead else []
        self.head = index
        self.left = -1 if index == self.left else self.left

    def undo(self):
        if self.now.parent >= 0:
            self.go_to(self.now.parent)

    def redo(self):
        if self.undone:
            self.go_to(self.undone[-1])

    def reopen(self):
        left = self.unsaved
        self.saved = self.in_project
        self.go_to(self.saved)
        self.left = left


@dataclass
class World:
    step: int = 0
    plans: dict = field(default_factory=dict)  # by the name of the history's folder
    open: dict = field(default_factory=dict)  # that name, by the key of each open plan
    project: str = ""
    projects: dict = field(default_factory=dict)  # what `open` was when each was saved
    files: dict = field(default_factory=dict)  # the project and the contents of each plan's file
    notes: int = 0  # the unsaved features of a layer that has nothing to do with any plan
    saved_notes: int = 0
    log: list = field(default_factory=list)

    def branch(self, key, name):
        """Give an open plan a history of its own."""
        old = self.plans[self.open[key]]
        new = self.plans[name] = deepcopy(old)
        new.saved = new.in_project = new.left = -1
        old.go_to(old.saved)
        self.open[key] = name
