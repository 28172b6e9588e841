"""Following an intruder who waits.

In each shift the intruder holds every region that touches the entry, or that overlaps one held in
the shift before. At a change both shifts are awake, so they wait on ground that neither sees.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Mask, Shapes, frozen
from camfence._host import Progress
from camfence._stored import Stored
from camfence._tolerances import HIDING_PLACE
from camfence.verification.footprints import OUTWARDS, Footprints, areas
from camfence.verification.seasons import in_own_light
from camfence.verification.tiling import FreeSpace, Tiling
from camfence.verification.walks import walk

if TYPE_CHECKING:
    from camfence.coverage.network import Network
    from camfence.scheduling.plan import Schedule

_STAGE = "following the intruder"
_WINDOW = 50.0
"""In metres, how much further than the entry a breach is first sought from its way out."""


@dataclass(frozen=True, eq=False)
class Leg(Stored):
    """When shift number `shift` starts, at `time`, the intruder walks `route` and waits at its end.

    A route of one point is a shift spent standing still.
    """

    shift: int
    time: float
    route: Floats

    def __repr__(self) -> str:
        way = " to ".join(map(_place, self.route[[0, -1]][: len(self.route)]))
        return f"<Leg: shift {self.shift}, at time {self.time:g}, {way}>"


@dataclass(frozen=True, eq=False)
class Breach(Stored):
    """A timed route from entry to exit that is never seen: one leg to a shift."""

    legs: tuple[Leg, ...]

    @property
    def time(self) -> float:
        """When the intruder reaches the exit."""
        return self.legs[-1].time

    @property
    def route(self) -> Floats:
        """The whole way, as (x, y) points."""
        later = [leg.route[1:] for leg in self.legs[1:]]
        return frozen(np.vstack([self.legs[0].route, *later]))

    @property
    def waits(self) -> Floats:
        """Where the intruder stands at each change of shift, as (x, y) points."""
        return frozen(np.array([leg.route[-1] for leg in self.legs[:-1]]).reshape(-1, 2))

    def __str__(self) -> str:
        first, last = self.legs[0], self.legs[-1]
        moves = [leg for leg in self.legs[1:] if len(leg.route) > 1 or leg is last]
        waits = [f"waits at {_place(leg.route[0])} until time {leg.time:g}, " for leg in moves]
        if len(waits) > 3:
            waits[1:-1] = [f"moves {len(waits) - 2} times more, "]
        return (
            f"an intruder enters at {_place(first.route[0])} in shift {first.shift}, "
            f"{''.join(waits)}and leaves at {_place(last.route[-1])} in shift {last.shift}"
        )

    def __repr__(self) -> str:
        return f"<Breach: {self}>"


@dataclass(frozen=True)
class _Trail:
    """A region that was reached, and the region of the shift before that it was reached from."""

    shift: int
    region: int
    before: _Trail | None


@dataclass(frozen=True)
class Advance:
    """How far the intruder may have come in one shift."""

    shift: int
    free: FreeSpace
    reached: Mask
    trails: dict[int, _Trail]
    """For each region that was reached by waiting."""

    def trail(self, region: int) -> _Trail:
        return self.trails.get(region) or _Trail(self.shift, region, None)


def first_breach(
    network: Network,
    plan: Schedule,
    progress: Progress | None,
    footprints: Footprints | None = None,
) -> Breach | None:
    """Any `footprints` are those of the network in the plan's own light."""
    network, plan = in_own_light(network, plan)
    footprints = footprints or Footprints(network, listed=plan._shifts.cameras)
    breaches = (_first_in(network, plan, footprints, watch, progress) for watch in plan._watches)
    return next(filter(None, breaches), None)


def _first_in(
    network: Network, plan: Schedule, footprints: Footprints, watch: Ints, progress: Progress | None
) -> Breach | None:
    """The quick proof clears the schedule, or names a shift before which there is no breach.

    A breach in that shift is then the earliest, even if it is found in a small part of the site.
    """
    if progress:
        progress(_STAGE, 0, 1)
    doubt = footprints.scene.first_doubt(plan, watch)
    found = doubt and _breach_near(network, plan, footprints, watch, *doubt)
    if found or not doubt:
        if progress:
            progress(_STAGE, 1, 1)
        return found
    return Pursuit(network, plan, progress, footprints=footprints, shifts=watch).breach()


def _breach_near(
    network: Network, plan: Schedule, footprints: Footprints, watch: Ints, shift: int, place: Floats
) -> Breach | None:
    if np.isnan(place).any():
        return None
    radius = _WINDOW + footprints.entry.distance(shapely.Point(place))
    while radius < np.ptp(np.reshape(footprints.site.bounds, (2, 2)), axis=0).max() / 2:
        window = np.tile(place, 2) + radius * OUTWARDS
        pursuit = Pursuit(
            network, plan, footprints=footprints, window=window, shifts=watch[watch <= shift]
        )
        if found := pursuit.breach():
            return found
        radius *= 4
    return None


class Pursuit:
    """The intruder's advance through a schedule: all of it, or in a box and some shifts."""

    def __init__(
        self,
        network: Network,
        plan: Schedule,
        progress: Progress | None = None,
        *,
        footprints: Footprints | None = None,
        window: Floats | None = None,
        shifts: Ints | None = None,
    ) -> None:
        self._plan, self._count, self._progress = plan, len(network.cameras), progress
        self.footprints = footprints or Footprints(network)
        self._shifts = (np.concatenate(plan._watches) if shifts is None else shifts).tolist()
        self._restarts = {int(watch[0]) for watch in plan._watches if len(watch)}
        used = np.zeros(self._count, dtype=bool)
        for shift in self._shifts:
            used[self.awake(shift)] = True
        self._tiling = Tiling(self.footprints, np.flatnonzero(used), window)

    def awake(self, shift: int) -> Ints:
        """The cameras of a shift, without those that do not exist."""
        cameras = np.concatenate(self._plan.shifts[shift].barriers)
        return cameras[(cameras >= 0) & (cameras < self._count)]

    def _report(self, shift: int, tile: int = 0, tiles: int = 1) -> None:
        """A shift on a long site is a long job, so progress is counted in tiles."""
        if self._progress:
            each = len(self._tiling.tiles)
            done = shift * each + tile * each // tiles
            self._progress(_STAGE, done, len(self._plan.shifts) * each)

    def advances(self) -> Iterator[Advance]:
        """One for each shift that lasts."""
        last = None
        for index in self._shifts:
            free = self._tiling.free_space(self.awake(index), tick=partial(self._report, index))
            last = _advance(None if index in self._restarts else last, index, free)
            yield last
        self._report(len(self._plan.shifts))

    def breach(self) -> Breach | None:
        for now in self.advances():
            out = now.free.region[now.reached & now.free.at_exit].tolist()
            if out:
                direct = [region for region in out if region not in now.trails]
                found = self._retrace(now.trail((direct or out)[0]), now.free)
                self._report(len(self._plan.shifts))
                return found
        return None

    def _retrace(self, last: _Trail, free: FreeSpace) -> Breach:
        """Walk the trail backwards. Past free space is made again, since it is too big to keep."""
        legs: list[Leg] = []
        trail: _Trail | None = last
        goal = None
        while trail:
            cells, source, earlier = free.region == trail.region, None, free
            if trail.before:
                earlier = self._tiling.free_space(self.awake(trail.before.shift))
                held = earlier.cells[earlier.region == trail.before.region]
                source = _hideout(held, free.cells[cells], goal)
            if source is not None and source is goal:
                route = source[None]
            else:
                route = walk(self.footprints, free, cells, source, goal)
            legs.append(Leg(trail.shift, self._plan.shifts[trail.shift].start, frozen(route)))
            trail, free, goal = trail.before, earlier, source
        return Breach(tuple(legs[::-1]))


def _advance(last: Advance | None, shift: int, free: FreeSpace) -> Advance:
    reached = free.spread(free.at_entry)
    trails: dict[int, _Trail] = {}
    if last is not None:
        old = last.free
        _, stays, stayed = np.intersect1d(free.serial, old.serial, True, return_indices=True)
        fresh, gone = ~reached, last.reached.copy()
        fresh[stays] = gone[stayed] = False
        held = last.reached[stayed] & ~reached[stays]
        into, out_of = shapely.STRtree(old.cells[gone]).query(free.cells[fresh], "intersects")
        now = free.region[np.concatenate([stays[held], np.flatnonzero(fresh)[into]])]
        then = old.region[np.concatenate([stayed[held], np.flatnonzero(gone)[out_of]])]
        for region, before in sorted(set(zip(now.tolist(), then.tolist(), strict=True))):
            # Coming straight from the entry makes for the shortest story.
            if region not in trails or before not in last.trails:
                trails[region] = _Trail(shift, region, last.trail(before))
        reached |= np.isin(free.region, now)
    return Advance(shift, free, reached, trails)


def _hideout(before: Shapes, after: Shapes, later: Floats | None) -> Floats:
    """A roomy spot in cells of two shifts: the `later` one, if it will do already."""
    if later is not None and shapely.contains_xy(before, *later).any():
        return later
    first, second = shapely.STRtree(after).query(before, "intersects")[:, :200]
    shared = shapely.intersection(before[first], after[second])
    parts = areas(shared)[0]
    if not len(parts):
        return shapely.get_coordinates(shared)[0].copy()  # type: ignore[no-any-return]
    best = parts[np.argmax(shapely.area(parts) / shapely.length(parts))]
    circle = shapely.maximum_inscribed_circle(best, 0.05 * best.area / best.length + HIDING_PLACE)
    spot: Floats = shapely.get_coordinates(circle)[0]
    return spot


def _place(point: Floats) -> str:
    x, y = np.round(point, 1) + 0.0
    return f"({x:.1f}, {y:.1f})"
