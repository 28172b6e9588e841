"""The part of a network that a picture or a map shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from camfence import _arrays
from camfence._arrays import Floats, Ints, Shapes
from camfence._host import Progress
from camfence._tolerances import TIME_ROUNDING
from camfence.coverage.network import Network
from camfence.model.sites import Strip
from camfence.scheduling.plan import Schedule
from camfence.scheduling.resumption import failed_at
from camfence.verification.breach import Breach
from camfence.verification.exposure import Exposure

MOST_FOOTPRINTS = 5_000
"""More footprints than this are a blur, and only the cameras are drawn."""
_CLOSE_UP = 2_000
"""The most cameras in a close-up."""
_SMALLEST = 60
"""A site more than this many footprints across needs a close-up."""


class View:
    """A window on a network: the whole site, unless one is given.

    Its footprints are the night's, as the network's are. `by_day` has the day's in the same window.
    """

    def __init__(
        self, network: Network, window: ArrayLike | None = None, progress: Progress | None = None
    ) -> None:
        self.network, self._progress = network, progress
        reach = float(np.median(network.cameras.range)) if len(network.cameras) else 1.0
        self._footprints, self.sag = network._footprints, max(reach / 1_500, 0.001)
        site = network.site
        self.site: shapely.Polygon = site.polygon
        line = shapely.LineString if isinstance(site, Strip) else shapely.LinearRing
        self.entry, self.exit = line(site.entry), line(site.exit)
        self.ends = (line(site.start), line(site.end)) if isinstance(site, Strip) else ()
        self.positions = np.column_stack([network._mounting.x, network._mounting.y])
        self._seeing = np.ones(len(network.cameras), dtype=bool)
        self._seeing[network.blind] = False
        self._daylit = None
        if network._by_day is not network:
            self._daylit = View(network._by_day, window, progress)
            window = self._daylit.window
        self.window: Floats = self._whole() if window is None else _window(window)
        """West, south, east and north."""
        self.cameras = self.shown(np.arange(len(network.cameras)))
        """Those that may see into the window."""
        self._shapes: dict[int, BaseGeometry] = {}

    @property
    def size(self) -> Floats:
        return self.window[2:] - self.window[:2]

    @property
    def is_crowded(self) -> bool:
        return len(self.by_day.cameras) > MOST_FOOTPRINTS

    @property
    def by_day(self) -> View:
        """It is this view if the dark limits no camera."""
        return self._daylit or self

    def in_light_of(self, plan: Schedule, shift: int) -> View:
        return self if plan._at_night[shift] else self.by_day

    def shift_name(self, plan: Schedule, shift: int) -> str:
        """With its light, if that makes a difference."""
        if plan.season is None or self.by_day is self:
            return f"shift {shift}"
        return f"{'night' if plan._at_night[shift] else 'day'} shift {shift}"

    def _whole(self) -> Floats:
        """The site with a margin, and the cameras that stand just outside and look in."""
        site = np.reshape(self.network.site.bounds, (2, 2))
        size = site[1] - site[0]
        posts = self.positions[self._seeing]
        posts = posts[(np.abs(posts - site.mean(axis=0)) <= size / 2 + size.max() / 4).all(axis=1)]
        points = np.vstack([site, posts])
        margin = min(0.04 * size.max(), 0.4 * size.min())
        return np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def close_up(self, focus: Floats) -> Floats | None:
        """A window round some points in which footprints can be told apart, if this is not one."""
        if self._daylit:
            return self._daylit.close_up(focus)
        if not len(self.cameras):
            return None
        reach = float(np.median(self._footprints.reach[self.cameras]))
        if not self.is_crowded and self.size.max() <= _SMALLEST * reach:
            return None
        middle = (focus.min(axis=0) + focus.max(axis=0)) / 2
        middle = focus[np.argmin(np.hypot(*(focus - middle).T))]
        shape = np.array([1, 0.55])
        half = shape * np.clip((np.ptp(focus, axis=0) / shape).max(), 4 * reach, 10 * reach)
        while True:
            # At an edge of the site the window slides inwards, to stay full.
            low, high = self.window[:2] + half, self.window[2:] - half
            centre = np.clip(middle, np.minimum(low, high), np.maximum(low, high))
            around = np.concatenate([centre - half, centre + half])
            site = self.site.intersection(shapely.box(*around))
            box = around if site.is_empty else np.array(site.bounds)
            if half[0] < 2 * reach or len(self._within(self.cameras, box)) <= _CLOSE_UP:
                return np.array(box + 0.07 * half[0] * np.array([-1, -1, 1, 1]))
            half *= 0.8

    def shown(self, cameras: Ints) -> Ints:
        return self._within(cameras, self.window)

    def _within(self, cameras: Ints, box: Floats) -> Ints:
        """Those of the cameras that may see into a box."""
        boxes = self._footprints.boxes[cameras]
        meets = ((boxes[:, :2] <= box[2:]) & (boxes[:, 2:] >= box[:2])).all(axis=1)
        return np.compress(meets & self._seeing[cameras], cameras)

    def shapes(self, cameras: Ints) -> Shapes:
        """The cameras' clipped footprints."""
        wanted = cameras.tolist()
        new = np.array(sorted(set(wanted) - self._shapes.keys()), dtype=np.int64)
        for first in range(0, len(new), 200):
            batch = new[first : first + 200]
            shapes = self._footprints.shapes(batch, self.sag)
            self._shapes.update(zip(batch.tolist(), shapes, strict=True))
            if self._progress:
                self._progress("drawing footprints", first + len(batch), len(new))
        return np.array([self._shapes[camera] for camera in wanted], dtype=object)

    def obstacles(self) -> Iterator[tuple[str, Shapes, Floats]]:
        """Each kind in the window, with its single polygons and lines and their heights.

        Low is below the highest camera, which may see over it.
        """
        if (obstacles := self.network.obstacles) is None:
            return
        parts, source = obstacles._parts
        heights, solid = obstacles.height[source], obstacles.solid[source]
        shown = shapely.intersects(shapely.box(*self.window), parts)
        low = heights < self.network.cameras.height.max(initial=0)
        for name, kind in (("tall", ~low & ~solid), ("low", low & ~solid), ("solid", solid)):
            if (kind := kind & shown).any():
                yield f"{name} obstacle", parts[kind], heights[kind]

    def ground(self, samples: int) -> tuple[Floats, Floats, Floats]:
        """x, y and elevation on a grid over the window, `samples` along its longer side."""
        columns, rows = np.maximum(samples * self.size / self.size.max(), 8).astype(int)
        west, south, east, north = self.window
        x, y = np.meshgrid(np.linspace(west, east, columns), np.linspace(north, south, rows))
        return x, y, self.elevation(x, y)

    def elevation(self, x: Floats, y: Floats) -> Floats:
        terrain = self.network.terrain
        return np.zeros_like(x) if terrain is None else terrain.elevation_at(x, y)


def hillshade(x: Floats, y: Floats, z: Floats) -> Floats:
    """How much light from the north-west falls on each point, from 0 to 1; NaN without data."""
    north, east = np.gradient(z, y[:, 0], x[0])
    light = -0.5, 0.5, np.sqrt(0.5)  # east, north and up: 45 degrees above the horizon
    lit = (light[2] - light[0] * east - light[1] * north) / np.sqrt(1 + east**2 + north**2)
    shade: Floats = np.where(np.isnan(z), np.nan, np.nan_to_num(lit, nan=light[2]).clip(0, 1))
    return shade


def check(network: Network, plan: Schedule | None) -> None:
    if not isinstance(network, Network):
        raise TypeError(f"a picture needs a Network, with its site; got a {type(network).__name__}")
    if plan is None:
        return
    if not isinstance(plan, Schedule):
        raise TypeError(f"plan is a {type(plan).__name__}; give a Schedule")
    highest = max(plan._shifts.cameras.max(initial=-1), plan.bottleneck.max(initial=-1))
    if highest >= len(network.cameras):
        raise ValueError(
            f"the plan names camera index {highest}, but there are {len(network.cameras)} cameras; "
            "give the network that it was made for"
        )


def check_breach(plan: Schedule | None, breach: Breach | None) -> None:
    if breach is None:
        return
    if not isinstance(breach, Breach):
        raise TypeError(f"breach is {breach!r}; give verify(network, plan).breach")
    if plan is None or breach.legs[-1].shift >= len(plan.shifts):
        raise ValueError("the breach is of another plan; give the plan that was verified")


def checked_exposure(plan: Schedule | None, exposure: Exposure | None) -> Exposure | None:
    """None too if solids leave no way across, since there is then nothing to draw."""
    if exposure is None:
        return None
    if not isinstance(exposure, Exposure):
        raise TypeError(f"exposure is {exposure!r}; give verify(network, plan).exposure")
    if plan is None or exposure.shift >= len(plan.shifts):
        raise ValueError("the exposure is of another plan; give the plan that was verified")
    return exposure if len(exposure.route) else None


def checked_gap(gap: ArrayLike | None) -> Floats | None:
    point = None if gap is None else _arrays.floats("gap", gap)
    if point is not None and (point.shape != (2,) or not np.isfinite(point).all()):
        raise ValueError(f"gap is {gap!r}; give its x and y in metres")
    return point


def chosen_shifts(plan: Schedule | None, shift: int | None) -> Sequence[int]:
    """The shift that was asked for, or else the first; after a resumption, the one at the last."""
    count = len(plan.shifts) if plan else 0
    if shift is None and plan and plan.resumptions and count:
        return [plan._running(plan.resumptions[-1].at * (1 + TIME_ROUNDING))]
    if shift is None:
        return range(min(count, 1))
    if _arrays.whole("shift", shift, -count) >= count:
        cure = f"shifts run from 0 to {count - 1}" if count else "there are no shifts"
        raise ValueError(f"shift is {shift}; {cure}")
    return [int(shift) % count]


def in_first_light(network: Network, plan: Schedule) -> Network:
    """The network as it sees at time 0, which is when a plan without shifts fails."""
    return network._by_day if plan.season and not plan.season.night[0] else network


def failed_in(plan: Schedule, shifts: Sequence[int]) -> Ints:
    """The cameras that a picture of some shifts shows as failed.

    That is as they start, or at the last resumption if it falls within the last of them.
    """
    time = plan.resumptions[-1].at if plan.resumptions else 0.0
    if shifts:
        start, end = plan._times[shifts[-1] :][:2] * (1 + TIME_ROUNDING)
        is_within = time < end / (1 + 2 * TIME_ROUNDING) or shifts[-1] == len(plan.shifts) - 1
        time = max(time, start) if is_within else start
    return np.array(list(failed_at(plan.resumptions, time)), dtype=np.int64)


def _window(given: ArrayLike) -> Floats:
    box = _arrays.floats("window", given)
    if box.shape != (4,) or not np.isfinite(box).all() or not (box[:2] < box[2:]).all():
        raise ValueError(f"window is {given!r}; give (west, south, east, north) in metres")
    return box
