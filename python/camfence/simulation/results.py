"""What a simulation found."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from camfence._arrays import Floats, Indices, frozen
from camfence._messages import percent
from camfence._statistics import share_interval
from camfence._stored import Stored
from camfence._tolerances import SAME_INSTANT
from camfence.scheduling.plan import Event

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from camfence._core import History


@dataclass(frozen=True, eq=False, repr=False)
class Run(Stored):
    """One course of events. Get one from `simulate`."""

    duration: float
    openings: Floats
    """A row of start and end for each stretch with no barrier, in order."""
    messages: int
    """How many transmissions the agents made. A broadcast is one."""
    failures: int
    _switches: Floats
    """Rows of time, camera, and 1 for on."""
    _causes: Indices
    _blame: Floats
    """For each of those cameras, its part of the time open."""

    @classmethod
    def _of(cls, duration: float, history: History, failures: int, *, is_closed: bool) -> Run:
        switches, openings, missing, messages = history
        openings = openings[: 0 if is_closed else None, :2].copy()
        causes, blame = _blamed(openings, missing)
        arrays = frozen(switches), frozen(causes), frozen(blame)
        return cls(duration, frozen(openings), messages, failures, *arrays)

    @property
    def closed(self) -> float:
        """The share of the duration with a barrier."""
        return max(1 - math.fsum(np.diff(self.openings).ravel().tolist()) / self.duration, 0.0)

    @property
    def lifetime(self) -> float:
        """When the site first opens, or else the duration."""
        return float(self.openings[0, 0]) if len(self.openings) else self.duration

    def events(self) -> Iterator[Event]:
        """Each time that a camera went on or off, in order. One that fails or is flat is off."""
        time, camera, on = self._switches.T
        return map(Event, time.tolist(), camera.astype(int).tolist(), (on > 0).tolist())

    def __repr__(self) -> str:
        return (
            f"<Run: closed {percent(self.closed)} of {self.duration:g}, "
            f"lifetime {self.lifetime:g}, openings: {len(self.openings):,}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Stored):
    """The runs of one policy. Get one from `simulate`."""

    policy: str
    """One of "roster", "central", "distributed", or the name of a user's class."""
    duration: float
    runs: tuple[Run, ...]
    _is_random: bool
    """If not, every run is the same."""

    @property
    def closed(self) -> float:
        """The share of the duration with a barrier, over all runs."""
        return statistics.fmean(run.closed for run in self.runs)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval of `closed`. Few runs make it wide."""
        if not self._is_random:
            return self.closed, self.closed
        return share_interval([run.closed for run in self.runs])

    @property
    def openings(self) -> float:
        """How many a run has, on average."""
        return len(self._lengths) / len(self.runs)

    @property
    def mean_opening(self) -> float:
        """How long they last, on average; 0 if there are none."""
        return float(self._lengths.mean()) if len(self._lengths) else 0.0

    @property
    def longest_opening(self) -> float:
        return float(self._lengths.max(initial=0))

    @property
    def causes(self) -> dict[int, float]:
        """The cameras whose loss left the site open, and for how long in a run, the worst first.

        Each moment of an opening is shared among the cameras that the policy lost with or during
        that opening, and still lacks. A moment with none, as after a roster's end, is nobody's.
        """
        cameras = np.concatenate([run._causes for run in self.runs])
        blame = np.concatenate([run._blame for run in self.runs])
        times = np.bincount(cameras, blame) / len(self.runs)
        order = np.argsort(-times, kind="stable")[: np.count_nonzero(times)]
        return dict(zip(order.tolist(), times[order].tolist(), strict=True))

    def plot(
        self,
        *others: Simulation,
        time_unit: str | None = None,
        names: Sequence[object] | None = None,
        start: datetime | str | None = None,
    ) -> Figure:
        """The share closed and the openings through time, and their causes, beside any `others`.

        `names` label the cameras, as `network.cameras.id` does. With a `start`, times are dates.
        """
        from camfence.io.dates import clock_of
        from camfence.plotting.service import plot_service

        if not all(isinstance(each, Simulation) for each in others):
            raise TypeError("plot takes other simulations one by one, as in first.plot(*others)")
        highest = max(camera for each in (self, *others) for camera in (-1, *each.causes))
        if names is not None and len(names) <= highest:
            raise ValueError(f"names has none for camera {highest}; give one for each camera")
        return plot_service([self, *others], clock_of(None, time_unit, start), names)

    @cached_property
    def _lengths(self) -> Floats:
        return np.concatenate([np.diff(run.openings).ravel() for run in self.runs])

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"<Simulation: {self.policy}, closed {percent(self.closed)} of {self.duration:g} "
            f"({percent(low)} to {percent(high)}), runs: {len(self.runs):,}>"
        )


def _blamed(openings: Floats, missing: Floats) -> tuple[Indices, Floats]:
    """The cameras that went missing with or during an opening, and each one's part of the time."""
    start, end, camera = missing.T
    within = np.searchsorted(openings[:, 0], start * (1 + SAME_INSTANT), "right") - 1
    end = np.minimum(end, np.append(openings[:, 1], -math.inf)[within])
    start, end, camera = (column[start < end] for column in (start, end, camera))
    times, places = np.unique(np.concatenate([start, end]), return_inverse=True)
    sharing = np.cumsum(np.bincount(places, np.repeat([1, -1], len(start))))[:-1]
    each = np.append(0, np.cumsum(np.diff(times) / np.maximum(sharing, 1)))
    return camera.astype(np.int32), each[places[len(start) :]] - each[places[: len(start)]]
