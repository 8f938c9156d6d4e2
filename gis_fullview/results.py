"""What a run returns: a Plan, a Curve, a Comparison or a Project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import geopandas as gpd
import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.outputs import schedule
from gis_fullview.report import prose
from gis_fullview.revision import comparison
from gis_fullview.schema.layers import LAYERS
from gis_fullview.settings.commands import COMMANDS
from gis_fullview.settings.docstrings import described, entry, with_sections
from gis_fullview.settings.keywords import ReportSettings
from gis_fullview.settings.parsing import parse_settings
from gis_fullview.storage import plan_file
from gis_fullview.storage.layer_files import COMPARISON, SCENE
from gis_fullview.storage.stored_plan import StoredPlan
from gis_fullview.support import atomic
from gis_fullview.support.control import Progress
from gis_fullview.support.paths import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HTML = (".html", ".htm")
CSV = (".csv",)
PDF = (".pdf",)
CHARTS = (".png", ".svg", ".pdf")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(StoredPlan):
    """Cameras and what they cover, as layers in the CRS of the sites.

    Plans come from `plan`, `audit` and `read_plan`. docs/columns.md lists the columns.
    """

    _inputs: tuple[Path, ...] = field(default=())

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a GeoPackage with QGIS styles. Only an earlier plan is ever replaced."""
        atomic.write(plan_file.check_plan_path(path, overwrite, self._inputs), self._write_file)

    @described(COMMANDS["report"].settings)
    def to_html(
        self, path: PathLike, *, overwrite: bool = False, **settings: Unpack[ReportSettings]
    ) -> None:
        """Write the report: one page that works offline. A setting replaces the plan's own."""
        target = atomic.check_target(path, HTML, overwrite, self._inputs)
        atomic.write(target, partial(self._write_html, settings=settings))

    @described(COMMANDS["report"].settings)
    def to_pdf(
        self,
        path: PathLike,
        *,
        overwrite: bool = False,
        progress: Progress | None = None,
        **settings: Unpack[ReportSettings],
    ) -> None:
        """Write the installer's sheets: an overview, then a page for each site."""
        target = atomic.check_target(path, PDF, overwrite, self._inputs)
        atomic.write(target, partial(self._write_pdf, settings=settings, progress=progress))

    def to_csv(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the installation schedule, with positions in latitude and longitude."""
        atomic.write(atomic.check_target(path, CSV, overwrite, self._inputs), self._write_csv)

    def plot(self, ax: Axes | None = None, *, focus: bool = False) -> Axes:
        """Draw the plan with a legend, a scale and north. `focus` zooms to its busiest part."""
        from gis_fullview.report.figure import draw_plan

        return draw_plan(self, ax, focus)

    # The command line calls these writers itself, so that it can replace its files together.

    def _write_file(self, path: Path) -> None:
        plan_file.write_plan(path, self)

    def _write_html(self, path: Path, settings: Mapping[str, Any]) -> None:
        from gis_fullview.report.page import render

        path.write_text(render(self._presented(settings)), "utf-8")

    def _write_pdf(
        self, path: Path, settings: Mapping[str, Any], progress: Progress | None
    ) -> None:
        from gis_fullview.report.sheets import write_sheets

        write_sheets(self._presented(settings), path, progress)

    def _write_csv(self, path: Path) -> None:
        self._refuse_if_edited()
        path.write_bytes(schedule.as_csv(schedule.table(self)))

    def _presented(self, settings: Mapping[str, Any]) -> Plan:
        self._refuse_if_edited()
        given = parse_settings(settings, COMMANDS["report"].settings).given
        return replace(self, settings={**self.settings, **given})

    def _refuse_if_edited(self) -> None:
        if plan_file.camera_digest(self.cameras) != self.summary["camera_digest"]:
            raise InputError(
                "The cameras have been edited since this plan was judged, so its figures no longer "
                "hold. Audit it with `from_plan`, and use the audit."
            )

    def __repr__(self) -> str:
        return f"<Plan: {prose.headline(*prose.facts(self))}>"

    def _repr_html_(self) -> str:
        from gis_fullview.report.page import render_card

        return render_card(self)


_LABELS = "".join(f"\n    - ``{each.name}``: {each.label}" for each in COMMANDS["plan"].settings)
_ATTRIBUTES = [
    *(entry(name, "GeoDataFrame", layer.help) for name, layer in LAYERS.items()),
    entry("summary", "dict", "The figures of the run, such as ``covered`` and ``cost``."),
    entry("settings", "dict", "The value of each setting that it was made with:") + "\n" + _LABELS,
]
with_sections(Plan, {"Attributes": _ATTRIBUTES})


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """Coverage against budget. `table` has a row for each budget, and never decreases."""

    table: pd.DataFrame
    summary: dict[str, Any]
    _inputs: tuple[Path, ...] = field(default=(), repr=False)

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the table as .csv, or the chart as .png, .svg or .pdf."""
        target = atomic.check_target(path, (*CSV, *CHARTS), overwrite, self._inputs)
        atomic.write(target, self._write_file)

    def _write_file(self, path: Path) -> None:
        if path.suffix.lower() in CSV:
            self.table.to_csv(path, index=False)
        else:
            from gis_fullview.report.chart import save_curve

            save_curve(self.table, self.summary, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the coverage and its upper bound against the budget."""
        from gis_fullview.report.chart import draw_curve

        return draw_curve(self.table, self.summary, ax)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """What changed from one plan to another. docs/revising.md lists the columns."""

    camera_changes: gpd.GeoDataFrame
    point_changes: gpd.GeoDataFrame
    route_changes: gpd.GeoDataFrame = field(default_factory=lambda: gpd.GeoDataFrame(geometry=[]))
    line_changes: gpd.GeoDataFrame
    area_changes: gpd.GeoDataFrame
    summary: dict[str, Any]
    _inputs: tuple[Path, ...] = ()

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a GeoPackage with QGIS styles. Only an earlier comparison is ever replaced."""
        atomic.write(COMPARISON.check_path(path, overwrite, self._inputs), self._write_file)

    def _write_file(self, path: Path) -> None:
        layers = {name: getattr(self, name) for name in COMPARISON.layers}
        filled = {name: x for name, x in layers.items() if len(x) or x is self.camera_changes}
        COMPARISON.write(path, filled)

    def __repr__(self) -> str:
        said = prose.differences(comparison.Differences(**self.summary))
        return f"<Comparison: {' '.join(remark.text for remark in said)}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Project:
    """The layers that `make_scene` made, by name. docs/inputs.md lists them."""

    layers: dict[str, gpd.GeoDataFrame]
    summary: dict[str, Any]
    _inputs: tuple[Path, ...] = ()

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a GeoPackage with QGIS styles. Only an earlier scene is ever replaced."""
        atomic.write(SCENE.check_path(path, overwrite, self._inputs), self._write_file)

    def _write_file(self, path: Path) -> None:
        SCENE.write(path, self.layers, {"tags": pd.DataFrame(self.summary.get("tags"))})

    def __repr__(self) -> str:
        return f"<Project: {', '.join(f'{name} ({len(x):,})' for name, x in self.layers.items())}>"
