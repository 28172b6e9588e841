"""The fixed-charge network flow problem, which counts the new cameras that a flow needs.

A chain of new cameras over a gap carries one battery's worth of flow, and costs the same however
little of that is used. So the count is a step function of the flow, and a flow of least linear cost
may need more cameras than another. The methods here each look for a flow that needs fewer.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, diags_array, hstack, vstack

from camfence._arrays import Floats, Mask
from camfence._tolerances import SOLVER_SLACK
from camfence.planning.placing.bridging.transport import Transport, whole_units

_SLOPE_ROUNDS = 6
_WINDOW_NODES, _MOST_WINDOWS, _MOST_GAPS = 15, 8, 250
_WHOLE_NODES = 64
_WORK, _WINDOW_WORK = 50_000, 2_000
"""Branches times gaps."""


@dataclass(frozen=True, eq=False)
class FixedChargeFlow:
    transport: Transport
    costs: Floats
    """The cameras in one chain over each gap."""
    per_chain: float
    """What one chain carries."""

    def count(self, flow: Floats) -> float:
        """The cameras that a flow along the gaps needs."""
        return float(whole_units(flow, self.per_chain) @ self.costs)

    def part(self, free: Mask, flow: Floats) -> FixedChargeFlow:
        """What is left to decide, where all but the `free` gaps keep their flow."""
        whole, kept = self.transport, ~free & (flow != 0)
        tail, head = np.where(flow[kept, None] > 0, whole.ends[kept], whole.ends[kept, ::-1]).T
        amounts, count = np.abs(flow[kept]), len(whole.capacity)
        supply = whole.supply + np.bincount(head, amounts, count)
        demand = whole.demand + np.bincount(tail, amounts, count)
        rest = Transport(whole.ends[free], whole.capacity, supply, demand)
        return FixedChargeFlow(rest, self.costs[free], self.per_chain)

    def by_slopes(self, flow: Floats, enough: int, report: Callable[[], None]) -> Floats:
        """Slope scaling: solve again, with each gap at what a unit of flow last cost there."""
        transport = self.transport
        room = np.minimum(transport.capacity[transport.ends].min(axis=1), self.per_chain)
        with np.errstate(divide="ignore", invalid="ignore"):  # a dead camera leaves no room
            slopes = self.costs / room
        slopes, best = np.where(np.isfinite(slopes), slopes, 0), flow
        for _ in range(_SLOPE_ROUNDS):
            report()
            if self.count(best) <= enough:
                break
            # Few distinct slopes let the solver fill many paths at a time.
            found = transport.cheapest(np.round(4 * slopes * self.per_chain))
            if found is None:
                break
            flow, used = found.along_gaps, found.along_gaps != 0
            best = min(best, flow, key=self.count)
            slopes[used] = (self.costs * whole_units(flow, self.per_chain))[used] / np.abs(
                flow[used]
            )
        return best

    def by_windows(
        self, flow: Floats, along: Floats, enough: int, report: Callable[[], None]
    ) -> Floats:
        """Solve a small graph exactly. In a large one, so solve the stretches that waste most."""
        ends = self.transport.ends
        nodes = np.unique(ends)
        if len(nodes) <= _WHOLE_NODES and self.count(flow) > enough:
            report()
            return self.exactly(flow, _WORK, enough)
        rank = np.zeros(len(along), dtype=np.int64)
        rank[nodes[np.argsort(along[nodes], kind="stable")]] = np.arange(len(nodes))
        low, high = np.sort(rank[ends], axis=1).T
        is_tried = np.zeros(len(ends), dtype=bool)
        for _ in range(_MOST_WINDOWS):
            waste = self.costs * (whole_units(flow, self.per_chain) - np.abs(flow) / self.per_chain)
            at_rank = np.bincount((low + high) // 2, waste * ~is_tried)
            near = np.convolve(at_rank, np.ones(_WINDOW_NODES), "same")
            if self.count(flow) <= enough or near.max() < 1:
                break
            report()
            middle = near.argmax()
            is_tried |= np.abs((low + high) // 2 - middle) <= _WINDOW_NODES // 2
            free = (low >= middle - _WINDOW_NODES) & (high <= middle + _WINDOW_NODES)
            flow = flow.copy()
            flow[free] = self.part(free, flow).exactly(flow[free], _WINDOW_WORK)
        return flow

    def exactly(self, flow: Floats, work: int, least: int = 0) -> Floats:
        """A flow that needs fewer cameras than this one, if HiGHS finds one."""
        whole, most = self.transport, self.count(flow) - 1
        relaxed = whole.cheapest(self.costs)
        if relaxed is None:
            return flow
        # A gap whose reduced cost exceeds what can be gained is in no better solution.
        spare = most - np.abs(relaxed.along_gaps) @ self.costs / self.per_chain + SOLVER_SLACK
        rise = (relaxed.arrive[whole.ends] - relaxed.leave[whole.ends[:, ::-1]]).max(axis=1)
        reduced = np.where(self.costs > 0, self.costs - np.maximum(rise, 0), 0)
        # Of the rest, the likeliest: those in use, and then the short with a low reduced cost.
        rows = np.lexsort([self.costs, 2 * reduced + self.costs, flow == 0])[:_MOST_GAPS]
        rows = rows[reduced[rows] <= spare]
        if spare < 0 or not len(rows):
            return flow
        costs, size = self.costs[rows], len(rows)
        nodes, ends = np.unique(whole.ends[rows], return_inverse=True)
        a, b = (
            coo_array((np.ones(size), (side, np.arange(size))), shape=(len(nodes), size))
            for side in ends.reshape(-1, 2).T
        )
        room, supply, demand = (
            column[nodes] / self.per_chain
            for column in (whole.capacity, whole.supply, whole.demand)
        )
        total = whole.supply.sum() / self.per_chain
        carried = np.where(costs > 0, np.minimum(room[ends.reshape(-1, 2)].min(axis=1), 1), total)
        one = diags_array(np.ones(size))
        # The variables are the flows each way, in batteries, and then the chains.
        matrix = vstack(
            [
                hstack([a - b, b - a, 0 * a]),
                hstack([b, a, 0 * a]),
                hstack([one, one, diags_array(-carried)]),
                coo_array(np.append(np.zeros(2 * size), costs)[None]),
            ]
        )
        lows = np.concatenate([supply - demand, np.full(len(nodes) + size, -np.inf), [least]])
        highs = np.concatenate([supply - demand, room - supply, np.zeros(size), [most]])
        found = milp(
            np.append(np.zeros(2 * size), costs),
            constraints=LinearConstraint(matrix.tocsr(), lows, highs),
            integrality=np.append(np.zeros(2 * size), costs > 0).astype(np.int64),
            bounds=Bounds(0, np.append(np.full(2 * size, total), np.full(size, np.ceil(total)))),
            options={"node_limit": 1 + work // size},
        )
        if found.x is None:
            return flow
        # The solver's flow is only nearly feasible, so it is found again within the chains.
        limit = np.zeros(len(flow))
        limit[rows] = np.round(found.x[2 * size :]) * self.per_chain
        limit[self.costs == 0] = np.inf
        within = whole.cheapest(self.costs, limit)
        return flow if within is None else min(flow, within.along_gaps, key=self.count)
