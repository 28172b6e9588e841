"""The interface that every kind of footprint implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Indices, Ints, Shapes
from camfence.footprints.aims import Aims
from camfence.footprints.ground import Ground

MAX_LINKS = 100_000_000


class Overlaps(NamedTuple):
    """The pieces of some footprints, and which of them meet. The core's coverage.hpp has more."""

    aim: Indices
    """Whose footprint each piece is a part of. Solid obstacles have the number after the last."""
    links: Indices
    start: Indices
    end: Indices
    twins: Indices


class Footprints(ABC):
    """What each aim sees of a site. Schedulers, pictures and files know no more of it than this.

    Whatever a kind returns lies within what is truly seen, to that kind's stated precision.
    """

    def __init__(self, ground: Ground, aims: Aims) -> None:
        self.ground, self.aims = ground, aims

    @abstractmethod
    def overlaps(self, edges: Floats, *, ring: bool, max_links: int = MAX_LINKS) -> Overlaps:
        """Pieces and links within `edges`: the site's boundary, with a ring cut open."""

    @abstractmethod
    def outlines(self, sag: float, rows: Ints | None = None) -> _core.Outlines:
        """Loops round the clipped footprints, by the even-odd rule. Arcs may cut `sag` metres in.

        With `rows`, only those aims' loops, each owned by its aim's place in `rows`.
        """

    def from_outside(self) -> Footprints:
        """For a bound: footprints that meet wherever any that lie within these might be linked.

        A kind that approximates a footprint from within must override this.
        """
        return self

    def shapes(self, rows: Ints, sag: float) -> Shapes:
        """Some aims' clipped footprints: polygons, multipolygons, or empty for the blind."""
        from camfence.footprints.loops import enclosed

        return enclosed(self.outlines(sag, rows), len(rows))

    @cached_property
    def erosion(self) -> Floats:
        """What each footprint loses all round, so that the target is in view for long enough."""
        return self.ground.target._erosion(self.aims.trigger)

    @cached_property
    def reach(self) -> Floats:
        """No part of a footprint is further than this from its camera."""
        return self.aims.range

    @cached_property
    def boxes(self) -> Floats:
        """West, south, east and north of the part of the site's bounds that an aim may see."""
        aims, sides = self.aims, []
        for bearing, at, sign in (
            (270, aims.x, -1),
            (180, aims.y, -1),
            (90, aims.x, 1),
            (0, aims.y, 1),
        ):
            off = np.abs((aims.heading - bearing + 180) % 360 - 180) - aims.fov / 2
            sides.append(at + sign * self.reach * np.cos(np.radians(off.clip(0, 90))))
        west, south, east, north = self.ground.site.bounds
        boxes: Floats = np.clip(np.column_stack(sides), [west, south] * 2, [east, north] * 2)
        return boxes
