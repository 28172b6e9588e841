"""What a crew needs to know at each post, and about the plan as a whole."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._messages import Caution, counted
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.network import Network
from camfence.io.dates import zone_name
from camfence.io.geo import crs as frames
from camfence.io.geo.compass import Compass, on_the_globe
from camfence.maps.changes import Changes
from camfence.maps.charge import shares_left
from camfence.model.cameras import Cameras
from camfence.model.clock import Clock, Rounding, spoken
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import failed_at
from camfence.scheduling.roster import Roster


class Post(NamedTuple):
    """None is for what does not apply, as a bearing does not to a camera that sees all round."""

    id: str
    change: str
    x: float
    y: float
    """Longitude and latitude, if the site is on the map."""
    height: float
    bearing: float | None
    """From true north, or off the map from the y axis."""
    magnetic: float | None
    tilt: float
    """Of the middle of its view, from -90 (down) to 90 (up)."""
    wake_ups: int
    first_wake: float | None
    last_sleep: float | None
    awake: float
    charge: float | None
    """The share that is left when the plan ends. None on mains power, or after a failure."""
    swap: int | None
    """Its place in the order in which to swap batteries: the emptiest first."""


class Pack:
    def __init__(
        self,
        network: Network,
        plan: Schedule,
        clock: Clock,
        before: Cameras | None,
        before_plan: Schedule | None,
        notes: Sequence[str],
    ) -> None:
        if not isinstance(before_plan, Schedule | None):
            raise TypeError(f"before_plan is a {type(before_plan).__name__}; give a Schedule")
        self.network, self.plan, self.clock = network, plan, clock
        self.frame = network.site.crs
        self._before, self._before_plan = before, before_plan
        self._notes = [notes] if isinstance(notes, str) else list(map(str, notes))
        self._points, self._bearings = self._poses(network.cameras)
        self._now = plan.resumptions[-1].at if plan.resumptions else 0.0
        self.ahead = plan._roster.sleep > self._now * (1 + TIME_ROUNDING)
        """The rows of the roster that are not over when the crew goes out."""

    def _poses(self, cameras: Cameras) -> tuple[Floats, Floats]:
        if self.frame:
            return on_the_globe(cameras, self.frame)
        return np.column_stack([cameras.x, cameras.y]), cameras.heading % 360

    @cached_property
    def _compass(self) -> Compass | None:
        """On the day that the crew goes out: that of the last news, or the start, or today."""
        if not self.frame or not len(self._points):
            return None
        moment = self.clock.date(self._now)
        return Compass.at(self._points, moment.date() if moment else date.today())

    def posts(self) -> Iterator[Post]:
        cameras = self.network.cameras
        roster = Roster._make(column[self.ahead] for column in self.plan._roster)
        count = len(cameras)
        first, last = np.full((2, count), np.nan)
        np.fmin.at(first, roster.camera, roster.wake)
        np.fmax.at(last, roster.camera, roster.sleep)
        bearings = np.where(cameras.fov < 360, self._bearings, np.nan)
        magnetic = bearings - (self._compass.declination if self._compass else np.nan)
        charges = self._charges()
        # Of two that end as empty, the one that is done first can be swapped first.
        order = np.lexsort((last, charges))[: int((charges < 1).sum())]
        swaps = dict(zip(order.tolist(), range(1, count + 1), strict=False))
        columns = (
            cameras.id.tolist(),
            self._changes(),
            *self._points.T.tolist(),
            cameras.height.tolist(),
            _known(bearings.round(1) % 360),
            _known(magnetic.round(1) % 360),
            (0.0 - (cameras.min_angle + cameras.max_angle) / 2).tolist(),
            np.bincount(roster.camera, minlength=count).tolist(),
            _known(first),
            _known(last),
            roster.time_awake(count).tolist(),
            _known(charges),
            map(swaps.get, range(count)),
        )
        return map(Post._make, zip(*columns, strict=True))

    def _charges(self) -> Floats:
        """An endless plan is read where its endless shift begins."""
        times = self.plan._times
        (shares,) = shares_left(self.network, self.plan, times[times < math.inf][-1:])
        return shares.clip(0, 1).round(3)

    def _changes(self) -> list[str]:
        cameras, plan = self.network.cameras, self.plan
        said: list[list[str]] = [[] for _ in range(len(cameras))]
        if self._before is not None:
            changes = Changes.between(self._before, cameras)
            for camera in changes.new.tolist():
                said[camera].append("new")
            for camera in changes.turned.tolist():
                by = 180 - (180 - cameras.heading[camera] + changes.headings[camera]) % 360
                way = "clockwise" if by > 0 else "anticlockwise"
                said[camera].append(f"turn {abs(by):.1f}° {way}")
        down = failed_at(plan.resumptions, math.inf)
        for camera in down:
            said[camera].append("failed")
        for news in plan.resumptions[-1:]:
            for camera in news.repaired:
                said[camera].append("repaired")
            for camera in news.remaining:
                said[camera].append("battery measured")
        if self._before_plan is not None:
            for camera in self._before_plan._roster.differences(plan._roster).tolist():
                if camera < len(said) and camera not in down and "new" not in said[camera]:
                    said[camera].append("new times")
        return list(map("; ".join, said))

    def when(self, time: float, rounding: Rounding = round) -> str:
        if time == math.inf:
            return "never"
        date = self.clock.date(time, rounding)
        if date is None:
            return f"time {spoken(time, self.clock.unit)}"
        return f"{date.isoformat(' ')[:19].removesuffix(':00')} {date.tzname() or ''}".strip()

    def words(self, post: Post) -> list[str]:
        """For a phone's balloon. The bearing comes first, since a GPS unit cuts the rest short."""
        aim = "Sees all round"
        if post.bearing is not None:
            aim = f"Aim {post.bearing:.1f}° true"
            aim += f", {post.magnetic:.1f}° magnetic" if post.magnetic is not None else ""
        tilt = f"{abs(post.tilt):.3g}° {'up' if post.tilt > 0 else 'down'}"
        lines = [aim, f"Mount {post.height:.3g} m high, {tilt if post.tilt else 'level'}"]
        lines += [post.change.capitalize()] * bool(post.change)
        if post.first_wake is None or post.last_sleep is None:
            return [*lines, "In no shift"]
        first, last = self.when(post.first_wake, math.floor), self.when(post.last_sleep, math.ceil)
        count = counted(post.wake_ups, "wake-up")
        lines.append(f"First wakes {first}, last sleeps {last} ({count})")
        if post.swap is not None:
            lines.append(f"Ends with {post.charge:.0%} charge, and is swap {post.swap}")
        return lines

    def about(self) -> list[str]:
        """What the plan promises and what it does not, and how to read the rest."""
        lines = [*self._promise(), *self._notes]
        if self._now:
            lines.append(f"Shifts that were over by {self.when(self._now)} are left out")
        if compass := self._compass:
            lines += compass.cautions
            if len(known := compass.declination[~np.isnan(compass.declination)]):
                middle = float(np.median(known))
                side = f"{abs(middle):.1f}° {'east' if middle > 0 else 'west'}"
                lines.append(
                    f"Magnetic north is {side} of true north, by {compass.source}. Stand clear of "
                    "steel posts and fences to take a bearing"
                )
            lines.append(f"Positions are in {frames.describe(frames.DEGREES)}")
        if start := self.clock.start:
            zone = zone_name(start)
            zone = f"the time of {zone}" if zone else f"{start.tzname() or 'the start'}'s time"
            lines.append(f"Dates are in {zone}" + ", with no summer time" * (not zone_name(start)))
        return [*lines, *filter(None, [self.network._credit])]

    def _promise(self) -> Iterator[str]:
        plan = self.plan
        barriers = counted(plan.k, "barrier")
        if not plan.lifetime:
            yield f"NOT GUARDED: these cameras do not keep {barriers}"
        else:
            until = "with no end" if plan.lifetime == math.inf else f"to {self.when(plan.lifetime)}"
            but = ", but for the outages below" * any(
                each.start < plan.lifetime for each in plan.outages
            )
            yield f"The roster keeps {barriers} from {self.when(0)} {until}{but}"
        for start, end, standing in plan.outages:
            state = f"only {counted(standing, 'barrier')}" if standing else "the site is OPEN"
            until = "on" if end == math.inf else f"to {self.when(end)}"
            yield f"Outage: {state} from {self.when(start)} {until}"
        if plan.season and not plan.season._is_lasted(plan.lifetime):
            yield Caution(f"it does not last the season, to {self.when(plan.season.duration)}")
        if plan.lifetime and not plan.breach_free:
            yield "It is not guaranteed against an intruder who waits for a change of shift"


def _known(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
