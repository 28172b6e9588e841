"""Headings for the longest lifetime: the core's annealing, over coarse headings and then fine."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from camfence._arrays import Floats, Ints
from camfence._host import Progress, threads
from camfence._tolerances import LEAST_TURN, SAME_ANGLE
from camfence.coverage.network import Network
from camfence.model.sites import Ring
from camfence.planning.aiming.options import turned_by
from camfence.planning.aiming.table import Lineup, Table

_HEADINGS = ((1_000, 30), (100_000, 24), (1_000_000, 16), (3_000_000, 12), (25_000_000, 8))
"""Up to so many pairs of neighbours, a camera has so many headings in the first table."""
_FINE_STEPS = np.array([-3, -2, -1, 1, 2, 3]) / 3
"""The second table's headings, in steps of the first, from those that the first gave."""
_EFFORT, _LEAST_EFFORT = 50_000, 4_000
"""Steps of search for each camera."""
_TRADING = 0.4
"""The share of that effort that trading turns for a goal gets."""
_ROUND_EFFORT, _ROUNDS = 1_600, (6, 30)
"""A round solves each flow anew, so it gets this much effort, within these counts of rounds."""
_FULL_EFFORT_CAMERAS = 8_000
"""More cameras than this share their effort, down to the least."""
_LEAST_CAMERAS = 200
"""Fewer cameras than this share the effort of so many."""


@dataclass(frozen=True, eq=False)
class Search:
    """For k barriers within `lifetimes`, until they last `enough`."""

    network: Network
    turn: Floats
    lineup: Lineup
    lifetimes: Floats
    k: int
    enough: float
    seed: int
    progress: Progress | None

    def longest(self, start: Floats) -> Floats:
        """Every camera's heading, from a search that begins at `start`."""
        if not len(self.lineup.camera):
            return start
        step, offsets = self._coarse()
        is_large = len(self.lineup.camera) > 2 * _FULL_EFFORT_CAMERAS
        rounds = int(np.clip(self._effort / _ROUND_EFFORT, *_ROUNDS))
        found, lifetime = self._anneal(start, offsets, rounds, self._effort * 0.75, 0.3, "aiming")
        if is_large or lifetime >= self.enough:
            return found
        turns = (found - self.network.cameras.heading)[self.lineup.camera, None]
        offsets, effort = turns + step * _FINE_STEPS, self._effort * 0.25
        return self._anneal(found, offsets, rounds // 2, effort, 0.06, "aiming finely")[0]

    def turned_back(self, headings: Floats, *, trades: bool = False) -> Floats:
        """The same, with cameras back at their own headings wherever that costs nothing.

        If it `trades`, it also turns others where that lets more turn back.
        """
        count = len(self.lineup.camera)
        if not count:
            return headings
        offsets = self._coarse()[1] if trades else np.empty((count, 0))
        table, columns = self._table(headings, offsets, "turning back")
        passes = 20 if count <= 1_000 else 3 if count <= _FULL_EFFORT_CAMERAS else 1
        trading = self.seed % 2**64, self._effort * _TRADING * trades
        chosen = table.core.turned_back(
            *self._problem(), table.at(columns), table.own, passes, *trading, threads()
        )
        return self._spread(headings, table.headings(chosen))

    @property
    def _effort(self) -> float:
        count = len(self.lineup.camera)
        share = min(max(count, _LEAST_CAMERAS), _FULL_EFFORT_CAMERAS) / count
        return max(_EFFORT * min(share, 10), _LEAST_EFFORT)

    def _coarse(self) -> tuple[Floats, Floats]:
        """Each camera's step between the headings of the first table, and their offsets."""
        pairs = len(self.lineup.camera) * self.lineup.neighbours / 2
        size = next((size for most, size in _HEADINGS if pairs <= most), None)
        if size is None:
            raise ValueError(
                f"about {pairs:,.0f} pairs of cameras are within reach of each other, and aiming "
                f"takes {_HEADINGS[-1][0]:,} at most; aim the site in parts"
            )
        limit = self.turn[self.lineup.camera, None]
        step = np.where(limit < 180, limit / ((size - 1) // 2), 360 / size)
        nth = np.arange(1, size)
        return step, step * np.where(nth <= size / 2, nth, nth - size)

    def _anneal(
        self,
        start: Floats,
        offsets: Floats,
        rounds: int,
        effort: float,
        ambition: float,
        stage: str,
    ) -> tuple[Floats, float]:
        """The headings, and how long the table says that they last."""
        table, columns = self._table(start, offsets, f"linking headings for {stage}")
        chosen, lifetime = table.core.longest_lasting(
            *self._problem(),
            table.at(columns),
            self.seed % 2**64,
            rounds,
            effort,
            ambition,
            max(len(columns) / _FULL_EFFORT_CAMERAS, 1),
            lambda done: self._report(stage, done, rounds),
            threads(),
        )
        return self._spread(start, table.headings(chosen)), lifetime

    def _table(self, start: Floats, offsets: Floats, stage: str) -> tuple[Table, Ints]:
        """Each camera's own heading, that in `start`, and the allowed offsets from its own.

        Also returns the column that holds `start`.
        """
        camera = self.lineup.camera
        own, limit = self.network.cameras.heading[camera, None], self.turn[camera, None]
        offsets = turned_by(np.zeros(1), offsets)
        exact = (own + offsets) % 360
        tidy = exact.round(2)
        others = np.where(np.abs(offsets + tidy - exact) <= limit, tidy % 360, exact)
        is_allowed = (np.abs(offsets) <= limit + SAME_ANGLE / 1000) & (np.abs(offsets) > LEAST_TURN)
        others[~is_allowed | self.lineup.is_split[:, None]] = math.nan
        now = start[camera, None]
        headings = np.hstack([own, np.where(now != own, now, math.nan), others])
        headings[self.lineup.is_split, :2] = now[self.lineup.is_split] + [0, math.nan]
        table = Table(
            self.network, self.lineup, headings, lambda *steps: self._report(stage, *steps)
        )
        return table, np.isfinite(headings[:, 1]).astype(np.int64)

    def _spread(self, headings: Floats, lined_up: Floats) -> Floats:
        headings = headings.copy()
        headings[self.lineup.camera] = lined_up
        return headings

    def _problem(self) -> tuple[Floats, Floats, float, float, int, float]:
        site, lineup = self.network.site, self.lineup
        width = 2 * site.polygon.area / site.polygon.length
        if not isinstance(site, Ring):  # its ends are no part of its length
            sides = site.polygon.length - sum(math.dist(*end) for end in (site.start, site.end))
            width = 2 * site.polygon.area / sides
        reach = float(np.median(lineup.reach))
        return self.lifetimes[lineup.camera], lineup.along, width, reach, self.k, self.enough

    def _report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(stage, done, total)
