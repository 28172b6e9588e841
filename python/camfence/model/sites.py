"""The ground to guard: a strip or a ring."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import Floats, frozen, positive
from camfence._stored import Frozen
from camfence.model.credit import Credited
from camfence.model.polylines import length, polyline, ring_sides, simple_polygon, strip_sides

if TYPE_CHECKING:
    import shapely


class _Site(Frozen, Credited):
    entry: Floats
    """The side that an intruder comes from, as (x, y) points."""
    exit: Floats
    """The side that an intruder makes for."""
    crs: str | None
    """The metric frame of the coordinates, as pyproj reads it, or None for plain metres."""
    _fence: Floats | None = None  # also for a pickle that has none
    """The line that it was made along, if any. A ring's repeats its first point."""

    def reversed(self) -> Self:
        """The same ground with entry and exit swapped."""
        site = copy.copy(self)
        vars(site).update(entry=self.exit, exit=self.entry)
        return site

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        points = np.vstack([self.entry, self.exit])
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return west, south, east, north


class Strip(_Site):
    """The ground between two polylines, each drawn from the start to the end."""

    def __init__(self, entry: ArrayLike, exit: ArrayLike, *, crs: str | None = None) -> None:
        vars(self).update(entry=polyline("entry", entry), exit=polyline("exit", exit), crs=crs)
        for name, (first, second) in (("start", self.start), ("end", self.end)):
            if np.hypot(*(first - second)) < 0.01:
                raise ValueError(
                    f"entry and exit meet at the {name}; keep them at least 1 cm apart"
                )
        _ = self.polygon

    @classmethod
    def rectangle(cls, length: float, width: float) -> Strip:
        """x from 0 to `length`, with the entry at y = `width` and the exit at y = 0."""
        length, width = positive("length", length), positive("width", width)
        return cls([(0, width), (length, width)], [(0, 0), (length, 0)])

    @classmethod
    def along(
        cls, line: ArrayLike | shapely.LineString, width: float, *, crs: str | None = None
    ) -> Strip:
        """The ground within `width` / 2 of a line, with flat ends and the entry on its left."""
        fence = polyline("line", line)
        site = cls(*strip_sides(fence, positive("width", width)), crs=crs)
        vars(site)["_fence"] = fence
        return site

    @property
    def start(self) -> Floats:
        """The straight side where entry and exit begin, from entry to exit."""
        return np.array([self.entry[0], self.exit[0]])

    @property
    def end(self) -> Floats:
        """The straight side where entry and exit finish, from entry to exit."""
        return np.array([self.entry[-1], self.exit[-1]])

    @cached_property
    def polygon(self) -> shapely.Polygon:
        cure = "draw entry and exit in the same direction, from start to end, without touching"
        return simple_polygon("the site", np.vstack([self.entry, self.exit[::-1]]), cure)

    @property
    def _size(self) -> str:
        middle = (length(self.entry) + length(self.exit)) / 2
        return f"{middle:,.0f} m long, {self.polygon.area / middle:,.0f} m wide"

    def __repr__(self) -> str:
        return f"<Strip: {self._size}>"


class Ring(_Site):
    """The closed band between two loops, entered from outside.

    `entry` and `exit` do not repeat their first point.
    """

    def __init__(
        self,
        outer: ArrayLike | shapely.Polygon,
        inner: ArrayLike | shapely.Polygon,
        *,
        crs: str | None = None,
    ) -> None:
        entry, exit = polyline("outer", outer, closed=True), polyline("inner", inner, closed=True)
        cure = "draw it once round without loops"
        around, within = simple_polygon("outer", entry, cure), simple_polygon("inner", exit, cure)
        if not around.contains_properly(within):
            raise ValueError("inner does not lie inside outer; give the outer loop first, apart")
        vars(self).update(entry=entry, exit=exit, crs=crs)

    @classmethod
    def along(
        cls, boundary: ArrayLike | shapely.Polygon, width: float, *, crs: str | None = None
    ) -> Ring:
        """The ground within `width` / 2 of a closed boundary."""
        loop = polyline("boundary", boundary, closed=True)
        site = cls(*ring_sides(loop, positive("width", width)), crs=crs)
        vars(site)["_fence"] = frozen(np.vstack([loop, loop[:1]]))
        return site

    @cached_property
    def polygon(self) -> shapely.Polygon:
        import shapely

        inner, outer = sorted((self.entry, self.exit), key=lambda loop: shapely.Polygon(loop).area)
        return shapely.Polygon(outer, [inner])

    @property
    def _size(self) -> str:
        middle = self.polygon.length / 2
        return f"{middle:,.0f} m round, {self.polygon.area / middle:,.0f} m wide"

    def __repr__(self) -> str:
        return f"<Ring: {self._size}>"


Site = Strip | Ring


def direction(site: Site) -> str:
    """The way that intruders cross: on a strip, as seen from its start."""
    if isinstance(site, Ring):
        outer = np.ptp(site.entry, axis=0).sum() > np.ptp(site.exit, axis=0).sum()
        return "inward" if outer else "outward"
    return "right-to-left" if site.polygon.exterior.is_ccw else "left-to-right"
