"""New cameras that would meet the goal if nothing hid the ground from them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from camfence import _core
from camfence._arrays import Floats, Ints
from camfence._tolerances import (
    GAP_TOUCH,
    ON_OUTLINE,
    OPTIMAL_WITHIN,
    POLYGON_SAG,
    QUOTIENT_ROUNDING,
)
from camfence.model.cameras import Cameras
from camfence.planning.placing.bridging import rings
from camfence.planning.placing.bridging.bound import MANY_AMOUNTS, is_uniform
from camfence.planning.placing.bridging.contraction import capacities, groups
from camfence.planning.placing.bridging.fixed_charge import FixedChargeFlow
from camfence.planning.placing.bridging.graph import FEW_SHAPES, GapGraph
from camfence.planning.placing.bridging.ground import END, NOBODY, START, Ground, Pieces, Sector
from camfence.planning.placing.bridging.transport import whole_units
from camfence.planning.placing.bridging.ways import Ways
from camfence.planning.placing.posts import posts_of
from camfence.planning.placing.problem import Problem

_PRICING_ROUNDS = 12


def proposals(problem: Problem, pieces: Pieces, enough: int) -> Iterator[Cameras]:
    """The boldest first. Each may fail the check, and the next then takes fewer things on trust.

    The search stops at `enough` cameras.
    """
    sector = Sector.of(problem)
    if sector.inner and (sector.error or problem.network.obstacles is not None):
        sector = sector._replace(inner=sector.inner + POLYGON_SAG)
    if sector.span <= 0:
        return
    ground = Ground.of(problem, problem.network.site.polygon, pieces)
    bridges = _Bridges(problem, ground, sector, enough)
    group = groups(problem, ground, bridges.gaps.along(), sector.span)
    apart = np.arange(len(group))
    for grouping in (group, apart) if (group != apart).any() else (apart,):
        yield from bridges.proposals(grouping)


class _Bridges:
    def __init__(self, problem: Problem, ground: Ground, sector: Sector, enough: int) -> None:
        self.problem, self.ground, self.span, self.enough = problem, ground, sector.span, enough
        self.gaps = ground.gaps(self.span, GAP_TOUCH)
        self.chains = _core.Chains(ground.edges, *sector)
        self.report = partial(problem.report, "bridging gaps")

    def proposals(self, group: Ints) -> Iterator[Cameras]:
        spans = 4 if len(self.ground.corners) else 12  # a gap that a corner blocks is dear to find
        graph = GapGraph(
            self.gaps, self.span, group, self._cost_of, first=self._middle(), most_spans=spans
        )
        capacity = capacities(self.problem, self.ground, group)
        for _ in range(4):
            if (solved := self._solve(graph, capacity)) is None:
                return
            counting, flow = solved
            if self.ground.seam is None:
                yield self._cameras(graph.ways, counting, flow)
            else:
                for loops in rings.closed(self.ground, graph, counting, flow, self.span):
                    yield self._cameras(*loops)
            shared = self._shared_out(capacity, graph.ends, flow)
            if np.array_equal(shared, capacity):
                return
            capacity = shared

    def _cost_of(self, ways: Ways) -> Floats:
        costs, rows = np.zeros(len(ways.ends)), np.flatnonzero(ways.lengths() > GAP_TOUCH)
        counts = self.chains.count(*ways.picked(rows)[1:])
        costs[rows] = np.where(counts < 0, np.inf, counts)
        return costs

    def _middle(self) -> Ways | None:
        """The way down the middle of a straight strip, which wins a tie with one along its edge."""
        line = shapely.get_coordinates(shapely.centroid(self.ground.shapes[:2]))
        if self.ground.seam is None and self.ground.grown.covers(shapely.LineString(line)):
            return Ways.listed([(START, END)], [line])
        return None

    def _solve(self, graph: GapGraph, capacity: Floats) -> tuple[FixedChargeFlow, Floats] | None:
        goal, each = self.problem.goal, self.problem.capacity
        copies = float(whole_units(goal.demand / goal.k, each))
        share = goal.demand / goal.k / copies
        amounts = np.unique(capacity[capacity < np.inf])
        if len(amounts) > max(MANY_AMOUNTS, FEW_SHAPES):
            step = share / np.ceil(MANY_AMOUNTS / copies)
            capacity, each = _rounded_down(capacity, step), float(_rounded_down(each, step))
        found = graph.cheapest(capacity, goal.demand, self.report, rounds=_PRICING_ROUNDS)
        if found is None:
            return None
        counting = FixedChargeFlow(graph.transport(capacity, goal.demand), graph.costs, each)
        flows = [found.along_gaps]
        is_whole = is_uniform(np.append(amounts, goal.demand), each)
        # Old cameras that carry a whole share, and no others, give a flow that wastes no chain.
        whole = graph.transport(_rounded_down(capacity, share), goal.demand)
        costs = graph.costs + self._tightness(graph) / (counting.count(flows[0]) + 1)
        if (roomy := whole.cheapest(costs if goal.k * copies <= 64 else graph.costs)) is not None:
            flows.insert(0, roomy.along_gaps)
        flow = min(flows, key=counting.count)
        if not is_whole:
            flow = counting.by_slopes(flow, self.enough, self.report)
            flow = counting.by_windows(flow, self.gaps.along(), self.enough, self.report)
        return counting, flow

    def _tightness(self, graph: GapGraph) -> Floats:
        """Up to 1 for each gap whose chain has no slack. It breaks ties between routes."""
        slack = np.maximum(graph.costs - graph.ways.lengths() / self.span, 0)
        return np.where(graph.costs > 0, 1 / (1 + 50 * slack / (graph.costs + 1)), 0)

    def _shared_out(self, capacity: Floats, ends: Ints, flow: Floats) -> Floats:
        """Where a camera's pieces together overdraw it, the busiest comes first."""
        owner, shared = self.ground.owner, capacity.copy()
        load = np.bincount(np.where(flow > 0, ends[:, 1], ends[:, 0]), np.abs(flow), len(owner))
        owned = np.flatnonzero((owner != NOBODY) & (capacity < np.inf))
        left = self.problem.capacities.copy()
        spent = np.bincount(owner[owned], load[owned], len(left))
        owned = owned[(spent > left * (1 + OPTIMAL_WITHIN))[owner[owned]]]
        for piece in owned[np.argsort(-load[owned], kind="stable")]:
            shared[piece] = min(load[piece], left[owner[piece]])
            left[owner[piece]] -= shared[piece]
        return shared

    def _cameras(self, ways: Ways, counting: FixedChargeFlow, flow: Floats) -> Cameras:
        copies = whole_units(flow, counting.per_chain).astype(np.int64) * (counting.costs > 0)
        rows, stands = np.flatnonzero(copies), [np.empty((0, 3))]
        spacing = self.problem.spacing and self.problem.spacing + ON_OUTLINE  # for rounding
        self.chains.keep_apart(spacing, posts_of(self.problem.network.cameras))
        for done, row in enumerate(rows.tolist()):
            self.problem.report("spreading the slack", done, len(rows))
            # Without a spacing, the copies of a chain share its posts.
            laid, each = (copies[row], 1) if spacing else (1, copies[row])
            for _ in range(laid):
                chain = self.chains.spread(ways.line(row)).reshape(-1, 3)
                stands.append(np.repeat(chain, each, axis=0))
        x, y, heading = np.vstack(stands).T
        return self.problem.new(x, y, heading % 360 * (self.problem.model.fov[0] < 360))


def _rounded_down(amounts: Floats | float, step: float) -> Floats:
    rounded: Floats = np.floor(np.divide(amounts, step) * (1 + QUOTIENT_ROUNDING)) * step
    return rounded
