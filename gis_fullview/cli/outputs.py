"""How each kind of output is checked and written."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gis_fullview.cli.delivery import Delivery
from gis_fullview.errors import InputError
from gis_fullview.settings.parsing import is_none
from gis_fullview.support.atomic import Writer
from gis_fullview.support.control import Progress
from gis_fullview.support.paths import expand, plain_folder

if TYPE_CHECKING:
    from gis_fullview.results import Plan

Extras = tuple[Path | None, Path | None, Path | None]  # the report, the schedule and the sheets


def expect_extras(files: Delivery, extras: Extras) -> None:
    """Check the paths of those that are wanted."""
    from gis_fullview.results import CSV, HTML, PDF

    for path, suffixes in zip(extras, (HTML, CSV, PDF), strict=True):
        files.expect(path, suffixes)


def extra_writers(
    result: Plan, extras: Extras, progress: Progress, **settings: Any
) -> dict[Path | None, Writer]:
    """Give the function that writes each."""
    writers = (
        partial(result._write_html, settings=settings),
        result._write_csv,
        partial(result._write_pdf, settings=settings, progress=progress),
    )
    return dict(zip(extras, writers, strict=True))


@contextmanager
def held_model(files: Delivery, flags: dict[str, Any]) -> Iterator[dict[Path | None, Writer]]:
    """Have the run write any model to a temporary file, and give the writer that copies it."""
    if flags.get("write_model") is None or is_none("write_model", flags["write_model"]):
        yield {}
        return
    from gis_fullview.solvers.milp.pulp_bridge import check_model_path

    model = expand(flags["write_model"])
    files.expect(model, check_model_path)
    with plain_folder() as folder:
        held = flags["write_model"] = folder / f"model{model.suffix}"
        try:
            yield {model: partial(shutil.copyfile, held)}
        except InputError:
            # The model can show why no plan exists. With no plan, it replaces nothing.
            if held.exists() and not model.exists():
                shutil.copyfile(held, model)
            raise
