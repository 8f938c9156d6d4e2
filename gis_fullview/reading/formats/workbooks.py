"""The sheets of xlsx and ods workbooks as grids of text, with formulas at their saved values."""

import re
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.guards import check_xml, opened_zip
from gis_fullview.settings import limits

Grid = list[list[str]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def read(path: Path) -> dict[str, Grid]:
    """Read every sheet."""
    suffix = path.suffix.lower()
    with opened_zip(path, limits.XML_BYTES) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".xml") and member.file_size:
                with archive.open(member) as file:
                    check_xml(path.name, file, member.file_size)
        try:
            if suffix == ".ods":
                tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
                return {table.get(f"{_TABLE}name", ""): _ods_sheet(table) for table in tables}
            with warnings.catch_warnings(), path.open("rb") as file:
                warnings.simplefilter("ignore")
                book = pd.read_excel(
                    file, None, header=None, dtype=object, na_filter=False, engine="openpyxl"
                )
        except InputError:
            raise
        except (LookupError, ValueError, TypeError, SyntaxError):
            raise InputError(
                f"{path.name} is not a whole {suffix[1:]} workbook. Save it again."
            ) from None
    return {name: [list(map(_cell, row)) for row in s.to_numpy()] for name, s in book.items()}


def _cell(value: object) -> str:
    text = str(value).strip()
    # A numeric cell is never ambiguous, though 1.234 as text would be.
    return f"{text}0" if isinstance(value, float) and re.search(r"\.\d{3}$", text) else text


def _ods_sheet(table: ElementTree.Element) -> Grid:
    """GDAL would work the formulas out again, and knows few of them, so this reads the XML."""
    grid: Grid = []
    rows = cells = 0
    for row in table.iter(f"{_TABLE}table-row"):
        line: list[str] = []
        columns = 0
        # Empty cells and rows are repeated to the edge of the sheet, so they wait for a filled one.
        for cell in row:
            columns += (times := int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if text := _ods_cell(cell):
                _check_cells(columns)
                line += [""] * (columns - times - len(line)) + [text] * times
        rows += (times := int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        if line:
            cells += times * len(line)
            _check_cells(max(cells, rows))
            grid += [[]] * (rows - times - len(grid)) + [line] * times
    return grid


def _ods_cell(cell: ElementTree.Element) -> str:
    if (number := cell.get(f"{_OFFICE}value")) is not None:
        return _cell(float(number) if "." in number else number)
    return "\n".join("".join(p.itertext()) for p in cell.findall(f"{_TEXT}p")).strip()


def _check_cells(count: int) -> None:
    limits.check(count, limits.SHEET_CELLS, "cells of a sheet", "Save the table as CSV.")
