"""Upper bounds where a flow is not exact. docs/rings-and-pieces.md says why each is true."""

from __future__ import annotations

import math

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Indices
from camfence.coverage.layout import Layout
from camfence.scheduling.plan import OPTIMAL_WITHIN

_CUT_ROUNDS = 6


def allowed(lifetimes: Floats, weights: Floats, need: float) -> float:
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


class Ceiling:
    """The lowest upper bound proved so far, and the weakest bottleneck found."""

    def __init__(
        self,
        layout: Layout,
        pieces: _core.Pieces,
        lifetimes: Floats,
        k: int,
        flow: float,
        cut: Indices,
    ) -> None:
        """Start from the value of the flow over pieces, and the pieces in its cut."""
        self._layout, self._pieces, self._lifetimes, self._k = layout, pieces, lifetimes, k
        self._cut = cut
        self.bottleneck: Indices = np.unique(layout.owner[cut])
        self._bottleneck_allows = self.bound = flow
        if flow < math.inf and len(self.bottleneck) < len(cut):
            self._bottleneck_allows = self.bound = min(flow, self._allows(self.bottleneck))

    @property
    def horizon(self) -> float:
        """No schedule outlasts this unless one of its shifts is endless."""
        if self.bound < math.inf:
            return self.bound
        return math.fsum(self._lifetimes[np.isfinite(self._lifetimes)].tolist())

    def is_met(self, lifetime: float) -> bool:
        return lifetime >= self.horizon * (1 - OPTIMAL_WITHIN / 2)

    def search_cuts(self, lifetime: float = 0) -> None:
        """Look for a weaker bottleneck, until the bound comes down to `lifetime`.

        A flow charges a camera for each of its pieces in a cut. Sharing the lifetime among those
        pieces makes the next flow count that cut rightly, and favour cuts like it.
        """
        owner, graph = self._layout.owner, self._layout.graph
        if self.bound < math.inf:
            self.try_suspects(self.bottleneck)
        else:
            self.try_suspects(np.arange(len(self._lifetimes), dtype=np.int32))
        sizes = np.bincount(owner)[owner]
        for cut in (self._cut, np.arange(len(owner), dtype=np.int32)):
            tried = set()
            for _ in range(_CUT_ROUNDS):
                if lifetime >= self.bound * (1 - OPTIMAL_WITHIN / 2):
                    return
                shares = np.bincount(owner[cut], minlength=len(self._lifetimes))[owner]
                shares = np.where(
                    shares > 0, np.where(np.isin(np.arange(len(owner)), cut), shares, sizes), 1
                )
                if shares.max(initial=0) <= 1 or cut.tobytes() in tried:
                    break
                tried.add(cut.tobytes())
                capped = np.minimum(self._lifetimes, min(2 * self.horizon or 1, 1e290))
                cut = graph.max_lifetime(capped[owner] / shares, 1)[1]
                self.try_suspects(np.unique(owner[cut]))

    def try_suspects(self, cameras: Indices, guilt: Floats | None = None) -> None:
        """Look for a bottleneck among these cameras, leaving out the least guilty first."""
        keys = [-self._lifetimes[cameras]] + ([] if guilt is None else [guilt])
        found = self._pieces.blockers(cameras[np.lexsort(keys)])
        if found is not None and (allows := self._allows(found)) <= self._bottleneck_allows:
            self.bottleneck, self._bottleneck_allows = found, allows
            self.bound = min(self.bound, allows)

    def try_weights(self, weights: Floats, least: float) -> None:
        """Use whole weights on the cameras, under which no barrier weighs less than `least`."""
        some = weights > 0
        if least > 0:
            allows = allowed(self._lifetimes[some], weights[some], self._k * least)
            self.bound = min(self.bound, allows)

    def _allows(self, cameras: Indices) -> float:
        return allowed(self._lifetimes[cameras], np.ones(len(cameras)), self._k)
