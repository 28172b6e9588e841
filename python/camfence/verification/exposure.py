"""Exposure: the least distance for which an intruder who crosses is in view.

Walking is free within a *region* of unseen ground. So the least exposed way is a shortest path from
the entry to the exit, whose nodes are regions and whose edges are the shortest ways between them.
The core's gaps.hpp finds those, round the site's bends and its solids.

This is a measurement, and has no bearing on whether a plan is ok. It uses the planner's footprints,
since those err inwards, where the verifier's would make a thin place look thicker than it is.

On flat ground the result is right to a centimetre, unless two arcs cross at so slight an angle that
their chord is under 20 cm; it may then be some centimetres out. On terrain it may be low by a few
lattice steps. The search stops at the first place under a millimetre.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from camfence import _core
from camfence._arrays import Floats, Ints, Shapes, frozen
from camfence._host import Progress
from camfence._stored import Stored
from camfence._tolerances import (
    EXPOSURE_SAG,
    EXPOSURE_SEAL,
    EXPOSURE_STEP,
    FINE_SWEEP_SAG,
    HAIRLINE,
    NO_EXPOSURE,
)
from camfence.coverage.network import Network
from camfence.footprints.kinds import footprints_of
from camfence.footprints.loops import edges_of, polygons_in, reflex_corners
from camfence.footprints.obstacles import solids
from camfence.model.boundary import boundary
from camfence.model.polylines import length
from camfence.model.sites import Ring, Strip
from camfence.scheduling.plan import Schedule
from camfence.verification.seasons import in_own_light
from camfence.verification.walks import walk_within

_STAGE = "measuring the exposure"
_TOUCH = 4 * EXPOSURE_SEAL
"""A region that is this near a side reached it before it was shrunk."""
_FIRST_WINDOW = 20.0
"""Metres round a crossing within which the walk up to it is first sought."""


@dataclass(frozen=True, eq=False)
class Exposure(Stored):
    """The thinnest place of a schedule."""

    length: float
    """Metres in view of any awake camera. It is inf if solid obstacles leave no way across."""
    shift: int
    route: Floats
    """(x, y) points from the entry to the exit, of which `length` metres are in view."""

    _place: Floats
    """The middle of the longest stretch in view."""

    def __repr__(self) -> str:
        return f"<Exposure: {self.length:.3f} m, in shift {self.shift}>"


def least_exposure(network: Network, plan: Schedule, progress: Progress | None) -> Exposure | None:
    """Over the shifts that last and that claim a barrier. None if there are none."""
    shifts = np.flatnonzero((plan._shifts.durations > 0) & (plan._standing > 0)).tolist()
    if not shifts:
        return None
    ground, views = _OpenGround(network), _Views(*in_own_light(network, plan))
    best, thinnest, tried = None, shifts[0], set[bytes]()
    for done, shift in enumerate(shifts):
        if progress:
            progress(_STAGE, done, len(shifts))
        cameras = views.awake(shift)
        if cameras.tobytes() in tried:
            continue
        tried.add(cameras.tobytes())
        # Coarse arcs lie within fine ones, so a shift that passes on those needs no closer look.
        for sag in views.sags:
            found = ground.crossing(views.shapes(cameras, sag), best.length if best else math.inf)
            if found is None:
                break
        else:
            best, thinnest = found, shift
        if best is None or best.length < NO_EXPOSURE:
            break
    if progress:
        progress(_STAGE, len(shifts), len(shifts))
    if best is None:
        return Exposure(math.inf, thinnest, frozen(np.empty((0, 2))), frozen(np.full(2, np.nan)))
    longest = shapely.LineString(max(best.legs, key=length))
    place = shapely.get_coordinates(longest.interpolate(0.5, normalized=True))[0]
    return Exposure(best.length, thinnest, frozen(ground.route(best)), frozen(place))


class _Views:
    """What a schedule's cameras are sure to see, however briefly."""

    def __init__(self, network: Network, plan: Schedule) -> None:
        self._plan, listed = plan, np.unique(plan._shifts.cameras)
        self._cameras = listed[(listed >= 0) & (listed < len(network.cameras))]
        aims = network._footprints.aims[self._cameras]
        ground = network._ground
        if network.terrain is None:  # clipping would leave hairlines along the site's sides
            west, south, east, north = np.add(network.site.bounds, [-1, -1, 1, 1]).tolist()
            box = Strip([(west, north), (east, north)], [(west, south), (east, south)])
            ground = replace(ground, site=box)
        self._footprints = footprints_of(ground, replace(aims, trigger=np.zeros(len(aims))))
        # A lattice has no arcs.
        self.sags = (EXPOSURE_SAG, FINE_SWEEP_SAG)[: 2 if network.terrain is None else 1]
        self._coarse = np.full(len(aims), None)

    def awake(self, shift: int) -> Ints:
        """Rows for `shapes`. A list that claims no barrier may hold cameras that have failed."""
        claimed = self._plan._shifts.barriers(shift)[: self._plan._standing[shift]]
        known = np.intersect1d(np.concatenate(claimed), self._cameras)
        return np.searchsorted(self._cameras, known)

    def shapes(self, rows: Ints, sag: float) -> Shapes:
        if sag != EXPOSURE_SAG:
            return self._footprints.shapes(rows, sag)
        if len(new := rows[shapely.is_missing(self._coarse[rows])]):
            self._coarse[new] = self._footprints.shapes(new, sag)
        return self._coarse[rows]


class _Crossing(NamedTuple):
    length: float
    legs: list[Floats]
    """The stretches in view, from the entry on."""
    regions: list[BaseGeometry]
    """Those that lie between the legs."""


class _OpenGround:
    """The site without its solids."""

    _ENTRY, _EXIT = 0, 1
    """The first two nodes. The regions follow."""

    def __init__(self, network: Network) -> None:
        site = network.site
        side = shapely.LinearRing if isinstance(site, Ring) else shapely.LineString
        self._seal = EXPOSURE_SEAL if network._ground.has_obstacles else 2 * HAIRLINE
        closed: BaseGeometry = shapely.Polygon()
        if network.obstacles is not None and network._ground.has_solids:
            # They must overhang the site, lest rounding leave a way between the two.
            closed = shapely.union_all(solids(network.obstacles, boundary(site)))
            closed = closed.buffer(EXPOSURE_SEAL / 3, join_style="mitre")
        self._area = site.polygon.difference(closed)
        self._sides = [side(line).difference(closed) for line in (site.entry, site.exit)]
        self._is_shut = self._area.is_empty or any(each.is_empty for each in self._sides)
        if not self._is_shut:
            self._edges = edges_of(self._area.buffer(EXPOSURE_SEAL, join_style="mitre"))
            self._corners = reflex_corners(self._area)

    def crossing(self, footprints: Shapes, limit: float) -> _Crossing | None:
        """The least exposed way past some footprints, if it has less than `limit` in view."""
        if self._is_shut:
            return None
        unseen = self._area.difference(shapely.union_all(footprints))
        regions = polygons_in(unseen.buffer(-self._seal, quad_segs=1))[0]
        outlines, node = self._outlines(regions)
        shapely.prepare(unseen)
        at = shapely.points(self._corners[:, 1])
        corners = self._corners[~shapely.dwithin(unseen, at, EXPOSURE_SEAL)]
        gaps = _core.Gaps(self._edges, corners, np.empty(0), outlines, EXPOSURE_STEP, 0)

        # Bellman and Ford's method: the core lists ways that beat the distances known so far.
        distance = np.full(len(regions) + 2, math.inf)
        distance[self._ENTRY] = 0
        arrival: dict[int, tuple[int, Floats]] = {}
        is_improved = True
        while is_improved:
            is_improved = False
            leave = np.where(node == self._EXIT, math.inf, distance[node]) / EXPOSURE_STEP
            arrive = np.minimum(distance[node], min(limit, distance[self._EXIT])) / EXPOSURE_STEP
            ends, points, offsets = gaps.cheaper(leave, arrive)
            legs = np.split(points.reshape(-1, 2), offsets[1:-1])
            for (to, source), leg in zip(node[ends.reshape(-1, 2)].tolist(), legs, strict=False):
                apart = length(leg)
                if (reached := distance[source] + apart * (apart > _TOUCH)) < distance[to]:
                    distance[to], arrival[to], is_improved = reached, (source, leg[::-1]), True
        if not distance[self._EXIT] < limit:
            return None
        path = [self._EXIT]
        while path[-1] != self._ENTRY:
            path.append(arrival[path[-1]][0])
        between = [regions[each - 2] for each in path[-2:0:-1]]
        return _Crossing(
            float(distance[self._EXIT]), [arrival[n][1] for n in path[-2::-1]], between
        )

    def _outlines(self, regions: Shapes) -> tuple[_core.Outlines, Ints]:
        """Every loop, and its node. A side runs there and back."""
        loops, nodes = [], []
        for node, side in enumerate(self._sides):
            for line in map(shapely.get_coordinates, shapely.get_parts(side)):
                loops.append(np.vstack([line, line[-2:0:-1]]))
                nodes.append(node)
        rings, region = shapely.get_rings(regions, return_index=True)
        loops += [shapely.get_coordinates(ring)[:-1] for ring in rings]
        offsets = np.cumsum([0, *map(len, loops)], dtype=np.int64)
        numbers = np.arange(len(loops), dtype=np.int32)
        return _core.Outlines(np.vstack(loops), offsets, numbers), np.append(nodes, region + 2)

    def route(self, crossing: _Crossing) -> Floats:
        """The legs, joined by walks over unseen ground."""
        legs, last = crossing.legs, len(crossing.regions) - 1
        # Where a region touches a side, any place along the side will do.
        is_at_entry, is_at_exit = (last >= 0 and length(legs[at]) <= _TOUCH for at in (0, -1))
        parts = [] if is_at_entry else [legs[0]]
        for at, region in enumerate(crossing.regions):
            source = None if is_at_entry and at == 0 else legs[at][-1]
            goal = None if is_at_exit and at == last else legs[at + 1][0]
            parts.append(self._walk(region, source, goal, legs[at][-1]))
            if goal is not None:
                parts.append(legs[at + 1])
        points = np.vstack(parts)
        for at, side in zip((0, -1), self._sides, strict=True):
            nearest = shapely.shortest_line(side, shapely.Point(points[at]))
            points[at] = shapely.get_coordinates(nearest)[0]
        return np.compress(np.diff(points, axis=0, prepend=np.nan).any(axis=1), points, axis=0)

    def _walk(
        self, region: BaseGeometry, source: Floats | None, goal: Floats | None, near: Floats
    ) -> Floats:
        """A region may run the length of the site, so only as much of it is used as is needed."""
        given = [point for point in (source, goal) if point is not None]
        ends = [
            side if point is None else shapely.Point(point)
            for side, point in zip(self._sides, (source, goal), strict=True)
        ]
        for window in _windows(np.array(given or [near]), region):
            parts = polygons_in(region.intersection(window))[0]
            parts = parts[np.all([shapely.dwithin(end, parts, _TOUCH) for end in ends], axis=0)]
            if len(parts):
                break
        entry, exit = (side.intersection(window).buffer(_TOUCH) for side in self._sides)
        return walk_within(parts[0], entry, exit, source, goal)


def _windows(points: Floats, region: BaseGeometry) -> Iterator[shapely.Polygon]:
    """Ever larger boxes round some points, until one holds the region."""
    margin, whole = _FIRST_WINDOW, region.envelope
    while True:
        yield (box := shapely.box(*points.min(axis=0) - margin, *points.max(axis=0) + margin))
        if box.contains_properly(whole):
            return
        margin *= 3
