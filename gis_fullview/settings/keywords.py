"""The API's keyword arguments. `make generated` generates this file."""

from os import PathLike
from typing import Literal, TypedDict


# fmt: off
class Budget(TypedDict, total=False):
    cameras: int | str | None
    budget: float | str | None
    camera_cost: float | str | None
    site_cost: float | str | None
    trench_cost: float | str | None
    per_site: int | str | None

class Share(TypedDict, total=False):
    cover: float | str | None

class Steps(TypedDict, total=False):
    steps: int | str | None

class Optics(TypedDict, total=False):
    range: float | str | None
    min_range: float | str | None
    fov: float | str | None
    vertical_fov: float | str | None
    pixels: int | str | None
    lens: Literal["rectilinear", "barrel"] | None
    height: float | str | None
    max_tilt: float | str | None
    aim_tolerance: float | str | None

class Criteria(TypedDict, total=False):
    mode: str | None
    rule: Literal["exact", "lemma1"] | None
    facing_angle: float | str | None
    facing: float | str | None
    seen_for: float | str | None
    weight_field: str | None
    spacing: float | str | None
    quality: float | str | None
    face_height: float | str | None
    redundancy: int | str | None
    obstacle_height: float | str | None
    storey_height: float | str | None
    obstacle_base: float | str | None

class Requiring(TypedDict, total=False):
    required: str | None

class Landscape(TypedDict, total=False):
    terrain_unit: Literal["auto", "m", "ft", "us-ft", "cm"] | None
    tree_height: float | str | None
    crown_radius: float | str | None
    crown_base: float | str | None

class Privacy(TypedDict, total=False):
    privacy: str | None
    privacy_range: float | str | None
    privacy_height: float | str | None

class Existing(TypedDict, total=False):
    existing_azimuth: float | str | None
    existing_fov: float | str | None
    existing_range: float | str | None
    existing_height: float | str | None
    existing_pixels: int | str | None

class Reaiming(TypedDict, total=False):
    reaim: bool | None

class Revising(TypedDict, total=False):
    max_changes: int | str | None
    aim_only: bool | None

class SitePlacement(TypedDict, total=False):
    site_spacing: float | str | None
    offset: float | str | None
    on_buildings: Literal["both", "facades", "corners", "none"] | None
    area_spacing: float | str | None
    wall_cost: float | str | None
    pole_cost: float | str | None
    line_cost: float | str | None
    new_pole_cost: float | str | None

class Solving(TypedDict, total=False):
    solver: Literal["auto", "search", "milp", "paper", "greedy"] | None
    time_limit: float | str | None
    seed: int | str | None
    threads: int | str | None
    draws: int | str | None
    epsilon: float | str | None
    pulp_solver: str | None

class Export(TypedDict, total=False):
    write_model: str | PathLike[str] | None

class Reading(TypedDict, total=False):
    crs: str | None
    x_column: str | None
    y_column: str | None
    wkt_column: str | None
    encoding: str | None

class Presentation(TypedDict, total=False):
    title: str | None
    currency: str | None
    credit: str | None

class PlanSettings(Optics, Criteria, Landscape, Privacy, Existing, Reading, Budget, Reaiming,
    Solving, Share, Requiring, Revising, Export, Presentation): pass

class AuditSettings(Optics, Criteria, Landscape, Privacy, Existing, Reading, Budget, Presentation):
    pass

class CurveSettings(Optics, Criteria, Landscape, Privacy, Existing, Reading, Budget, Reaiming,
    Solving, Steps): pass

class SitesSettings(SitePlacement, Reading): pass

class RoutesSettings(Reading): pass

class ReportSettings(Presentation): pass
