"""Turning back the cameras that a goal does not need.

An incremental flow tries them one at a time. On a long site each is tried in its own stretch first,
where a refusal is cheap. On a ring or with pieces a flow is only a bound, so planning has the last
word.
"""

from __future__ import annotations

import bisect
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Ints, Mask
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.planning.aiming.options import WHOLE, Linker, Options, Span
from camfence.planning.goal import Goal

_ONE_STRETCH = 2000
"""Cameras up to which the site is taken whole."""
_ROUNDS = 16
"""A camera turned back may free others, and planning may overrule the flow. Each takes a round."""


class Switchboard:
    """The flow through some options, up to `demand`, as aims are switched on and off."""

    def __init__(self, options: Options, capacities: Floats, on: Mask, demand: float) -> None:
        linked, self._demand = options.linked, demand
        self._aim, self._capacities = linked.aim, capacities[options.camera]
        source = len(linked.aim)  # it holds the flow to the demand, which leaves room to reroute
        feeds = np.column_stack([linked.start, np.full(len(linked.start), source)])
        links = np.vstack([linked.links, feeds]).astype(np.int32)
        graph = _core.Graph(source + 1, links, np.array([source], dtype=np.int32), linked.end)
        batteries = np.append(self._capacities * on, demand)[np.append(linked.aim, -1)]
        self._flow = _core.Replanner(graph, batteries)

    @property
    def carries(self) -> bool:
        return self._flow.lifetime() >= self._demand * (1 - OPTIMAL_WITHIN)

    def switch(self, off: list[int], on: list[int]) -> None:
        first, past = (np.searchsorted(self._aim, off + on, side) for side in ("left", "right"))
        pieces = np.concatenate([np.arange(a, b) for a, b in zip(first, past, strict=True)])
        batteries = np.append(np.zeros(len(off)), self._capacities[on])
        self._flow.set_lifetimes(pieces.astype(np.int32), np.repeat(batteries, past - first))


def thinned(
    linker: Linker,
    goal: Goal,
    headings: Floats,
    meets: Callable[[Floats], bool],
    progress: Progress,
) -> Floats:
    """Headings that meet the goal, as the given ones do, with each needless turn undone."""
    own = linker.network.cameras.heading
    needed = np.zeros(len(own), dtype=bool)

    def without(turns: Ints) -> Floats:
        fewer = headings.copy()
        fewer[turns] = own[turns]
        return fewer

    def first_needed(turns: Ints) -> int:
        counts = range(1, len(turns))
        return bisect.bisect_left(counts, True, key=lambda n: not meets(without(turns[:n])))

    for _ in range(_ROUNDS):
        spare = _spare_turns(linker, goal, headings, needed, progress)
        if not len(spare):
            break
        if meets(without(spare)):
            headings = without(spare)
            continue
        count = first_needed(spare)
        headings = without(spare[:count])
        needed[spare[count]] = True
    return headings


def _spare_turns(
    linker: Linker, goal: Goal, headings: Floats, needed: Mask, progress: Progress
) -> Ints:
    """The cameras that the flow lets turn back, in the order in which they do."""
    cameras, headings = linker.network.cameras, headings.copy()
    capacities = goal.capacities(cameras.lifetime)
    spare: list[int] = []

    def turner(span: Span) -> Callable[[list[int]], bool]:
        """Turns some cameras back if the stretch then carries the demand, and says if it did."""
        near = linker.within(span)
        turned = near[headings[near] != cameras.heading[near]]
        camera = np.append(near, turned)
        options = linker.link(camera, np.append(headings[near], cameras.heading[turned]), span)
        board = Switchboard(options, capacities, np.arange(len(camera)) < len(near), goal.demand)

        def turn_back(some: list[int]) -> bool:
            new = np.searchsorted(near, some).tolist()
            old = (len(near) + np.searchsorted(turned, some)).tolist()
            board.switch(new, old)
            if not (carries := board.carries):
                board.switch(old, new)
            return carries

        return turn_back if board.carries else lambda _: span != WHOLE

    def agreed(some: list[int]) -> list[int]:
        if not some or on_site(some):
            return some
        half = len(some) // 2
        return agreed(some[:half]) + agreed(some[half:]) if half else []

    spans = linker.stretches.limits if len(cameras) > _ONE_STRETCH else []
    spans = spans if len(spans) > 1 else [WHOLE]
    todo = np.flatnonzero((headings != cameras.heading) & ~needed)
    todo = todo[np.argsort(capacities[todo], kind="stable")]  # a weak battery is missed least
    if not len(todo):
        return todo
    overlaps = [(one[1] + other[0]) / 2 for one, other in pairwise(spans)]
    home = np.searchsorted(overlaps, linker.station[todo])
    on_site, done = turner(WHOLE), 0
    for at, span in enumerate(spans):
        mine = todo[home == at]
        if not len(mine):
            continue
        in_span, back = on_site if span == WHOLE else turner(span), []
        for camera, is_near in zip(mine.tolist(), np.isin(mine, linker.within(span)), strict=True):
            if not is_near or in_span([camera]):
                back.append(camera)
            if (done := done + 1) % 64 == 1:
                progress("turning back", done, len(todo))
        back = back if span == WHOLE else agreed(back)
        headings[back] = cameras.heading[back]
        spare += back
    return np.array(spare, dtype=np.int64)
