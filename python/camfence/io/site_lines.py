"""Finding a site's lines among a file's shapes or rows.

Lines that join end to end are one line, as are the ways of an Overpass relation and the parts of a
shape cut at the antimeridian. If an open line's parts run different ways, most of its length sets
the direction, with a note. Single points among the shapes are passed over. Among several shapes,
`layer` picks one by name. `site.reversed()` guards the other direction.

In a table, a column such as `order`, `seq` or `vertex_index` sorts the points. One such as `name`,
`line` or `part` splits them into lines, if each of its values has two rows or more.

A line that jitters at an end, as a walked one does, or that cannot be widened as it is, is first
smoothed by up to 1% of the width, or failing that 5%.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._messages import Assumption, counted, distance, listed, option, quoted
from camfence.io import unread
from camfence.io.geo import crs as frames
from camfence.io.geo.features import Layer
from camfence.io.site_rows import lines_of
from camfence.io.tables.columns import Columns
from camfence.io.tables.positions import read_positions

_SIDES = {"entry": 0, "outer": 0, "exit": 1, "inner": 1}
_LONGEST_PAUSE = 25.0
"""Metres. A fence may well have turned a corner within a longer one."""


class Outline(NamedTuple):
    lines: list[Floats]
    """A centre line, or the entry and the exit. A closed line repeats its first point."""
    crs: str | None
    contents: unread.Contents


class _Shape(NamedTuple):
    properties: Mapping[str, Any]
    line: Floats
    holes: list[Floats]
    is_member: bool = False
    """Whether it is a way that a relation in the same file holds too."""

    def texts(self, *keys: str) -> list[str]:
        """The values of the properties whose names hold one of `keys`."""
        named = (v for k, v in self.properties.items() if any(key in k.lower() for key in keys))
        return [str(value).strip() for value in named if value is not None]

    @property
    def side(self) -> int | None:
        words = (text.lower() for text in self.texts("side", "name"))
        return next((_SIDES[word] for word in words if word in _SIDES), None)


def from_table(columns: Columns, wanted: str | None, crs: str | None) -> Outline:
    """The rows in order are a line, or several if a column of sides or names says so."""
    name = columns.table.source
    if len(columns.table) < 2:
        raise ValueError(f"{name} holds {counted(len(columns.table), 'point')}; give at least 2")
    if settings := columns.found.keys() & {"fov", "lifetime", "min_angle", "max_angle"}:
        raise ValueError(f"{name} has a {min(settings)}, so it holds cameras; give the site's file")
    points, source = read_positions(columns, crs, prefer_degrees=True)
    words = [""] * len(points)
    if "side" in columns.found:
        words = [str(cell).strip().lower() for cell in columns.cells("side")]
        columns.consulted.add(columns.found["side"].at)
        sides = np.array([_SIDES.get(word, -1) for word in words])
        columns.fault(sides < 0, "its side is neither entry nor exit; give one of them")
    if columns.faults:
        raise columns.error()
    if "side" in columns.found and np.bincount(sides, minlength=2).min() < 2:
        raise ValueError(f"{name} lacks a side; give at least 2 points each of entry and exit")
    shapes = [_Shape(about, line, []) for about, line in lines_of(columns, points, words)]
    notes = columns.table.notes
    shapes = _named(name, shapes, wanted, notes)
    lines = _lines(name, _uncut(shapes, source), notes, with_hole=False)
    return Outline(lines, source, columns.contents())


def from_layer(layer: Layer, wanted: str | None, crs: str | None, *, with_hole: bool) -> Outline:
    shapes, others = [], 0
    for number, (about, geometry) in enumerate(layer.features, 1):
        try:
            where = f"{layer.source}, feature {number}"
            parts = list(_parts(where, _unpaused(where, geometry, layer.notes)))
        except ValueError:
            if wanted is None or wanted in _Shape(about, np.empty(0), []).texts("name", "id"):
                raise
            parts = []  # an extract cuts shapes that have nothing to do with the site
        shapes += [
            _Shape(about, line, holes, bool(geometry.get("member"))) for line, *holes in parts
        ]
        others += not parts
    if not shapes:
        raise ValueError(
            f"{layer.source} holds no line or polygon; draw the site as one, "
            "or list its points in order in a CSV file"
        )
    if others:
        layer.notes.append(f"{layer.source}: passed over {counted(others, 'feature')} with no line")
    shapes = _named(layer.source, shapes, wanted, layer.notes, layer.names)
    shapes = [each for each in shapes if not each.is_member or each.side is not None] or shapes
    said = unread.said_in((shape.properties for shape in shapes), ("height",))
    layer.notes += unread.notes_on(layer.source, said, "site")
    points = np.vstack([shape.line for shape in shapes])
    source = None if crs == frames.LOCAL else layer.crs or crs
    if not layer.crs and layer.degrees_by_default:
        source = frames.unstated_crs(layer.source, points, crs)
        if source is None and crs is None:
            layer.notes.append(frames.plain_metres(layer.source))
    if frames.is_degrees(source) and (np.abs(points) > (360, 90)).any():
        wrong = points[(np.abs(points) > (360, 90)).any(axis=1)][0]
        raise ValueError(
            f"{layer.source}: ({wrong[0]:g}, {wrong[1]:g}) is not a longitude and a latitude; "
            f"mend it, swap the two, or give {option('crs', frames.LOCAL)} for plain metres"
        )

    def is_read(name: str, cell: object) -> bool:
        alone = _Shape({name: cell}, np.empty(0), [])
        return alone.side is not None or wanted in alone.texts("name", "id")

    lines = _lines(layer.source, _uncut(shapes, source), layer.notes, with_hole)
    return Outline(lines, source, unread.contents_of((s.properties for s in shapes), is_read))


def _unpaused(where: str, geometry: Any, notes: list[str]) -> Any:
    """A walk that was paused is one line all the same, unless a part of it is a loop."""
    if not (isinstance(geometry, dict) and geometry.get("paused") is True):
        return geometry
    lines = geometry["coordinates"]
    if len(lines) < 2 or any(len(line) > 3 and line[0] == line[-1] for line in lines):
        return geometry
    if longest := max(frames.metres_apart(a[-1], b[0]) for a, b in itertools.pairwise(lines)):
        note = f"{where}: its pauses are joined by straight lines, of up to {distance(longest)}"
        notes.append(
            Assumption(f"{note}; draw what it skips") if longest > _LONGEST_PAUSE else note
        )
    return {"type": "LineString", "coordinates": [point for line in lines for point in line]}


def _named(
    source: str,
    shapes: list[_Shape],
    name: str | None,
    notes: list[str],
    layers: Sequence[str] = (),
) -> list[_Shape]:
    if name is None:
        return shapes
    if not (chosen := [shape for shape in shapes if name in shape.texts("name", "id")]):
        also = f"; its layers are {listed(layers)}" if layers else ""
        raise ValueError(f"{source} has no shape named {quoted(name)}{_names(shapes)}{also}")
    if others := len(shapes) - len(chosen):
        notes.append(f"{source}: passed over {counted(others, 'shape')} not named {quoted(name)}")
    return chosen


def _uncut(shapes: list[_Shape], crs: str | None) -> list[_Shape]:
    """Shapes that were cut at the antimeridian, whole again in longitudes from 0 to 360."""
    import shapely

    longitudes = np.concatenate([shape.line[:, 0] for shape in shapes])
    if not frames.is_degrees(crs) or not (180 in longitudes and -180 in longitudes):
        return shapes

    def east(line: Floats) -> Floats:
        return np.where(line[:, :1] < 0, (line + np.array([360, 0])).round(11), line.round(11))

    whole: list[_Shape] = []
    halves: dict[int | None, list[_Shape]] = {}
    for about, line, holes, _ in shapes:
        shape = _Shape(about, east(line), list(map(east, holes)))
        is_half = len(line) > 3 and (line[0] == line[-1]).all() and 180 in shape.line[:, 0]
        (halves.setdefault(shape.side, []) if is_half else whole).append(shape)
    for group in halves.values():
        areas = [shapely.Polygon(shape.line, shape.holes) for shape in group]
        if not shapely.is_valid(areas).all():
            return shapes
        for area in shapely.get_parts(shapely.union_all(areas)):
            shell, *holes = map(shapely.get_coordinates, shapely.get_rings(area))
            whole.append(_Shape(group[0].properties, shell, holes))
    return whole


def _lines(source: str, shapes: list[_Shape], notes: list[str], with_hole: bool) -> list[Floats]:
    if len(shapes) == 1 and with_hole and len(shapes[0].holes) == 1:
        return [shapes[0].line, *shapes[0].holes]
    sides = [[shape.line for shape in shapes if shape.side == side] for side in (0, 1)]
    if all(sides) and (others := len(shapes) - sum(map(len, sides))):
        notes.append(f"{source}: passed over {counted(others, 'shape')} beside entry and exit")
    if holes := sum(len(shape.holes) for shape in shapes):
        notes.append(f"{source}: passed over {counted(holes, 'hole')}, and took the outer edge")
    lines = []
    for parts in sides if all(sides) else [[shape.line for shape in shapes]]:
        if len(joined := _joined(parts, directed=True)) > 1:
            if len(joined := _joined(parts, directed=False)) > 1:
                raise ValueError(
                    f"{source} holds {len(shapes):,} shapes that do not join end to end"
                    f"{_names(shapes)}; keep one, pick one by name with {option('layer')}, "
                    "or name two entry and exit"
                )
            if (joined[0][0] != joined[0][-1]).any():
                notes.append(
                    Assumption(
                        f"{source}: its lines run different ways, and most of their length decides "
                        "which side is the entry; draw them one way"
                    )
                )
        lines += joined
    return lines


def _joined(parts: list[Floats], *, directed: bool) -> list[Floats]:
    """Parts that meet end to end as one line, which runs the way of most of its length."""
    import shapely

    if len(parts) < 2:
        return parts
    distinct = {min(part.tobytes(), part[::-1].tobytes()): part for part in parts[::-1]}
    lines = shapely.MultiLineString(list(distinct.values())[::-1])
    merged = shapely.get_parts(shapely.line_merge(lines, directed=directed))
    found = [shapely.get_coordinates(line) for line in merged]
    if len(found) == 1 and not directed:
        steps = {tuple(step) for step in np.hstack([found[0][:-1], found[0][1:]]).tolist()}
        ahead = sum(
            math.dist(step[:2], step[2:]) * (1 if tuple(step) in steps else -1)
            for part in distinct.values()
            for step in np.hstack([part[:-1], part[1:]]).tolist()
        )
        return [found[0][:: 1 if ahead >= 0 else -1]]
    return found or parts


def _names(shapes: list[_Shape]) -> str:
    names = list(dict.fromkeys(name for shape in shapes for name in shape.texts("name")[:1]))
    return f" (it has {listed(names)})" if names else ""


def _parts(where: str, geometry: Any) -> Iterator[list[Floats]]:
    """Each line alone, and each polygon as its closed loops. Points are passed over."""
    if not isinstance(geometry, dict):
        return
    kind, places = str(geometry.get("type")), geometry.get("coordinates", 0)
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list | tuple):
        for member in geometry["geometries"]:
            yield from _parts(where, member)
    elif kind == "Relation":
        try:
            outer, inner = (list(map(_points, geometry[role])) for role in ("outer", "inner"))
        except (TypeError, ValueError, OverflowError, KeyError):
            raise ValueError(
                f"{where}: the relation lacks some of its ways or their corners; export it whole, "
                f"as with `out geom`, or pick another shape with {option('layer')}"
            ) from None
        loops, holes = _joined(outer, directed=False), _joined(inner, directed=False)
        if len(loops) == 1 and (loops[0][0] == loops[0][-1]).all():
            yield loops + holes
        else:
            yield from ([line] for line in outer)
    elif kind.removeprefix("Multi") in ("LineString", "LinearRing", "Polygon"):
        try:
            for part in places if kind.startswith("Multi") else [places]:
                if len(part) and kind.endswith("Polygon"):
                    yield [np.vstack([loop, loop[:1]]) for loop in map(_points, part)]
                elif len(part):
                    yield [_points(part)]
        except (TypeError, ValueError, OverflowError, KeyError):
            raise ValueError(
                f"{where}: its {kind} is not made of 2 or more pairs of finite numbers; mend it"
            ) from None


def _points(places: Any) -> Floats:
    points = np.array([place[:2] for place in places], dtype=np.float64)
    if points.shape[1:] != (2,) or len(points) < 2 or not (np.abs(points) < 1e12).all():
        raise ValueError
    return points
