"""A table of GPS fixes as tracks: one for each id, in order of time."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.layer import TIMES, Layer
from gis_fullview.reading.formats.spreadsheets import header_key, header_keys, matching
from gis_fullview.support.arrays import Array, runs
from gis_fullview.support.log import Log
from gis_fullview.support.wording import counted, listed

_WHO = "track trajectory traj trip route walk person pedestrian ped participant user device agent"
_IDS = header_keys(
    " ".join(f"{word} {word}_id {word}_no {word}_name" for word in _WHO.split())
    + " track_fid id uid tid name individual_local_identifier"
)
# The earlier of these wins.
_TIMES = (
    "timestamp datetime datetimes time t ts utc time_utc time_s time_ms epoch unix_time gps_time "
    "recorded_at tracked_at zeit uhrzeit heure hora aika date"
)
_CLOCK = r"\d{1,2}:\d\d:\d\d([.,]\d+)?"
# A count since 1970 that is above one of these is in that many parts of a second.
_EPOCHS = ((1e17, 1e9), (1e14, 1e6), (1e11, 1e3))
# A spreadsheet counts days, and the years from 1970 to 2100 lie between these.
_SERIAL_DAYS = 25_569, 73_050
_DAY = 86_400


def from_fixes(layer: Layer, log: Log) -> Layer:
    """Make a line of each track, with the times of its fixes and the fields that do not vary."""
    assert layer.shapes is not None
    clock = _time_column(layer)
    if (blank := shapely.get_num_coordinates(layer.shapes) != 1).any():
        text = f"left out {counted(blank.sum(), 'row')} without one position ({layer.rows(blank)})"
        log.warn(f"{layer.name}: {text}.", left_out=blank.sum())
        layer = layer.take(~blank)
    table = layer.table
    seconds = _times_of(layer, clock)
    ids = _id_columns(layer)
    track = np.zeros(len(table), np.int64)
    if ids:
        names = table[ids].astype(str).apply(lambda column: column.str.strip())
        track = names.groupby(ids, sort=False).ngroup().to_numpy()
    order = np.lexsort((seconds, track))
    xy = shapely.get_coordinates(layer.shapes)[order]
    track = track[order]
    seconds = seconds[order]
    _refuse_ties(layer, clock, ids, (np.diff(track) == 0) & (np.diff(seconds) == 0), xy)

    bounds = runs(track, track[-1] + 1)
    # A track of one fix has no heading, which is said later. It must first be a line.
    twice = np.repeat(np.arange(len(xy)), 1 + (np.diff(bounds)[track] == 1))
    lines = shapely.linestrings(xy[twice], indices=track[twice])
    table = table.iloc[order]
    is_steady = table.astype(str).groupby(track).nunique().max() <= 1
    kept = table.loc[:, is_steady].iloc[bounds[:-1]].set_axis(np.arange(len(lines)) + 1)
    times = [",".join(map(str, own - own[0])) for own in np.split(seconds, bounds[1:-1])]
    how = (
        f"by {listed(repr(name) for name in ids)}" if ids else "since no column track_id parts them"
    )
    log.warn(
        f"{layer.name}: made {counted(len(lines), 'track')} of {len(xy):,} fixes, {how}, in order "
        f"of '{clock}'."
    )
    return replace(layer, table=kept.assign(**{TIMES: times}), shapes=lines, noun="track")


def _time_column(layer: Layer) -> str:
    for key in map(header_key, _TIMES.split()):
        if found := matching(layer.table.columns, [key]):
            return found[0]
    raise InputError(
        f"{layer.name} holds points, but `mode` route needs lines. If these are GPS fixes, give "
        "them the columns track_id and time. Otherwise the command routes makes walks between "
        f"points. {layer.fields()}"
    )


def _times_of(layer: Layer, column: str) -> Array:
    """Read a column of times. A time of day goes with any column of dates."""
    cells = layer.table[column]
    dates = matching(layer.table.columns, header_keys("date datum day"))
    seconds = as_seconds(cells)
    if dates and cells.astype(str).str.strip().str.fullmatch(_CLOCK).all():
        seconds = seconds + as_seconds(layer.table[dates[0]])
    elif "ms" in column.casefold().replace("(", "_").replace(")", "").split("_"):
        seconds = seconds / (1e3 if np.nanmax(seconds, initial=0) < 1e8 else 1)
    if (unread := np.isnan(seconds)).any():
        raise InputError(
            f"{layer.name}, {layer.rows(unread)}: '{column}' is not a time, such as "
            "2025-05-05T12:00:07 or a number of seconds. Correct these fixes, or remove them."
        )
    return seconds


def as_seconds(cells: pd.Series) -> Array:
    """Read dates with times, times of day, or counts of time. What cannot be read is NaN.

    >>> as_seconds(pd.Series(["12:00:01", "12:00:03,5"])).tolist()
    [43201.0, 43203.5]
    """
    text = cells.astype("string").str.strip().str.replace(r"(?<=\d),(?=\d+$)", ".", regex=True)
    if text.str.fullmatch(_CLOCK).mean() > 0.5:
        clock = pd.to_timedelta(text.where(text.str.fullmatch(_CLOCK)), errors="coerce")
        return np.asarray(clock.dt.total_seconds().to_numpy(float, na_value=np.nan))
    counts = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)
    if np.isfinite(counts).mean() > 0.5:
        return _in_seconds(np.where(np.isfinite(counts), counts, np.nan))
    moments = pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")
    if moments.isna().mean() > 0.5:
        # Swapping the day and the month changes no heading, since a silence cuts a track anyway.
        dated = text.where(text.str.contains(r"\d[-/. ]\w+[-/. ,]+\d", na=False))
        moments = pd.to_datetime(dated, format="mixed", utc=True, errors="coerce")
    since = moments - pd.Timestamp(0, tz="UTC")
    return np.asarray(since.dt.total_seconds().to_numpy(float, na_value=np.nan))


def _in_seconds(counts: Array) -> Array:
    usual = np.nanmedian(counts)
    is_fine = 0 < np.nanmedian(np.diff(np.unique(counts), append=np.nanmax(counts))) < 0.002
    if _SERIAL_DAYS[0] < usual < _SERIAL_DAYS[1] and is_fine:
        return counts * _DAY
    return counts / next((parts for least, parts in _EPOCHS if usual > least), 1.0)


def _id_columns(layer: Layer) -> list[str]:
    """Find the columns that name a track. One that differs in every row only numbers the fixes."""
    table = layer.table
    found = [x for x in matching(table.columns, _IDS) if 0 < table[x].nunique() <= len(table) / 2]
    for column in found:
        if (blank := table[column].isna().to_numpy()).any() and header_key(column) != "name":
            raise InputError(
                f"{layer.name}, {layer.rows(blank)}: '{column}' is empty, so it is not known whose "
                "fixes those are. Fill it in, or remove them."
            )
    return [column for column in found if table[column].notna().all()]


def _refuse_ties(layer: Layer, clock: str, ids: list[str], is_tie: Array, xy: Array) -> None:
    """Refuse a table in which a walker is often in two places at once."""
    if (is_tie & np.diff(xy, axis=0).any(axis=1)).sum() > len(xy) / 4:
        remedy = "" if ids else " If they are of several people, name them in a column track_id."
        raise InputError(
            f"{layer.name}: many fixes of one track have the same '{clock}', so their order is not "
            f"known. Give the times in full, to the second or finer.{remedy}"
        )
