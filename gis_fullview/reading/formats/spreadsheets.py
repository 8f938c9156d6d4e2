"""CSV, xlsx and ods files as spreadsheets and people write them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from itertools import zip_longest

import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading.formats import workbooks
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.guards import marked_encoding
from gis_fullview.reading.formats.layer import Layer, distinct
from gis_fullview.reading.formats.workbooks import Grid
from gis_fullview.support.log import Log
from gis_fullview.support.wording import listed

HeaderTest = Callable[[list[str]], bool]

_HEADER_WITHIN = 50
# In cp1252, the signs for currencies, degrees and the like, quotation marks, and dashes.
_SIGNS = rb"(?<![\x80-\xff])[\x80\x91-\x97\xa0\xa3\xb0\xb2\xd7](?![\x80-\xff])"


def header_key(header: str) -> str:
    """Reduce a header to its letters and digits, without case, accents or a bracketed unit.

    >>> header_key(" Coût (€) "), header_key("Field_of-View")
    ('cout', 'fieldofview')
    """
    bare = re.sub(r"[(\[].*?[)\]]", "", header).casefold()
    return "".join(c for c in unicodedata.normalize("NFKD", bare) if c.isalnum())


def header_keys(names: str) -> set[str]:
    """Give the keys of headers listed with spaces between them."""
    return {header_key(name) for name in names.split()}


def matching(headers: Iterable[str], keys: Collection[str]) -> list[str]:
    """Pick the headers that have one of these keys."""
    return [header for header in headers if header_key(header) in keys]


def read(address: Address, is_header: HeaderTest, encoding: str | None, log: Log) -> Layer:
    """Read a table as text, indexed by the row numbers that a spreadsheet would show."""
    if address.where:
        raise InputError(f"{address}: a filter needs a GIS format. Filter the table beforehand.")
    if address.path.suffix.lower().startswith((".xls", ".ods")):
        grid = _sheet(address, is_header)
    elif address.layer:
        raise InputError(f"{address}: a CSV file has no layers. Give the file alone.")
    else:
        grid = _split(_decode(address, encoding, log), is_header, str(address))
    return _layer(grid, is_header, str(address))


def _decode(address: Address, encoding: str | None, log: Log) -> str:
    data = address.path.read_bytes()
    marked = marked_encoding(data)
    # One setting serves every file of a run, so a file that is plainly Unicode is read as such.
    for name in [marked] if marked else ["utf-8", encoding]:
        try:
            if name:
                return data.decode(name).lstrip("\ufeff").replace("\0", "")
        except UnicodeError:
            continue
        except LookupError:
            raise InputError(f"`encoding` '{name}' is not known. Try cp1252 or cp1251.") from None
    mended = data.decode("utf-8", "replace")
    whole = [line for line in mended.split("\n") if not line.isascii() and "\ufffd" not in line]
    sound = len(re.findall(r"[^\0-\x7f\ufffd]", mended))
    if not marked and not encoding and whole and sound >= mended.count("\ufffd"):
        line = mended.partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            f"{address} looks like UTF-8, but line {line} is not. Correct it, or set `encoding`."
        )
    if not marked and not encoding and _is_western(data):
        log.warn(
            f"{address} is not Unicode, and was read as Western European (cp1252). "
            "Set `encoding` if its names look wrong."
        )
        return data.decode("cp1252")
    raise InputError(
        f"{address} is not {marked or encoding or 'Unicode'} text. Set `encoding` to its code "
        "page, such as cp1250, cp1251, shift_jis, gbk or big5, or save it as UTF-8."
    )


def _is_western(data: bytes) -> bool:
    """Western text has an accent here and there, where other scripts have whole words of them."""
    words = b"".join(re.findall(rb"[@-~]*+[\x80-\xff][@-~\x80-\xff]*+", re.sub(_SIGNS, b" ", data)))
    accents = len(re.findall(rb"[\x80-\xff]", words))
    foreign = re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data)
    return not foreign and (accents < 4 or accents < 0.5 * len(words))


def _split(text: str, is_header: HeaderTest, name: str) -> Grid:
    csv.field_size_limit(2**31 - 1)  # a polygon as WKT is one long field
    delimiters = ",;\t|"
    if stated := re.match(r'"?sep=(.)"?\s*?(\r\n|\r|\n)', text, re.IGNORECASE):
        delimiters = stated[1]
        text = text[stated.end() :]

    def rows(delimiter: str, part: str, strict: bool = False) -> Grid:
        lines = io.StringIO(part, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        return [[cell.strip() for cell in row] for row in reader]

    def merit(delimiter: str) -> tuple[bool, int]:
        head = rows(delimiter, text[:100_000])[:_HEADER_WITHIN]
        widths = [len(row) for row in head if len(row) > 1]
        if any(len(row) == 1 and is_header(row) for row in head):
            return True, -len(widths)
        return any(map(is_header, head)), max(map(widths.count, widths), default=0)

    delimiter = max(delimiters, key=merit)
    try:
        return rows(delimiter, text, strict=True)
    except csv.Error as error:
        # Text after a closing quote is harmless, but a quote left open swallows rows.
        grid = rows(delimiter, text)
        torn = [n for n, row in enumerate(grid, 1) if any("\n" in cell for cell in row)]
        if torn:
            raise InputError(f"{name}, row {torn[0]}: a quote is not closed ({error}).") from None
        return grid


def _sheet(address: Address, is_header: HeaderTest) -> Grid:
    grids = workbooks.read(address.path)
    if address.layer:
        fit = [name for name in grids if name.casefold() == address.layer.casefold()]
    else:
        fit = [name for name, grid in grids.items() if any(map(is_header, grid[:_HEADER_WITHIN]))]
        fit = fit or [name for name, grid in grids.items() if grid] or list(grids)
    if len(fit) != 1:
        raise InputError(
            f"{address}: name the sheet as {address.path.name}:SHEET, one of {listed(grids, 40)}."
        )
    return grids[fit[0]]


def _merged_header(rows: dict[int, list[str]], top: int) -> tuple[list[str], int]:
    """Join a header that takes two rows, as merged cells do. Also gives the last of its rows."""
    header = rows[top]
    above = rows.get(top - 1, [])
    below = rows.get(top + 1, [])
    if sum(map(bool, above)) > 1:
        return [own or upper for own, upper in zip_longest(header, above, fillvalue="")], top
    pairs = list(zip_longest(header, below, fillvalue=""))
    gaps = any(lower and not own for own, lower in pairs[1:]) and any(
        not lower for _, lower in pairs
    )
    if not gaps or re.search(r"\d", "".join(below)):
        return header, top
    spread = pd.Series([own or None for own, _ in pairs]).ffill().fillna("")
    return [
        f"{own} ({lower})" if lower else own for own, (_, lower) in zip(spread, pairs, strict=True)
    ], top + 1


def _layer(grid: Grid, is_header: HeaderTest, name: str) -> Layer:
    rows = {number: row for number, row in enumerate(grid, 1) if any(row)}
    if not rows:
        raise InputError(f"{name} is empty.")
    head = list(rows)[:_HEADER_WITHIN]
    filled = {number: sum(map(bool, rows[number])) for number in head}
    wide = next(number for number in head if 2 * filled[number] > max(filled.values()))
    top = next((number for number in head if is_header(rows[number])), wide)
    header, top = _merged_header(rows, top)
    # Joined exports repeat their header.
    body = {
        number: row
        for number, row in rows.items()
        if number > top and row not in (header, rows[top])
    }
    if long := [number for number, row in body.items() if any(row[len(header) :])]:
        raise InputError(
            f"{name}, row{'s' if len(long) > 1 else ''} {listed(long)}: there are more cells than "
            "headers. Put quotes around values that contain the separator, such as decimal commas."
        )
    cells = [
        [cell or None for cell in (row + [""] * len(header))[: len(header)]]
        for row in body.values()
    ]
    names = distinct([title or f"column_{i}" for i, title in enumerate(header, 1)])
    table = pd.DataFrame(cells, index=list(body), columns=names, dtype=object)
    blank = [
        n for n, title in zip(names, header, strict=True) if not title and table[n].isna().all()
    ]
    return Layer(name, table.drop(columns=blank), from_text=True)
