"""The optimal schedule, kept up to date while cameras fail and batteries drain or recharge.

Changes are worked in when an answer is next read, so set many and read once. The lifetime is that
of a fresh solve. The shifts may differ from a fresh solve's, and from those before the change,
since many schedules are optimal. `advance` past the end of the schedule charges only until it ends.

What a read costs:

- A battery falls, or rises outside the bottleneck: A search within a few links of it, as a rule.
- A battery in the bottleneck rises: A solve that starts from the old flow.
- So many fall that mending would be slower; an endless lifetime: A fresh solve.
- k above 1, a ring, or a broken footprint in the bottleneck: A fresh solve on the geometry that it
  has kept.
"""

from __future__ import annotations

import numbers
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from camfence import _arrays, _core
from camfence._arrays import Floats, Indices, frozen
from camfence._stored import Stored
from camfence._tolerances import EMPTY_WITHIN
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.scheduling.packing import optimal
from camfence.scheduling.plan import Schedule
from camfence.scheduling.problem import charge_unit, problem_of
from camfence.scheduling.solve import checked_k


class Replanner(Stored):
    """Keeps its flow between calls, and updates it around the cameras that change.

    With k above 1 or on a ring, it solves afresh on the geometry that it has kept. It has no
    breach-free mode and no season. Threads may share one; they take turns.
    """

    def __init__(self, network: Network | Graph, k: int = 1) -> None:
        self._source, self._k = network, checked_k(k)
        self._piece_graph, lifetimes = problem_of(network)
        self._lifetimes: Floats = lifetimes.copy()
        self._unit = charge_unit(network, None)
        self._plan: Schedule | None = None
        self._flow: _core.Replanner | None = None
        self._lock, self._busy = threading.RLock(), False

        # The flow gives a camera's whole battery to its best-linked piece. That is optimal for as
        # long as no other piece stands in the cut.
        owner = self._piece_graph.owner
        pieces = np.argsort(self._piece_graph.graph.degrees(), kind="stable")[::-1].astype(np.int32)
        cameras, first = np.unique(owner[pieces], return_index=True)
        self._main: Indices = np.full(len(lifetimes), -1, dtype=np.int32)
        self._main[cameras] = pieces[first]
        self._minor: Indices = np.delete(pieces, first)

    @property
    def lifetimes(self) -> Floats:
        """What each battery holds now."""
        with self._turn():
            return frozen(self._lifetimes * self._unit)

    @property
    def lifetime(self) -> float:
        """How long the optimal schedule lasts from now."""
        with self._turn():
            flow = self._exact_flow()
            return self._schedule().lifetime if flow is None else flow.lifetime()

    def schedule(self) -> Schedule:
        """The optimal schedule from now, which is its time 0."""
        with self._turn():
            return self._schedule()

    def set_lifetime(self, i: ArrayLike, value: ArrayLike) -> None:
        """Set what one camera, or each of several, has left. 0 is a failure; more revives it.

        `i` is an index, indices or a mask. Of a camera's repeats, the last counts.
        """
        cameras = _arrays.members("i", i, len(self._lifetimes))
        values = _arrays.lifetimes("value", value)
        if values.shape not in ((), cameras.shape):
            raise ValueError(
                f"value has shape {values.shape} but i picks {len(cameras)} cameras; "
                "give one lifetime for each, or one for all"
            )
        with self._turn():
            self._set(cameras, values / self._unit[cameras])

    def advance(self, time: float) -> None:
        """Charge the batteries for `time` run under the current schedule, or until it ends."""
        if not isinstance(time, numbers.Real) or not float(time) >= 0:
            raise ValueError(f"time is {time!r}; give a time of 0 or more")
        with self._turn():
            plan, ledger = self._schedule(), _core.Ledger(self._lifetimes)
            ledger.follow(plan._shifts.first(plan._begun(float(time)) + 1), float(time))
            charges = ledger.charges()
            cameras = np.flatnonzero(charges < self._lifetimes).astype(np.int32)
            left = charges[cameras]
            spent = self._lifetimes[cameras] - left
            if cameras.size:
                self._set(cameras, np.where(left > EMPTY_WITHIN * spent, left, 0.0))

    def copy(self) -> Replanner:
        """An independent replanner in the same state, to branch a simulation."""
        with self._turn():
            twin = type(self).__new__(type(self))
            vars(twin).update(vars(self), _lock=threading.RLock(), _busy=False)
            twin._lifetimes = self._lifetimes.copy()
            twin._flow = None if self._flow is None else self._flow.copy()
            return twin

    def __copy__(self) -> Replanner:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Replanner:
        return self.copy()

    def __repr__(self) -> str:
        dead = np.count_nonzero(self._lifetimes == 0)
        return f"<Replanner: {len(self._lifetimes):,} cameras ({dead:,} dead), k={self._k}>"

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._busy:
                raise RuntimeError("this Replanner is in mid-call; use it after the signal handler")
            try:
                self._busy = True
                yield
            finally:
                self._busy = False

    def _set(self, cameras: Indices, values: Floats) -> None:
        # An interrupt in between leaves no flow, rather than one that has missed a change.
        flow, self._flow, self._plan = self._flow, None, None
        self._lifetimes[cameras] = values
        if flow is not None:
            seeing = cameras[self._main[cameras] >= 0]
            flow.set_lifetimes(self._main[seeing], self._lifetimes[seeing])
        self._flow = flow

    def _exact_flow(self) -> _core.Replanner | None:
        if self._k > 1 or self._piece_graph.ring or self._piece_graph.is_closed:
            return None
        owner, minor = self._piece_graph.owner, self._minor
        if self._flow is None:
            batteries = self._lifetimes[owner]
            batteries[minor] = 0
            self._flow = _core.Replanner(self._piece_graph.graph, batteries)
        return None if minor.size and self._flow.may_limit(minor) else self._flow

    def _schedule(self) -> Schedule:
        if self._plan is None:
            flow, owner = self._exact_flow(), self._piece_graph.owner
            if flow is None:
                shifts, limit, cut = optimal(self._piece_graph, self._lifetimes, self._k)
            else:
                shifts, limit, cut = flow.schedule()
                shifts, cut = shifts.renamed(owner), np.unique(owner[cut])
            made_for = self._source._signature
            self._plan = Schedule._of(
                shifts, method="optimal", upper_bound=limit, bottleneck=cut, made_for=made_for
            )._replaced(_batteries=self._lifetimes.copy())
        return self._plan

    def _state(self) -> dict[str, Any]:
        with self._turn():
            lifetimes = self._lifetimes.copy()
            return {
                "source": self._source,
                "k": self._k,
                "lifetimes": lifetimes,
                "plan": self._plan,
            }

    def _restore(self, state: dict[str, Any]) -> None:
        Replanner.__init__(self, state["source"], state["k"])
        self._lifetimes, self._plan = np.array(state["lifetimes"]), state["plan"]
