"""From a source's outlines to shapes with a height, and the notes on what was settled."""

from __future__ import annotations

import functools
import math
from collections import Counter, defaultdict
from typing import Any

import shapely

from camfence._messages import Assumption, RiskyAssumption, counted, listed, option
from camfence.io import unread
from camfence.io.geo.downloads import is_deleted
from camfence.io.obstacles import columns, openstreetmap
from camfence.io.obstacles.outlines import Outline, mended, singles
from camfence.io.obstacles.sources import Source

Prism = tuple[Any, float, bool]
"""An obstacle's shape and height, and whether it is solid."""

_ON_SOME = {
    "unreadable": (Assumption, "{source}: unreadable heights taken as infinite: {names}"),
    "flat": (Assumption, "{source}: a height of 0 is taken as unknown: {names}; mark a lake solid"),
    "level": (str, "{source}: a height of 0 hides nothing: {names}"),
    "invalid": (
        Assumption,
        "{source}: invalid outlines mended, to hide no less and stop no more: {names}",
    ),
    "cut": (
        RiskyAssumption,
        "{source} has only a part of {names}, which may hide more than is planned on; export "
        "whole ways and relations",
    ),
}
"""The notes that name some obstacles."""


class Prisms:
    """`fill` and `solid` are the caller's, for where the source says nothing."""

    def __init__(self, source: Source, fill: float | None, solid: bool) -> None:
        self.source, self.fill, self.solid = source, fill, solid
        records = [each.properties for each in source.outlines]
        self.header = list(dict.fromkeys(key for each in records for key in each))
        self.column, self.unit = (
            ("height", "") if source.is_osm else columns.height_column(source.name, self.header)
        )
        self.units = columns.unit_column(records, self.header)
        self.stops = next((key for key in self.header if key.strip().lower() == "solid"), "solid")
        self.rows: list[Prism] = []
        self.kept: list[Outline] = []
        self.some: dict[str, list[str]] = defaultdict(list)
        self.left_out, self.unplanned, self.not_solid = (
            Counter[str](),
            Counter[str](),
            Counter[str](),
        )
        self.filled = 0

    def add(self, outline: Outline) -> None:
        if (shape := self._shape(outline)) is None:
            return
        self.kept.append(outline)
        try:
            stated = columns.solid_of(outline.properties.get(self.stops))
        except ValueError as error:
            raise ValueError(f"{self.source.name}, {outline.name}: {error}") from None
        height = self._height(outline, stated)
        is_solid = (
            self._stops(outline, height) if stated is None else stated
        ) and not outline.is_cut
        if outline.is_cut:
            self.some["cut"].append(outline.name)
        if not all(part.is_valid for part in singles(shape)):
            self.some["invalid"].append(outline.name)
            shape, sure = mended(shape)
            if is_solid and not math.isclose(sure.length, shape.length):
                self.rows += [(sure, height, True)] * (not sure.is_empty)
                is_solid = False
        self.rows.append((shape, height, is_solid))

    def _shape(self, outline: Outline) -> Any:
        """None if it is left out."""
        tags, parts = outline.properties, singles(outline.shape)
        if self.source.is_osm:
            why = openstreetmap.why_left_out(tags)
            if kind := (openstreetmap.may_hide(tags) if why not in (None, "deleted") else None):
                self.unplanned[kind] += 1
            elif why:
                self.left_out[why] += 1
            elif not (parts := [part for part in parts if part.length]):
                kind = tags.get("man_made")
                (self.unplanned if kind else self.left_out)[str(kind or "without extent")] += 1
            if why or not parts:
                return None
        elif is_deleted({"action": tags.get("action")}):  # its "visible" may be how it is drawn
            self.left_out["deleted"] += 1
            return None
        elif not all(part.length for part in parts):
            raise ValueError(
                f"{self.source.name}, {outline.name}: it is or holds a point, which hides nothing; "
                "draw it as a polygon or a line, or remove it"
            )
        return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)

    def _height(self, outline: Outline, is_solid: bool | None) -> float:
        tags = outline.properties
        height = columns.height_in(
            tags.get(self.column or ""), self.unit, tags.get(self.units or "")
        )
        if height is None:
            self.some["unreadable"].append(outline.name)
            return math.inf
        if height == 0 and not columns.is_water(tags):
            if columns.is_built(tags) or not (self.solid if is_solid is None else is_solid):
                self.some["flat"].append(outline.name)
                height = math.nan
            elif is_solid is None:
                self.some["level"].append(outline.name)
        if math.isnan(height) and self.fill is not None:
            self.filled += 1
            return self.fill
        return height

    def _stops(self, outline: Outline, height: float) -> bool:
        tags = outline.properties
        if not self.solid or (self.source.is_osm and not openstreetmap.may_be_solid(tags)):
            return False
        if why := columns.why_no_stop(tags, height):
            self.not_solid[why] += 1
        return not why

    def contents(self) -> unread.Contents:
        """Of the whole source, so that it does not depend on how far the cameras see."""
        own = {self.column, self.units, self.stops, *openstreetmap.READ * self.source.is_osm}

        @functools.cache
        def is_read(name: str) -> bool:
            return name in own or columns.says_what_it_is(name)

        records = (each.properties for each in self.source.outlines)
        return unread.contents_of(records, lambda name, _: is_read(name))

    def notes(self) -> list[str]:
        name, notes = self.source.name, list[str]()
        if self.left_out:
            notes.append(f"{name}: left out, as hiding nothing: {_counts(self.left_out)}")
        if self.unplanned:
            notes.append(
                RiskyAssumption(
                    f"{name}: left out, though they may hide: {_counts(self.unplanned)}; draw "
                    "those that do as obstacles, or delete them"
                )
            )
        if self.not_solid:
            notes.append(f"{name}: {option('solid', True)} passes over: {_counts(self.not_solid)}")
        alike = [key for key in self.header if _is_like_height(key)] * (self.column is None)
        if alike:
            notes.append(
                Assumption(
                    f"{name}: {listed(alike)} not used; a column named height gives metres above "
                    "the ground"
                )
            )
        if self.fill is not None:
            notes.append(
                f"{name}: filled in height {self.fill:g} for {counted(self.filled, 'obstacle')}"
            )
        for key, (kind, text) in _ON_SOME.items():
            if names := self.some[key]:
                notes.append(kind(text.format(source=name, names=listed(names, 3))))
        used = {self.column, self.units, self.stops, "min_height", *alike}
        said = unread.said_in((each.properties for each in self.kept), used)
        may_open = any(solid for _, _, solid in self.rows)
        return notes + unread.notes_on(name, said, "obstacles", *["solids"] * may_open)


def _counts(kinds: Counter[str]) -> str:
    return ", ".join(f"{why} ({count:,})" for why, count in sorted(kinds.items()))


def _is_like_height(name: str) -> bool:
    return any(word in name.lower() for word in ("height", "ele", "alt", "storey", "floors"))
