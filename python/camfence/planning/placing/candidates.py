"""Placing cameras on any ground, by choosing among sampled candidates.

The standing cameras carry a flow. While it falls short of the goal:

1. Sample aims thinly, and densely wherever they fail to join up.
2. Find the cheapest chain in the residual graph. A candidate costs 1, and all else nothing.
3. Sample again round that chain, and search again: first for fewer cameras, then wider overlaps.
4. Add its cameras, and send what flow they allow.

A flow only bounds the lifetime on rings and with broken footprints, so planning has the last word.
"""

from __future__ import annotations

import copy
import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from camfence._arrays import Floats, Ints, Mask
from camfence._graphs import components
from camfence._tolerances import OPTIMAL_WITHIN, WHOLE_COUNT
from camfence.model.cameras import Cameras
from camfence.planning.linked import SOLID, Linked
from camfence.planning.placing.posts import Posts, evenly
from camfence.planning.placing.problem import CannotPlaceError, Problem
from camfence.planning.placing.sampled.frontier import frontiers, refusal
from camfence.planning.placing.sampled.linking import Linker
from camfence.planning.placing.sampled.sampler import NO_POSES, Sampler
from camfence.planning.residual import Chain, Flow
from camfence.planning.stretches import Stations, Stretches

_WINDOW = 250
"""Cameras of a chain that are improved at once. It bounds the links in memory."""
_GAP_SAMPLES = (300, 600, 1200, 2400, 2400)
"""Poses drawn round a gap, after each further try that got nowhere."""
_MOST_GAP_SAMPLES = 12_000
_PATIENCE, _MOST_ROUNDS = 4, 16
"""Rounds in a row that may save no camera, and rounds in all."""
_EFFORT = 200
"""A chain of fewer cameras than this gets more samples for each."""
_NUDGES = (0.2, 0.1, 0.1, 0.05, 0.05, 0.02)
"""The step in each round of widening, as a share of the reach."""
_SEAM_TRIES = 4
_MOST_TOP_UPS = 50


def place_by_candidates(problem: Problem, hint: Cameras | None) -> Cameras:
    """All the new cameras that the goal needs. Those of `hint` are among the candidates."""
    try:
        return _Search(problem, hint).run()
    except CannotPlaceError:
        spots = problem.spots
        if not problem.spacing or spots is None or not (shapely.get_dimensions(spots) == 1).any():
            raise
    # Cameras that stand anywhere on a line leave stretches between them too short for another.
    return _Search(replace(problem, spots=evenly(spots, problem.spacing)), hint).run()


def bound_by_candidates(problem: Problem) -> int:
    """No fewer new cameras would do. It is 0 unless the spots are points.

    A camera sees no more than it would if it saw all round. So each barrier has at least the new
    cameras of the cheapest chain of those, and each of them carries only so much of the flow.
    """
    if problem.spots is None or not problem.capacity:
        return 0
    envelope = problem.model.replace(fov=360, heading_error=0)
    relaxed = Problem(problem.network, envelope, problem.goal, problem.spots)
    sampler = Sampler(relaxed)
    if not sampler.can_try_all:
        return 0
    linker = Linker(relaxed, exact=True)
    linked = linker.link(NO_POSES, sampler.on_every_point())
    # A chain may pass through several pieces of one camera, and pays for it once. Either the pieces
    # share its cost, or they count as one; but at a ring's seam that would skip the way round.
    is_new = linked.aim >= linked.standing
    # Twins are paid for once: a cycle through both has a shorter one that steps straight across.
    joined = components(len(is_new), linked.twins)
    parts = np.bincount(linked.aim[np.unique(joined, return_index=True)[1]] + 1)
    shares = is_new / parts[linked.aim + 1]
    relaxations = [(linked, shares)]
    whole = is_new.copy()
    if linked.is_ring:
        aims, seam = linked.footprints.aims, shapely.LineString(Stations(linker.edges).start)
        at = shapely.points(aims.x[linked.aim[is_new]], aims.y[linked.aim[is_new]])
        whole[is_new] = ~shapely.dwithin(seam, at, 1.01 * sampler.reach)
    if (shares[whole] < 1).any():
        one = np.where(whole, np.searchsorted(linked.aim, linked.aim), np.arange(len(whole)))
        links = np.unique(np.sort(one[linked.links], axis=1), axis=0)
        merged = replace(linked, links=links, start=one[linked.start], end=one[linked.end])
        relaxations.append((merged, np.where(whole, 1, shares)))
    flow = Flow(problem.capacities, problem.goal.demand)
    chains = [flow.cheapest(graph, costs, 0.0, len(graph.twins)) for graph, costs in relaxations]
    each = max(math.ceil(chain.cost - WHOLE_COUNT) if chain else 0 for chain in chains)
    return math.ceil(each * problem.goal.demand / problem.capacity * (1 - OPTIMAL_WITHIN))


class _Search:
    def __init__(self, problem: Problem, hint: Cameras | None) -> None:
        self.problem, self.sampler = problem, Sampler(problem)
        if not (self.sampler.reach > 0 and problem.capacity > 0):
            raise CannotPlaceError(
                "the model sees nothing, or has no battery for the goal; check its height, angles, "
                "errors and lifetime"
            )
        self.is_exact = self.sampler.fov >= 360 and self.sampler.can_try_all
        self.linker = Linker(problem, exact=self.is_exact)
        self.may_split = True
        self.posts = Posts(problem.spacing, problem.network.cameras)
        self.stations = Stations(self.linker.edges)
        self.flow = Flow(problem.capacities, problem.goal.demand)
        self.added, self.copies = NO_POSES, np.empty(0, dtype=np.int64)
        if self.is_exact:
            self.pool = self.sampler.on_every_point()
        elif hint is None:
            self.pool = self.sampler.spread(NO_POSES)
        else:
            guide = np.column_stack([hint.x, hint.y, hint.heading, np.zeros(len(hint))])
            self.pool = self.sampler.spread(guide)

    def run(self) -> Cameras:
        problem, goal = self.problem, self.problem.goal
        demand = goal.demand
        for _ in range(_MOST_TOP_UPS):
            self._reach(demand)
            added = problem.new(*np.repeat(self.added[:, :3], self.copies, axis=0).T)
            lifetime = goal.plan(problem.network_with(added), problem.progress).lifetime
            if goal.is_met_by(lifetime):
                return added
            short = goal.k * (goal.lifetime - lifetime) if lifetime else problem.capacity
            self._send(math.inf)
            demand = self.flow.value + min(max(short, problem.capacity / 4), goal.demand)
        raise CannotPlaceError(
            f"the cameras that were found last only {lifetime:g} when planned; ask for less, or "
            "give more spots"
        )

    def _restart(self, old: Floats) -> None:
        """Find the flow afresh, given the old cameras' capacities."""
        capacities = np.append(old, self.copies * self.problem.capacity)
        self.flow = Flow(capacities, self.problem.goal.demand)

    def _reach(self, demand: float) -> None:
        self.flow.demand = demand
        self._send(demand)
        while self.flow.value < demand * (1 - OPTIMAL_WITHIN / 2):
            self.problem.report("placing cameras", int(100 * self.flow.value / demand), 100)
            before, could_split = self.flow.value, self.may_split
            self._add_chain(demand - before)
            self._send(demand)
            if self.flow.value <= before + self.flow.least and could_split == self.may_split:
                demand -= self.problem.capacity / 2  # the flow misjudges pieces; planning will tell

    def _patch(self, stretches: Stretches) -> None:
        """Reach the goal in each stretch by itself.

        With mixed batteries a long site has many cuts of different sizes, and a chain from end to
        end would mend them one at a time.
        """
        problem, at = self.problem, self.stations.of
        cameras = problem.network.cameras
        old, pool = at(np.column_stack([cameras.x, cameras.y])), at(self.pool[:, :2])
        added = at(self.added[:, :2])
        for first, last in stretches.limits:
            problem.report("mending weak stretches", int(first), math.ceil(self.stations.length))
            olds, pools, addeds = (
                np.flatnonzero((first - stretches.rim < all_) & (all_ < last + stretches.rim))
                for all_ in (old, pool, added)
            )
            part = copy.copy(self)
            part.problem = replace(problem, progress=None)
            part.linker = self.linker.part(olds, partial(stretches.ends, first, last))
            part.pool, part.added, part.copies = (
                self.pool[pools],
                self.added[addeds],
                self.copies[addeds],
            )
            part._restart(problem.capacities[olds])
            with suppress(CannotPlaceError):  # the whole site has the last word
                part._reach(problem.goal.demand)
            self.added = np.vstack([self.added, part.added[len(addeds) :]])
            self.copies = np.append(self.copies, part.copies[len(addeds) :])
            added = np.append(added, at(part.added[len(addeds) :, :2]))
        self._restart(problem.capacities)

    def _send(self, demand: float) -> None:
        """Raise the flow as far as the standing cameras allow."""
        linked = self.linker.link(self.added, NO_POSES)
        self.flow = self.flow.on(linked)
        self.flow.fill(linked, demand)

    def _add_chain(self, short: float) -> None:
        capacity = self.problem.capacity
        linked, chain = self._first_chain()
        # A chain through nearly spent batteries is cheap, but gains little.
        least, ample = self.flow.least, min(short, capacity) / 2
        if self.flow.room(linked, chain) <= ample:
            roomy = self._cheapest(linked, self.pool, ample)[0]
            if roomy and round(roomy.cost) <= 2 * round(chain.cost):
                chain, least = roomy, ample
            elif self.may_split:
                self.may_split = False
                if len((stretches := Stretches(linked, self.stations)).limits) > 2:
                    self._patch(stretches)
                    return
        poses = self.pool[_chosen(linked, chain)]
        copies = max(1, int(min(self.flow.room(linked, chain), short) / capacity + OPTIMAL_WITHIN))
        copies = 1 if self.problem.spacing else copies  # they would share their posts
        least = max(least, (copies - 1) * capacity)
        route = linked.centres[chain.pieces]
        first = 0
        while first < len(poses):
            rest = max(len(poses) - first - _WINDOW, 0)
            poses, route = self._improved(poses, route, first, rest, least)
            first = max(len(poses) - rest, first + 1)
        poses[:, 3] = 0
        self.posts.add(poses[:, :2])
        self.added = np.vstack([self.added, poses])
        self.copies = np.append(self.copies, np.full(len(poses), copies))
        self.flow.capacities = np.append(self.flow.capacities, [copies * capacity] * len(poses))

    def _first_chain(self) -> tuple[Linked, Chain]:
        """A chain among the pool, which grows round the gaps until it has one."""
        scale, kept, furthest, stuck = self.sampler.scale, len(self.pool), -math.inf, 0
        while True:
            linked = self.linker.link(self.added, self.pool)
            self.flow = self.flow.on(linked)
            chain, allowed = self._cheapest(linked, self.pool, self.flow.least)
            if chain:
                return linked, chain
            usable = allowed & (self.flow.spare(linked) > self.flow.least)
            gaps = frontiers(linked, usable, self.stations, scale)
            stuck = 0 if gaps[0].station > furthest + scale / 4 else stuck + 1
            furthest = furthest if stuck else gaps[0].station
            if self.is_exact or stuck == len(_GAP_SAMPLES):
                raise refusal(self.problem, linked, gaps[0], self.stations)
            self.problem.report("closing gaps", int(furthest), math.ceil(self.stations.length))
            useful = np.unique(np.concatenate([linked.aim[gap.spine] for gap in gaps]))
            useful = useful[useful >= linked.standing + kept] - linked.standing
            count = _GAP_SAMPLES[stuck]
            fresh = [
                self.sampler.around(gap.centres, count)
                for gap in gaps[: _MOST_GAP_SAMPLES // count]
            ]
            front = linked.aim[gaps[0].pieces] - linked.standing
            front = front[front >= 0][:: 1 + len(front) // 50]
            fresh.append(self.sampler.nudged(self.pool[front], 6, 0.3) * [1, 1, 1, 0])
            if not stuck:
                kept += len(useful)
                self.pool = np.vstack([self.pool[: kept - len(useful)], self.pool[useful], *fresh])
            else:
                self.pool = np.vstack([self.pool[:kept], self.pool[useful], *fresh])

    def _improved(
        self, poses: Floats, route: Floats, first: int, rest: int, least: float
    ) -> tuple[Floats, Floats]:
        """A chain and its pieces' centres, improved but for its `first` and `rest` cameras."""
        sampler = self.sampler
        # A short chain is cheap to search well, unless each sample is a worst-case viewshed.
        is_slow = self.problem.network.terrain is not None and self.problem.model.position_error[0]
        effort = 1 if is_slow else int(np.clip(_EFFORT // len(poses), 1, 4))

        def search(*fresh: Floats) -> None:
            nonlocal poses, route
            self.problem.report("improving the placement", min(first, len(poses)), len(poses))
            pool = np.vstack([poses, *fresh])
            linked = self.linker.link(self.added, pool)
            chain = self._cheapest(linked, pool, least, known=len(poses))[0]
            if chain and 0 < len(chosen := _chosen(linked, chain)) <= len(poses):
                poses, route = pool[chosen], linked.centres[chain.pieces]

        idle = 0
        for _ in range(0 if self.is_exact else _MOST_ROUNDS):
            count, mine = len(poses), poses[first : len(poses) - rest]
            if not len(mine) or count == 1 or idle == _PATIENCE:
                break
            line = route[~np.isnan(route[:, 0])]
            search(
                sampler.along(line, mine[:, :2], 6 * effort),
                sampler.nudged(mine, 12 * effort, 0.8) * [1, 1, 1, 0],
                sampler.nudged(mine, 8 * effort, 0.15),
            )
            idle = 0 if len(poses) < count else idle + 1
        for size in _NUDGES:
            mine = poses[first : len(poses) - rest]
            wider = mine + np.array([0, 0, 0, size * sampler.scale / 50])
            search(wider, sampler.nudged(mine, 14 * effort, size))
        return poses, route

    def _cheapest(
        self, linked: Linked, pool: Floats, least: float, known: int = 0
    ) -> tuple[Chain | None, Mask]:
        """A chain that keeps the spacing, and the pieces that were left to it.

        The first `known` poses are such a chain. A thin margin costs extra, though in all less
        than a camera does.
        """
        thin = 1 / (1 + pool[:, 3] * 200 / self.sampler.scale)
        each = 1 + thin * (0.4 / (known + 1) if known else 0)
        each[~self.posts.leave_room_at(pool[:, :2])] = math.inf
        tries = len(linked.twins) if self.is_exact and not known else _SEAM_TRIES
        flow = self.flow.on(linked)
        while True:
            costs = np.concatenate([np.zeros(linked.standing), each, [0]])[linked.aim]
            chain = flow.cheapest(linked, costs, least, tries)
            chosen = _chosen(linked, chain) if chain else np.empty(0, dtype=np.int64)
            if not len(clashes := chosen[self.posts.clashes(pool[chosen, :2])]):
                return chain, costs < math.inf
            # Of two that clash, a known one or else the first keeps the ground round it.
            for first, second in clashes.tolist():
                if max(each[first], each[second]) < math.inf:
                    kept = second if second < known else first
                    ruled_out = self.posts.round(pool[kept, :2], pool[:, :2])
                    ruled_out[:known] = ruled_out[kept] = False
                    each[ruled_out] = math.inf
                    each[first + second - kept] = math.inf


def _chosen(linked: Linked, chain: Chain) -> Ints:
    """A chain's candidates, in order and each once."""
    aims = linked.aim[chain.pieces]
    aims = aims[(aims != SOLID) & (aims >= linked.standing)] - linked.standing
    return np.take(aims, np.sort(np.unique(aims, return_index=True)[1]))
