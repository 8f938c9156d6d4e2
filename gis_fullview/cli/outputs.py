"""How each kind of output is checked and written."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gis_fullview.cli.delivery import Delivery, Writer
from gis_fullview.support.atomic import check_target

if TYPE_CHECKING:
    from gis_fullview.results import Plan

Extras = tuple[Path | None, Path | None, Path | None]  # the report, the schedule and the sheets


def expect_layers(
    files: Delivery,
    output: Path,
    overwrite: bool,
    inputs: list[Path],
    names: Sequence[str],
    mark: str,
) -> None:
    """Check the path of a GeoPackage of styled layers."""
    from gis_fullview.outputs.plan_file import check_layers_path

    files.expect(output, lambda path: check_layers_path(path, overwrite, inputs, names, mark))


def expect_extras(files: Delivery, extras: Extras, overwrite: bool, inputs: list[Path]) -> None:
    """Check the paths of those that are wanted."""
    from gis_fullview.results import CSV, HTML, PDF

    for path, suffixes in zip(extras, (HTML, CSV, PDF), strict=True):
        check = partial(check_target, suffixes=suffixes, overwrite=overwrite, inputs=inputs)
        files.expect(path, check)


def extra_writers(result: Plan, extras: Extras, **settings: Any) -> dict[Path | None, Writer]:
    """Give the function that writes each."""
    writers = (
        partial(result.to_html, **settings),
        result.to_csv,
        partial(result.to_pdf, **settings),
    )
    return dict(zip(extras, writers, strict=True))
