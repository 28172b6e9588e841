"""Upper bounds where a flow is not exact, and why each is true.

`upper_bound` is the least of four kinds of bound.

1. The flow. Every barrier holds a path of pieces from start to end, or from one side of the seam
   round to the other. So any schedule gives a flow in which no piece carries more than its camera's
   lifetime.
2. A bottleneck. Each of a shift's k barriers needs a camera of its own from the bottleneck. So a
   lifetime T needs the sum of min(lifetime, T) over the bottleneck to reach k T. Each camera counts
   once here, however many of its pieces are in the flow's cut. Other candidates come from further
   flows and from the duals, and each is checked: the remaining cameras must hold no barrier.
3. Duals. Give each camera any weight, and let no barrier weigh less than W. Then T needs the
   weighted sum of min(lifetime, T) to reach k W T. W comes from a branch and bound that starts by
   letting cameras bridge their own pieces. That can only make barriers lighter, so W holds even if
   the search is cut short.
4. Duals on whole shifts. The first three let the barriers of a shift share a camera through its
   pieces. Let no set of k camera-disjoint barriers weigh less than S. Then T needs the weighted sum
   of min(lifetime, T) to reach S T, and T is 0 if there is no such set. S comes from an integer
   program with one flow for each barrier. It gives each camera with a weight to one barrier at
   most, and lets them share the rest, which can only lower S. Cameras on which the barriers then
   clash are given out too, and the program is solved again. If HiGHS reaches its node limit, its
   lower bound stands for S.

The last two kinds can be below every bottleneck. If there are three cameras of lifetime 1 and a
barrier needs any two of them, a bottleneck holds two, yet the best schedule lasts 1.5. So here the
lifetimes in `bottleneck` may sum to more than `upper_bound`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camfence._arrays import LONGEST, Floats, Indices
from camfence._tolerances import OPTIMAL_WITHIN
from camfence.model.shifts import Barriers
from camfence.scheduling.packing.instance import Instance
from camfence.scheduling.packing.shift_program import ShiftProgram

_CUT_ROUNDS = 6
_PROOF_WORK = 10_000_000

HOP_COST = 1e-6
"""Added to every dual in a search, so that of two equally cheap barriers the shorter wins."""


def weighted_bound(lifetimes: Floats, weights: Floats, need: float) -> float:
    """The longest time T for which the weighted sum of min(lifetime, T) reaches `need` times T.

    If the cameras awake always weigh `need` or more, no schedule lasts longer.
    """
    order = np.argsort(lifetimes, kind="stable")
    lifetimes, weights = lifetimes[order], weights[order]
    # The longest-lived cameras may stay awake throughout; the rest must supply what they lack.
    lack = need - np.append(np.cumsum(weights[::-1])[::-1], 0)
    supply = np.append(0, np.cumsum(lifetimes * weights))
    times = np.divide(supply, lack, out=np.full(len(lack), math.inf), where=lack > 0)
    at = int(times.argmin())
    if times[at] == math.inf:
        return math.inf
    return math.fsum((lifetimes[:at] * weights[:at]).tolist()) / float(lack[at])


class UpperBound:
    """The lowest upper bound proved so far, and the weakest bottleneck found."""

    def __init__(self, instance: Instance, flow: float, cut: Indices) -> None:
        """Start from the value of the flow over pieces, and the pieces in its cut."""
        self._piece_graph, self._pieces = instance.piece_graph, instance.pieces
        self._lifetimes, self._k = instance.lifetimes, instance.k
        self._cut = cut
        self.bottleneck: Indices = np.unique(self._piece_graph.owner[cut])
        self._bottleneck_bound = self.value = flow
        if len(self.bottleneck) < len(cut):
            self._bottleneck_bound = self.value = min(flow, self._cut_bound(self.bottleneck))

    @property
    def horizon(self) -> float:
        """No schedule outlasts this unless one of its shifts is endless."""
        if self.value < math.inf:
            return self.value
        return math.fsum(self._lifetimes[np.isfinite(self._lifetimes)].tolist())

    def batteries(self) -> Floats:
        """The lifetimes, cut down to finite ones that are still more than a schedule can use."""
        return np.minimum(self._lifetimes, min(2 * self.horizon or 1, LONGEST))

    def is_met(self, lifetime: float) -> bool:
        return lifetime >= self.horizon * (1 - OPTIMAL_WITHIN / 2)

    def search_cuts(self, lifetime: float = 0) -> None:
        """Look for a weaker bottleneck, until the bound comes down to `lifetime`.

        A flow charges a camera for each of its pieces in a cut. Sharing the lifetime among those
        pieces makes the next flow count that cut rightly, and favour cuts like it.
        """
        owner, count = self._piece_graph.owner, len(self._lifetimes)
        self._try_cut(self.bottleneck if self.value < math.inf else np.arange(count))
        sizes = np.bincount(owner)[owner]
        for cut in (self._cut, np.arange(len(owner), dtype=np.int32)):
            tried: set[bytes] = set()
            while len(tried) < _CUT_ROUNDS and cut.tobytes() not in tried:
                tried.add(cut.tobytes())
                in_cut = np.bincount(owner[cut], minlength=count)[owner]
                shares = np.where(in_cut > 0, sizes, 1)
                shares[cut] = in_cut[cut]
                if self.is_met(lifetime) or shares.max(initial=0) <= 1:
                    break
                cut = self._piece_graph.graph.max_lifetime(self.batteries()[owner] / shares, 1)[1]
                self._try_cut(np.unique(owner[cut]))

    def try_duals(self, duals: Floats, grain: float) -> Indices:
        """Turn duals, under which a shift costs about 1, into a bound.

        They are rounded to 1 / `grain` of a barrier's cost, so that round ones give a round bound.
        Returns the cheapest barrier under those, or nothing if it was too hard to find.
        """
        weights = np.round(duals * (grain * self._k))
        costs = np.where(self._lifetimes > 0, weights, np.inf)
        support = np.flatnonzero(costs)
        self._try_cut(support, costs[support])
        least, barrier = self._pieces.least_cost(costs, duals + HOP_COST, _PROOF_WORK)
        if 0 < least < math.inf:
            limit = weighted_bound(
                self._lifetimes[weights > 0], weights[weights > 0], self._k * least
            )
            self.value = min(self.value, limit)
        return barrier

    def try_shift_weights(self, program: ShiftProgram, weights: Floats) -> Barriers:
        """Turn the weight of the lightest shift into a bound. Returns that shift, if found."""
        least, barriers = program.cheapest(weights)
        if least == math.inf:
            self.value = 0.0
        elif least > 0:
            limit = weighted_bound(self._lifetimes[weights > 0], weights[weights > 0], least)
            self.value = min(self.value, limit)
        return barriers

    def _try_cut(self, cameras: NDArray[np.integer[Any]], duals: Floats | None = None) -> None:
        """Look for a bottleneck among these cameras, dropping those of least dual first."""
        keys = [-self._lifetimes[cameras]] + ([] if duals is None else [duals])
        found = self._pieces.blockers(cameras[np.lexsort(keys)].astype(np.int32))
        if found is not None and (limit := self._cut_bound(found)) <= self._bottleneck_bound:
            self.bottleneck, self._bottleneck_bound = found, limit
            self.value = min(self.value, limit)

    def _cut_bound(self, cameras: Indices) -> float:
        return weighted_bound(self._lifetimes[cameras], np.ones(len(cameras)), self._k)
