"""The files that can be written beside a plan: the report, the schedule and the sheets."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gis_fullview.results import Plan


@dataclass(frozen=True)
class Extras:
    """Where each goes, if it is wanted."""

    report: Path | None
    schedule: Path | None
    sheets: Path | None
    overwrite: bool

    @property
    def paths(self) -> tuple[Path | None, ...]:
        """All three."""
        return self.report, self.schedule, self.sheets

    def check(self, inputs: list[Path]) -> None:
        """Refuse a path that cannot, or must not, be written."""
        from gis_fullview.results import CSV, HTML, PDF
        from gis_fullview.support.atomic import check_target

        for path, suffixes in zip(self.paths, (HTML, CSV, PDF), strict=True):
            if path:
                check_target(path, suffixes, self.overwrite, inputs)

    def write(self, plan: Plan, **settings: Any) -> None:
        """Write those that are wanted."""
        if self.report:
            plan.to_html(self.report, overwrite=self.overwrite, **settings)
        if self.schedule:
            plan.to_csv(self.schedule, overwrite=self.overwrite)
        if self.sheets:
            plan.to_pdf(self.sheets, overwrite=self.overwrite, **settings)
