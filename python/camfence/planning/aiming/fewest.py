"""Reaching a goal by turning few cameras.

Cheapest chains raise the flow until it carries the goal (`augmenting.py`), and each turn that is
then needless is undone (`thinning.py`). Where all the cameras' aims would have too many links, only
those in a window round the first cut get any. Short stretches are mended first, then longer ones,
and last the whole site, so that few flows run through all of it.
"""

from __future__ import annotations

import bisect

import numpy as np
from scipy.spatial import KDTree

from camfence._arrays import Floats, Ints
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.planning.aiming.augmenting import Augmenter
from camfence.planning.aiming.options import (
    WHOLE,
    Linker,
    Span,
    can_turn,
    other_headings,
    with_headings,
)
from camfence.planning.aiming.thinning import Switchboard, thinned
from camfence.planning.goal import Goal
from camfence.scheduling.solve import max_lifetime

_LINKS_TO_CLOSE = 6_000_000
"""About the most links among the aims of one window, where a single chain is enough."""
_LINKS_TO_RAISE = 800_000
"""The same, where it takes many chains."""
_FINE, _COARSE = 15, 30
"""Degrees between headings. Coarse ones serve where it takes many chains, among many links."""
_LONGER = 8
"""How many stretches make one of the next round."""


def fewest_turns(
    network: Network,
    turn: Floats,
    goal: Goal,
    start: Floats | None = None,
    progress: Progress | None = None,
    *,
    by_chains: bool = True,
) -> Floats | None:
    """Headings that planning shows to meet the goal, with few turned. None if it finds none.

    `start` is headings that meet it. The result turns no more cameras than those do. Unless it goes
    `by_chains`, it only undoes their needless turns.
    """
    own, report = network.cameras.heading, progress or (lambda *_: None)

    def meets(headings: Floats) -> bool:
        return goal.is_met_by(max_lifetime(with_headings(network, headings), goal.k))

    if goal.is_met_by(max_lifetime(network, goal.k)):
        return own.copy()
    if not can_turn(network.cameras, turn).any():
        return None
    linker, found = Linker(network), []
    if by_chains:
        search = _Search(linker, turn, goal, start, report)
        # On a ring or with pieces, a schedule may fall short of its flow. More flow makes that up.
        for spare in (0, 0.05, 0.25, 1):
            is_carried = search.raise_to(goal.demand * (1 + spare))
            if meets(search.headings):
                found.append(search.headings)
            if found or not is_carried:
                break
    found += [] if start is None else [start]
    fewest = [thinned(linker, goal, headings, meets, report) for headings in found]
    return min(fewest, key=lambda headings: np.count_nonzero(headings != own), default=None)


class _Search:
    def __init__(
        self, linker: Linker, turn: Floats, goal: Goal, hint: Floats | None, progress: Progress
    ) -> None:
        cameras = linker.network.cameras
        self._linker, self._turn, self._progress = linker, turn, progress
        self._own, self.headings = cameras.heading, cameras.heading.copy()
        self._hint = cameras.heading if hint is None else hint
        self._capacities, self._demand = goal.capacities(cameras.lifetime), goal.demand
        self._movable = can_turn(cameras, turn) & (self._capacities > 0)

        # Two sectors within two ranges meet about as often as 3/4 of their share of the circle.
        xy, reach = np.column_stack([cameras.x, cameras.y]), linker.network.radii[:, 1]
        reach = reach if linker.network.terrain is None else cameras._reach
        near = KDTree(xy).query_ball_point(xy, 2 * reach, return_length=True)
        links = near * self._movable * (0.75 * cameras.fov / 360) / 2
        arc = 2 * turn.clip(0, 180)
        self._links, self._step = links * (2 * arc / _FINE + 3) ** 2, _FINE
        """About how many links each camera's aims add."""
        self._budget = _LINKS_TO_CLOSE
        if self._capacities[self._capacities > 0].min(initial=np.inf) < goal.demand:
            self._budget = _LINKS_TO_RAISE
            if self._links.sum() > self._budget:
                self._links, self._step = links * (arc / _COARSE + 3) ** 2, _COARSE

    def raise_to(self, demand: float) -> bool:
        """Turn cameras until the flow carries `demand`, and say whether it does."""
        self._demand, linker = demand, self._linker
        if self._links.sum() <= self._budget:
            return self._augment(WHOLE, np.flatnonzero(self._movable))
        limits, size = linker.stretches.limits, 1
        while size + 1 < len(limits):
            for at in range(0, len(limits) - 1, size):
                self._progress("turning few", at, len(limits))
                if not self._mend((limits[at][0], limits[min(at + size, len(limits) - 1)][1])):
                    return False
            size *= _LONGER
        if not self._mend(WHOLE):
            return False
        return not linker.is_ring or self._augment(WHOLE, self._window(WHOLE, 0))  # the seam

    def _mend(self, span: Span) -> bool:
        """Raise the flow from a stretch's start past one cut after another."""
        (first, last), linker = span, self._linker
        rim = linker.stretches.rim
        stops = np.arange(max(first, 0) + rim, min(last, linker.stations.length) - rim, rim / 2)
        stops, at = np.append(stops, last), 0
        while at < len(stops) and not self._carries(span):
            short = bisect.bisect_left(
                stops, True, at, len(stops) - 1, key=lambda stop: not self._carries((first, stop))
            )
            window = self._window(span, min(stops[short], linker.stations.length) - rim / 2)
            ahead = np.setdiff1d(linker.within(span), window)
            ahead = ahead[self._movable[ahead] & (linker.station[ahead] > stops[short])]
            edge = linker.station[ahead].min(initial=np.inf) - rim
            at = int(np.clip(np.searchsorted(stops, edge), short, len(stops) - 1))
            # Aiming for the window's far edge saves turns, but the cut is what must be passed.
            if not self._augment((first, stops[at]), window):
                if at == short or not self._augment((first, stops[short]), window):
                    return False
                at = short
            at += 1
        return True

    def _window(self, span: Span, station: float) -> Ints:
        """As many of a stretch's cameras as may be given aims at once, the nearest first."""
        near = self._linker.within(span)
        near = near[self._movable[near]]
        near = near[np.argsort(self._linker.apart(station)[near], kind="stable")]
        return near[: np.searchsorted(np.cumsum(self._links[near]), self._budget) + 1]

    def _carries(self, span: Span) -> bool:
        near = self._linker.within(span)
        options = self._linker.link(near, self.headings[near], span)
        on = np.ones(len(near), dtype=bool)
        return Switchboard(options, self._capacities, on, self._demand).carries

    def _augment(self, span: Span, window: Ints) -> bool:
        near = self._linker.within(span)
        window = np.intersect1d(window, near)
        place, others = other_headings(
            self._own[window], self._turn[window], self._step, from_north=self._step == _FINE
        )
        camera = np.concatenate([near, window, window, window[place]])
        heading = [self.headings[near], self._own[window], self._hint[window], others]
        rows = np.unique(np.column_stack([camera, np.concatenate(heading)]), axis=0)
        options = self._linker.link(rows[:, 0].astype(np.int64), rows[:, 1], span)
        chosen, is_carried = Augmenter(options, self._own, self._capacities, self._demand).raised(
            options.heading == self.headings[options.camera],
            lambda share: self._progress("raising the flow", int(100 * share), 100),
        )
        self.headings[options.camera[chosen]] = options.heading[chosen]
        return is_carried
