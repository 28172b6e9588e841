"""What a map shows, as plain values and arrays in the map's plane."""

from __future__ import annotations

from bisect import bisect
from contextlib import suppress
from datetime import UTC, date
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Shapes
from camfence._host import MissingExtraError, Progress
from camfence.coverage.network import Network
from camfence.footprints.loops import polygons_in
from camfence.io.geo.compass import Compass, on_the_globe
from camfence.io.geo.crs import DEGREES, convert, convert_headings
from camfence.maps import packing
from camfence.maps.changes import Changes
from camfence.maps.tiles import Plane
from camfence.maps.view import View, hillshade, in_first_light
from camfence.model.cameras import RULES, SEASONAL
from camfence.model.clock import SECONDS, Clock
from camfence.model.season import Season
from camfence.scheduling.plan import Schedule
from camfence.scheduling.roster import Roster
from camfence.verification.breach import Pursuit
from camfence.verification.exposure import Exposure
from camfence.verification.seasons import in_own_light

Part = dict[str, Any]

_BATCH = 10_000
_FINELY = 50_000
"""With more footprints than this, arcs have fewer corners."""
_RELIEF_PIXELS = 1_500_000
FOLLOWED = 30_000
"""The intruder is followed until the shifts' cameras add up to this many."""
_SHIFT_COST = 30
"""What a shift costs to follow beyond its cameras, in cameras."""
_CENTURY = 36_525 * SECONDS["days"]


class Content:
    def __init__(self, network: Network, plane: Plane, progress: Progress | None) -> None:
        self._network, self._plane, self._progress = network, plane, progress
        self._view = View(network)
        footprints = len(network.cameras) * (1 if network._by_day is network else 2)
        self._sag = self._view.sag * float(np.clip(footprints / _FINELY, 1, 8))

    def site(self) -> Part:
        view, fence = self._view, self._network.site._fence
        names = "entry", "exit", "start", "end"
        sides = zip(names, (view.entry, view.exit, *view.ends), strict=False)
        return {
            "window": self._window(),
            "area": self._areas(np.array([view.site])),
            "sides": {name: self.points(shapely.get_coordinates(side)) for name, side in sides},
            "fence": None if fence is None else self.points(fence),
            "obstacles": [
                {
                    "name": name,
                    "areas": self._areas(parts[shapely.get_dimensions(parts) == 2]),
                    "walls": self._lines(parts[shapely.get_dimensions(parts) == 1]),
                }
                for name, parts, _ in view.obstacles()
            ],
            "relief": self._relief(),
        }

    def cameras(self) -> Part:
        network, cameras = self._network, self._network.cameras
        fields = {name: getattr(cameras, name) for name in RULES}
        for name in ("trigger", *SEASONAL):
            if not cameras._has(name):
                del fields[name]
        if network.site.crs is not None and len(cameras):
            with suppress(MissingExtraError):
                degrees = convert(
                    np.column_stack([cameras.x, cameras.y]), network.site.crs, DEGREES
                )
                fields |= {"longitude": degrees[:, 0], "latitude": degrees[:, 1]}
        return {
            "ids": cameras.id.tolist(),
            "fields": fields,
            "posts": self.points(self._view.positions),
            "blind": network._by_day.blind,
            "footprints": self._footprints(network._by_day),
            "night": None
            if network._by_day is network
            else {"blind": network.blind, "footprints": self._footprints(network)},
        }

    def north(self, clock: Clock) -> Part | None:
        """Where true north is on the page, and how each camera's bearings differ from its heading.

        None if the site is on no map. Angles are degrees clockwise.
        """
        site, cameras = self._network.site, self._network.cameras
        if site.crs is None:
            return None
        found = None
        with suppress(MissingExtraError):
            middle = np.reshape(site.bounds, (2, 2)).mean(axis=0, keepdims=True)
            up = -np.radians(convert_headings(middle, np.zeros(1), site.crs, DEGREES)[0])
            step = self.points(middle + np.array([(0, 0), (np.sin(up), np.cos(up))]))
            east, north = step[1] - step[0]
            degrees, bearings = on_the_globe(cameras, site.crs)
            found = {
                "arrow": float(np.degrees(np.arctan2(east, north))),
                "grid": ((bearings - cameras.heading + 180) % 360 - 180).round(2),
            }
            start = clock.date(0)
            compass = Compass.at(degrees, start.date() if start else date.today())
            found |= {"declination": compass.declination.round(2)}
        return found

    def changes(self, changes: Changes) -> Part:
        turned, headings = changes.turned, changes.headings[changes.turned]
        before = None
        if len(turned):
            was = self._network.cameras[turned].replace(heading=headings)
            before = self._footprints(self._network._with(was)._by_day)
        return {"added": changes.new, "turned": turned, "headings": headings, "before": before}

    def intruder(self, plan: Schedule, follow: int | None) -> Part | None:
        """The verifier's reached ground in the first shifts, or with every camera awake.

        A cell that several shifts share is kept once.
        """
        network = self._network
        if not plan.shifts:
            network = in_first_light(network, plan)
            plan = Schedule.from_shifts([(1, [np.flatnonzero(network.cameras.lifetime > 0)])])
        if follow is None:
            costs = np.cumsum(np.diff(plan._shifts.bounds) + _SHIFT_COST)
            follow = int(np.searchsorted(costs, FOLLOWED, "right"))
        follow = min(follow, len(plan.shifts))
        number: dict[int, int] = {}
        cells: list[shapely.Geometry] = []
        held: list[list[int]] = [[] for _ in range(follow)]
        through: list[int] = []
        shifts = np.concatenate(plan._watches)
        first = shifts[shifts < follow]
        pursuit = None
        if follow:
            pursuit = Pursuit(*in_own_light(network, plan), self._progress, shifts=first)
        for now in pursuit.advances() if pursuit else ():
            serials = now.free.serial[now.reached].tolist()
            for serial, cell in zip(serials, now.free.cells[now.reached], strict=True):
                if serial not in number:
                    number[serial] = len(cells)
                    cells.append(cell)
            held[now.shift] = [number[serial] for serial in serials]
            if (now.reached & now.free.at_exit).any():
                through.append(now.shift)
        return {
            "cells": self._areas(np.array(cells, dtype=object)),
            "held": np.array([cell for shift in held for cell in shift], dtype=np.int32),
            "offsets": np.cumsum([0, *map(len, held)]),
            "through": through,
        }

    def exposure(self, found: Exposure) -> Part:
        return {
            "length": found.length,
            "shift": found.shift,
            "route": self.points(found.route),
            "place": self.points(found._place[None]),
        }

    def points(self, points: Floats) -> Floats:
        return self._plane.forward(np.asarray(points, dtype=np.float64))

    def _window(self) -> Floats:
        corners = self.points(shapely.get_coordinates(shapely.box(*self._view.window)))
        return np.concatenate([corners.min(axis=0), corners.max(axis=0)])

    def _footprints(self, network: Network) -> Part:
        count = len(network.cameras)
        parts: list[tuple[Any, ...]] = [(np.empty((0, 2)), np.empty(0, int), np.empty(0, int))]
        for first in range(0, count, _BATCH):
            rows = np.arange(first, min(first + _BATCH, count))
            points, offsets, owner = network._footprints.outlines(self._sag, rows).arrays()
            parts.append((points, np.diff(offsets), owner + first))
            if self._progress:
                self._progress("drawing footprints", first + len(rows), count)
        points, sizes, owner = map(np.concatenate, zip(*parts, strict=True))
        return packing.loops(self.points(points), sizes, owner, count)

    def _areas(self, shapes: Shapes) -> Part:
        polygons, owner = polygons_in(shapes)
        rings, polygon = shapely.get_rings(polygons, return_index=True)
        return self._lines(rings, owner[polygon], len(shapes))

    def _lines(self, lines: Shapes, owner: Ints | None = None, count: int = 0) -> Part:
        points, sizes = shapely.get_coordinates(lines), shapely.get_num_coordinates(lines)
        owner = np.arange(len(lines)) if owner is None else owner
        return packing.loops(self.points(points), sizes, owner, count)

    def _relief(self) -> Part | None:
        """A hillshade over the window, from 1 to 255, with 0 where there is no data."""
        if (terrain := self._network.terrain) is None:
            return None
        window = self._window()
        size = window[2:] - window[:2]
        stretch = float(np.sqrt(size.prod() / self._view.size.prod()))
        step = max(min(terrain.cell_size) * stretch, np.sqrt(size.prod() / _RELIEF_PIXELS))
        columns, rows = np.clip(size / min(step, size.max() / 60), 8, 8_000).astype(int).tolist()
        x, y = np.meshgrid(
            window[0] + (np.arange(columns) + 0.5) * size[0] / columns,
            window[3] - (np.arange(rows) + 0.5) * size[1] / rows,
        )
        z = terrain.elevation_at(*self._plane.back(np.column_stack([x.ravel(), y.ravel()])).T)
        shade = hillshade(x, y, stretch * z.reshape(x.shape))
        return {"columns": columns, "shade": np.nan_to_num(1 + 254 * shade).astype(np.uint8)}


def timetable(plan: Schedule) -> Part:
    """Shifts go as their changes: a row for each run of shifts that a camera serves in."""
    barriers = [Roster.of(plan._shifts.layer(j), plan._times) for j in range(plan.k)]
    return {
        "k": plan.k,
        "times": plan._times,
        "durations": plan._shifts.durations,
        "lifetime": np.array([plan.lifetime]),
        "standing": plan._standing,
        "atNight": plan._at_night.astype(np.uint8),
        "season": plan.season and _season(plan.season, plan.lifetime),
        "barriers": list(map(_rows, barriers)),
        "roster": _rows(plan._roster),
        **plan._power._asdict(),
        "bottleneck": plan.bottleneck,
        "breachFree": plan.breach_free,
        "isOptimal": bool(plan.is_optimal),
        "upperBound": plan.upper_bound if np.isfinite(plan.upper_bound) else None,
        "batteries": None if plan.resumptions else plan._batteries,
        "outages": [
            [float(start), float(end) if np.isfinite(end) else None, int(barriers)]
            for start, end, barriers in plan.outages
        ],
        "resumptions": [
            {
                "at": each.at,
                "failed": each.failed,
                "repaired": each.repaired,
                "measured": list(each.remaining),
                "left": np.array(list(each.remaining.values()), dtype=np.float64),
            }
            for each in plan.resumptions
        ],
    }


def _season(season: Season, lifetime: float) -> Part:
    return {
        "step": season.step,
        "night": season.night.astype(np.uint8),
        "sun": season.sun,
        "isLasted": bool(season._is_lasted(lifetime)),
    }


def calendar(clock: Clock, plan: Schedule) -> Part | None:
    """The seconds in a unit of time, and time 0 by each setting of the site's clock.

    A setting is the second of the plan from which it holds, time 0 by it as a Unix time, and its
    name. Outside `first` to `last` there are no dates.
    """
    if clock.start is None:
        return None

    def setting(second: int) -> tuple[int, str]:
        date = clock.date(second / clock.seconds)
        assert date is not None
        return round(date.replace(tzinfo=UTC).timestamp()) - second, date.tzname() or ""

    times = plan._times[plan._times < np.inf]
    end = max(2 * times[-1], 1, plan.season.duration if plan.season else 0)
    first = -int(min(plan.handover * clock.seconds, _CENTURY)) - 1
    last = int(min(end * clock.seconds, _CENTURY)) + 1
    if not (clock.date(first / clock.seconds) and clock.date(last / clock.seconds)):
        return None
    settings = [(first, *setting(first))]
    for low, high in pairwise([*range(first, last, int(SECONDS["weeks"])), last]):
        if setting(high) != settings[-1][1:]:
            since = low + bisect(range(low, high), False, key=lambda s: setting(s) != setting(low))
            settings.append((since, *setting(high)))
    return {"seconds": clock.seconds, "settings": settings, "last": last}


def _rows(roster: Roster) -> Part:
    return {"camera": roster.camera, "first": roster.first, "after": roster.after}
