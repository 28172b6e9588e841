"""A site from its size, a file or a data frame."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from camfence._arrays import Floats, positive
from camfence._messages import RiskyAssumption, deliver, distance, option
from camfence._tolerances import SAME_POINT
from camfence.io.formats import has_layer, read_any
from camfence.io.geo import crs as frames
from camfence.io.geo.features import Layer, credit_of, table_notes
from camfence.io.geo.raster import raster_crs
from camfence.io.site_lines import Outline, from_layer, from_table
from camfence.io.source import FilePath
from camfence.io.tables import fields
from camfence.io.tables.columns import Columns
from camfence.io.tables.dataframe import frame_layer, read_frame
from camfence.io.unread import Contents
from camfence.model.credit import credited
from camfence.model.sites import Ring, Site, Strip

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e\+?\d+)?)\s*m?\s*"
_SIZE = re.compile(rf"{_NUMBER}[x\u00d7*]{_NUMBER}", re.IGNORECASE)
_NEARLY_CLOSED = 0.15
"""Of its length. A fence round three sides of a square has a gap of a third."""


class SiteFile(NamedTuple):
    site: Site
    crs: str | None
    """That of the file."""
    notes: list[str]
    contents: Contents


def read_site(
    source: FilePath | Any,
    width: float | None = None,
    *,
    crs: object = None,
    terrain: FilePath | None = None,
    columns: Mapping[str, str] | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    report: Callable[[str], object] | None = None,
    strict: bool = False,
) -> Site:
    """A site from a size such as "300x60", a file, or a pandas or GeoPandas frame.

    A line gives a strip `width` metres wide along it, and a polygon or a closed line a ring along
    its edge. Two lines named entry and exit, or a polygon with one hole, need no width. `crs` is
    that of coordinates which state none. `layer` picks a layer, a sheet or a named shape.

    A site on the map gets a frame of true metres, kept as `site.crs`. Given the path of the
    `terrain`, it takes that raster's frame where it can, so that the ground needs no resampling.
    `report` is called with a line for each thing that was assumed or passed over, and `strict`
    makes an assumption an error.
    """
    found = load_site(source, width, crs, terrain, columns, layer, encoding, decimal)
    deliver(found.notes, report, strict=strict)
    return found.site


def is_size(source: object) -> bool:
    """Whether it is written as a length by a width."""
    return isinstance(source, str) and _SIZE.fullmatch(source) is not None


def load_site(
    source: FilePath | Any,
    width: float | None,
    crs: object,
    terrain: FilePath | None,
    columns: Mapping[str, str] | None,
    layer: str | None,
    encoding: str | None,
    decimal: str | None,
) -> SiteFile:
    if isinstance(source, str) and (size := _SIZE.fullmatch(source)) and not os.path.exists(source):
        if width is not None and width != float(size[2]):
            raise ValueError(f"the site {source} has its width; leave out {option('width')}")
        if layer is not None:
            raise ValueError(f"the site {source} has no layers; leave out {option('layer')}")
        return SiteFile(Strip.rectangle(float(size[1]), float(size[2])), None, [], {})
    width = None if width is None else positive("width", width)
    mapping, given = fields.check_mapping(columns), frames.given_crs(crs)
    if isinstance(source, str | os.PathLike):
        found = read_any(source, mapping, layer, encoding, lines=True)
    elif getattr(source, "active_geometry_name", None):
        found = frame_layer(source).flatten()
    else:
        found = read_frame(source)
    shape = None if has_layer(found, layer) else layer
    if isinstance(found, Layer):
        outline = from_layer(found, shape, given, with_hole=width is None)
    else:
        outline = from_table(Columns(found, mapping, decimal), shape, given)

    name, lines, frame = found.source, outline.lines, None
    points = np.vstack(lines)
    if outline.crs is not None:
        preferred = (raster_crs(terrain) if terrain else None) or given
        frame = frames.choose_frame(name, points, outline.crs, preferred)
        if frames.is_degrees(outline.crs):
            lines = [_densified(line) for line in lines]
        lines = [frames.convert(line, outline.crs, frame) for line in lines]
    elif given is None and frames.could_be_degrees(points) and np.ptp(points, axis=0).max() < 1:
        raise ValueError(
            f"{name} is under a metre across, so x and y may be longitude and latitude; give "
            f"{option('crs', frames.DEGREES)} if so, or else {option('crs', frames.LOCAL)}"
        )
    try:
        site = _site(outline._replace(lines=lines, crs=frame), width)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    notes = found.notes if isinstance(found, Layer) else table_notes(found)
    notes += frames.doubts(name, points, outline.crs, frame)
    if isinstance(site, Strip):
        notes += _almost_closed(name, lines)
    return SiteFile(credited(site, credit_of(found)), outline.crs, notes, outline.contents)


def _almost_closed(name: str, lines: list[Floats]) -> list[str]:
    """A strip guards nothing beyond its ends, and a perimeter's gap is a way round them."""
    gap = min(float(np.hypot(*(line[0] - line[-1]))) for line in lines)
    if gap > _NEARLY_CLOSED * min(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines):
        return []
    apart = f"{gap:.2g} m" if gap < 10 else distance(gap)
    why = f"its ends are {apart} apart, so it is an open strip, and nobody guards the gap"
    return [RiskyAssumption(f"{name}: {why}; for a ring, end it on its first point")]


def _densified(line: Floats) -> Floats:
    turns = np.round((np.unwrap(line[:, 0], period=360) - line[:, 0]) / 360)
    line = np.column_stack([line[:, 0] + 360 * turns, line[:, 1]])
    steps = np.ceil(np.hypot(*np.diff(line, axis=0).T) / frames.STEP_DEGREES).clip(min=1)
    if steps.sum() > len(line) + 1e6:
        return line  # no site is this long; it zigzags over itself, and is refused for that
    at = np.concatenate([[0], np.cumsum(steps)])
    return np.column_stack([np.interp(np.arange(at[-1] + 1), at, axis) for axis in line.T])


def _site(outline: Outline, width: float | None) -> Site:
    lines, frame = outline.lines, outline.crs
    closed = [len(line) > 3 and np.hypot(*(line[0] - line[-1])) < SAME_POINT for line in lines]
    lines = [line[:-1] if shut else line for line, shut in zip(lines, closed, strict=True)]
    if len(lines) == 1:
        if width is None:
            what = "a ring along this boundary" if closed[0] else "a strip along this line"
            raise ValueError(f"{what} needs a width; give {option('width')} in metres")
        return (Ring if closed[0] else Strip).along(lines[0], width, crs=frame)
    if width is not None:
        raise ValueError(f"it gives both sides of the site; leave out {option('width')}")
    if closed[0] != closed[1]:
        raise ValueError("one side is closed and the other is not; close both for a ring")
    entry, exit = lines
    if not closed[0]:
        return Strip(entry, exit, crs=frame)
    if np.ptp(entry, axis=0).sum() < np.ptp(exit, axis=0).sum():
        return Ring(exit, entry, crs=frame).reversed()
    return Ring(entry, exit, crs=frame)
