"""The front door: check the question, search for headings, and check the answer."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from camfence._arrays import Floats, floats, frozen, require, whole
from camfence._host import Progress
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.coverage.network import Network
from camfence.model.boundary import cut_open
from camfence.model.cameras import Cameras
from camfence.model.power import Power
from camfence.model.sites import Ring
from camfence.planning.aiming.bound import upper_bound
from camfence.planning.aiming.exact import best_of_few
from camfence.planning.aiming.fewest import fewest_turns
from camfence.planning.aiming.options import with_headings
from camfence.planning.aiming.result import Aiming
from camfence.planning.aiming.search import Search
from camfence.planning.aiming.table import Lineup, aims_at, coverage_of
from camfence.planning.cure import at_worst
from camfence.planning.goal import Approximation, Goal
from camfence.scheduling.plan import Schedule
from camfence.scheduling.solve import max_lifetime

_MOST_CHECKS = 5_000
"""Cameras times turned cameras, up to which each turn is checked by planning without it."""
_FEW_CAMERAS = 100
"""Up to so many cameras, chains compete with the annealing for any goal."""
_RING_SPARE = 0.1
_SLIGHT = 0.01
"""The share of its lifetime that a large site may give up, to have its needless turns undone."""


def aim(
    network: Network,
    turn: ArrayLike = 180,
    goal: float | None = None,
    k: int = 1,
    seed: int = 0,
    *,
    standby: float = 0.0,
    handover: float = 0.0,
    progress: Progress | None = None,
) -> Aiming:
    """Give each camera the heading that makes k barriers last longest.

    A camera turns by at most `turn` degrees either way: one number, or one a camera. With a `goal`,
    as few turn as reach that lifetime, and a goal of 0 asks for any barrier. If it is out of reach,
    the result is the best that was found. A `seed` fixes the result. Lifetimes are under
    `standby` and `handover`, as in `schedule` with no season, and so hold by night too. A long run
    calls `progress(stage, done, total)`.
    """
    if not isinstance(network, Network):
        raise TypeError(f"network is a {type(network).__name__}; give a Network, with its site")
    limits = _checked_turn(turn, network.cameras)
    wanted = Goal.checked(goal, k, Power.checked(standby, handover))
    seed = whole("seed", seed, 0)
    if network.cameras._has("night_power"):
        worst, costs = network.replace(**at_worst(network.cameras)), wanted.power._asdict()
        found = aim(worst, turn, goal, k, seed, **costs, progress=progress)
        return found._powered_as(network.cameras)
    before = wanted.plan(network, progress)
    if not limits.any() or before.lifetime == math.inf:
        return Aiming._of(
            network, before, turned=frozen(np.zeros(0, np.int32)), upper_bound=before.upper_bound
        )
    if not wanted.power.is_free:
        return _by_approximations(network, before, limits, wanted, goal is not None, seed, progress)
    bound = upper_bound(network, limits, wanted.k)
    aimer = _Aimer(network, limits, wanted.k, seed, progress, before.lifetime, bound)
    own = network.cameras.heading
    if goal is None:
        headings = aimer.longest().headings
    else:
        headings = own if wanted.is_met_by(before.lifetime) else aimer.fewest(wanted)

    after, plan = network, before
    if (headings != own).any():
        aimed = with_headings(network, headings)
        if (checked := wanted.plan(aimed, progress)).lifetime > before.lifetime:
            after, plan = aimed, checked
    turned = frozen(np.flatnonzero(after.cameras.heading != own).astype(np.int32))
    return Aiming._of(after, plan, turned=turned, upper_bound=max(bound, plan.lifetime))


def _by_approximations(
    network: Network,
    before: Schedule,
    turn: Floats,
    wanted: Goal,
    has_goal: bool,
    seed: int,
    progress: Progress | None,
) -> Aiming:
    """Aim on batteries that have paid ahead, and keep the headings whose real plan is best."""
    after, plan = network, before

    def attempt(approximation: Approximation) -> Aiming:
        nonlocal after, plan
        goal = approximation.goal.lifetime if has_goal else None
        found = aim(approximation.network(network), turn, goal, wanted.k, seed, progress=progress)
        if len(found.turned):
            aimed = with_headings(network, found.cameras.heading)
            if (checked := wanted.plan(aimed, progress)).lifetime > plan.lifetime:
                after, plan = aimed, checked
        return found

    loosest = next(wanted.approximations())
    if has_goal:
        bound = upper_bound(loosest.network(network), turn, wanted.k)
        for approximation in wanted.approximations():
            if wanted.is_met_by(plan.lifetime):
                break
            if not approximation.goal.is_met_by(attempt(approximation).lifetime):
                break  # the search has given its best, and a stricter question gets no more
    else:
        bound = attempt(loosest).upper_bound
        if wanted.power.standby and 0 < plan.lifetime < math.inf:
            attempt(replace(loosest, wait=plan.lifetime))
    turned = frozen(
        np.flatnonzero(after.cameras.heading != network.cameras.heading).astype(np.int32)
    )
    return Aiming._of(after, plan, turned=turned, upper_bound=max(bound, plan.lifetime))


def _checked_turn(turn: ArrayLike, cameras: Cameras) -> Floats:
    """One limit a camera, which is 0 for one that sees all round."""
    limits = floats("turn", turn)
    if limits.ndim and limits.shape != (len(cameras),):
        raise ValueError(
            f"turn has shape {limits.shape} but there are {len(cameras):,} cameras; "
            "give one value per camera, or one number for all"
        )
    require("turn", limits, (limits >= 0) & (limits <= 180), "give degrees from 0 to 180")
    return np.where(cameras.fov < 360, limits, 0.0)


class _Found(NamedTuple):
    headings: Floats
    lifetime: float


@dataclass(frozen=True, eq=False)
class _Aimer:
    """Runs the searches in turn, and judges what each finds by planning on it."""

    network: Network
    turn: Floats
    k: int
    seed: int
    progress: Progress | None
    before: float
    bound: float

    def fewest(self, goal: Goal) -> Floats:
        """Headings that meet the goal with few turned, or else the best that are found."""
        if not goal.is_met_by(self.bound):
            return self.longest().headings
        if goal.lifetime == 0 and (closed := self._few(goal, None)) is not None:
            return closed
        found = self.longest(goal)
        start = found.headings if goal.is_met_by(found.lifetime) else None
        few = self._few(goal, start, self._suits_chains(goal))
        return found.headings if few is None else few

    def longest(self, goal: Goal | None = None) -> _Found:
        """The search stops at a goal, if it gets there."""
        best = _Found(self.network.cameras.heading, self.before)
        if self._is_enough(best, goal):
            return best
        if self.bound == math.inf and not (goal and goal.lifetime < math.inf):
            best = self._searched(best, Goal(math.inf, self.k))
        if goal and goal.lifetime == math.inf:
            goal = None
        best = self._searched(best, goal)
        if best.lifetime == 0 and (closed := self._few(Goal(0, self.k), None)) is not None:
            best = self._searched(self._judged(closed), goal)
        if not self._is_enough(best, goal):
            exact = best_of_few(self.network, self.turn, self.k, best.lifetime)
            best = best if exact is None else self._judged(exact)
        if best.lifetime <= self.before:
            return _Found(self.network.cameras.heading, self.before)
        return self._turned_back(best, goal)

    def _searched(self, best: _Found, goal: Goal | None) -> _Found:
        """A ring is searched as a strip, and then again with that seam whole and another cut."""
        if self._is_enough(best, goal):
            return best
        search = self._search(self._lineup, goal or Goal(self.bound, self.k), _RING_SPARE)
        if goal is None:
            enough = math.inf if self._is_ring else self.bound
            search = replace(search, lifetimes=self.network.cameras.lifetime, enough=enough)
        found = [best, self._judged(search.longest(best.headings))]
        if self._is_ring and not self._is_enough(found[-1], goal):
            headings = found[-1].headings
            search = replace(search, lineup=self._across_seam(headings))
            found.append(self._judged(search.longest(headings)))
        return max(found, key=lambda each: each.lifetime)

    def _turned_back(self, best: _Found, goal: Goal | None) -> _Found:
        kept = goal if goal and goal.is_met_by(best.lifetime) else Goal(best.lifetime, self.k)
        own = self.network.cameras.heading
        is_small = len(own) * np.count_nonzero(best.headings != own) <= _MOST_CHECKS
        lineup = self._across_seam(best.headings) if self._is_ring else self._lineup
        for spare in (0, _RING_SPARE, 1) if self._is_ring else (0,):
            search = self._search(lineup, kept, spare)
            fewer = self._judged(search.turned_back(best.headings, trades=kept is goal))
            # The table leaves out some pieces, so the core may give up a little that they added.
            is_close = fewer.lifetime >= best.lifetime * (1 - _SLIGHT) and kept is not goal
            if kept.is_met_by(fewer.lifetime) or (is_close and not is_small):
                best = fewer
                break
        while len(own) * len(turned := np.flatnonzero(best.headings != own)) <= _MOST_CHECKS:
            for camera in turned:
                fewer = self._judged(np.where(np.arange(len(own)) == camera, own, best.headings))
                best = fewer if kept.is_met_by(fewer.lifetime) else best
            if np.count_nonzero(best.headings != own) == len(turned):
                break
        return best

    def _search(self, lineup: Lineup, goal: Goal, spare: float) -> Search:
        """A ring's schedule may fall short of its flow, so there the flow has a share to spare."""
        lifetimes, enough = (
            self.network.cameras.lifetime,
            goal.lifetime * (1 + spare * self._is_ring),
        )
        if not 0 < enough < math.inf:
            lifetimes, enough = goal.capacities(lifetimes), 1
        given = self.network, self.turn, lineup
        return Search(*given, lifetimes, self.k, enough, self.seed, self.progress)

    def _few(self, goal: Goal, start: Floats | None, by_chains: bool = True) -> Floats | None:
        return fewest_turns(
            self.network, self.turn, goal, start, self.progress, by_chains=by_chains
        )

    def _suits_chains(self, goal: Goal) -> bool:
        """Chains do best where one will do. Each adds about a battery, and searches all aims."""
        batteries = goal.capacities(self.network.cameras.lifetime)
        if not 0 < goal.lifetime < math.inf or len(batteries) <= _FEW_CAMERAS:
            return True
        usual = np.median(batteries[batteries > 0])
        return bool(goal.demand - self.k * self.before <= usual)

    def _judged(self, headings: Floats) -> _Found:
        return _Found(headings, max_lifetime(with_headings(self.network, headings), self.k))

    def _is_enough(self, found: _Found, goal: Goal | None) -> bool:
        is_met = goal is not None and goal.is_met_by(found.lifetime)
        return is_met or found.lifetime >= self.bound * (1 - OPTIMAL_WITHIN)

    @property
    def _is_ring(self) -> bool:
        return isinstance(self.network.site, Ring)

    @cached_property
    def _lineup(self) -> Lineup:
        return Lineup.of(self.network, self.network._coverage.edges)

    def _across_seam(self, headings: Floats) -> Lineup:
        """A ring cut open far from its usual seam, and held there by the cameras that cross."""
        network, first = self.network, self._lineup
        far = np.abs(first.along / max(first.along.max(initial=0), 1) - 0.5) < 0.15
        edges = cut_open(network.site, network.cameras[first.camera[far]])
        found = coverage_of(network, aims_at(network, np.arange(len(headings)), headings), edges)[0]
        return Lineup.of(network, edges, np.unique(found.aim[found.twins.ravel()]))
