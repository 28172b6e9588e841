"""The restricted master: the linear program that shares out time among the shifts known so far."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import TIME_ROUNDING
from camfence.model.shifts import Barriers
from camfence.scheduling.packing.shift_pool import fingerprint

_MAX_AGE = 5
"""A shift that gets no time in this many solutions running is forgotten."""

_ROWS = 2500
"""The most cameras that become rows at a time."""


class RestrictedMaster:
    """Most time in all, with no battery overdrawn. The answer should be near 1, for accuracy.

    On a large site most batteries are never emptied, so only those most used are rows of
    the program. Each solution is checked against all of them.
    """

    def __init__(self, lifetimes: Floats, utilisation: Floats) -> None:
        """`utilisation` is a guess at the share of each battery that will be used."""
        self._lifetimes = lifetimes
        self._shifts: dict[bytes, Barriers] = {}
        self._age: dict[bytes, int] = {}
        self._is_row = np.zeros(len(lifetimes), dtype=np.bool_)
        self._add_rows(utilisation)
        self.solution: list[tuple[float, Barriers]] = []
        """The shifts that get time, longest first."""
        self.value = 0.0
        self.duals: Floats = np.zeros(len(lifetimes))
        """What more battery is worth, by camera. A shift that costs under 1 would add time."""
        self.work = 0
        """The entries of all the matrices solved so far."""

    def add(self, barriers: Barriers) -> bool:
        """Offer a shift. Returns whether it is new."""
        key = fingerprint(barriers)
        if key in self._shifts:
            return False
        self._shifts[key], self._age[key] = barriers, 0
        return True

    def solve(self) -> bool:
        """Returns False, and keeps the last solution, if the solver gives up."""
        from scipy.optimize import linprog
        from scipy.sparse import csc_array

        lifetimes, shifts = self._lifetimes, list(self._shifts.items())
        columns = [np.concatenate(barriers) for _, barriers in shifts]
        cameras, first = np.concatenate(columns), np.cumsum([0, *map(len, columns)])
        shape = len(lifetimes), len(columns)
        uses = csc_array((np.ones(len(cameras)), cameras, first), shape=shape).tocsr()
        longest = np.minimum.reduceat(lifetimes[cameras], first[:-1])
        # Twice what its weakest camera allows: the program is bounded, yet only rows have duals.
        bounds = np.column_stack([np.zeros(len(columns)), 2 * longest])
        can_bind = uses @ bounds[:, 1] > lifetimes
        for _ in range(8):
            rows = np.flatnonzero(self._is_row & can_bind)
            matrix = uses[rows]
            self.work += matrix.nnz
            result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse input
                -np.ones(len(columns)),
                A_ub=matrix,
                b_ub=lifetimes[rows],
                bounds=bounds,
                method="highs-ipm",  # on these programs, several times quicker than the simplex
                options={"presolve": False},
            )
            if result.x is None or not result.success:
                return False
            utilisation = uses @ result.x / np.where(lifetimes > 0, lifetimes, 1)
            if utilisation[~self._is_row].max(initial=0) <= 1 + TIME_ROUNDING:
                break
            self._add_rows(utilisation)
        else:
            return False

        self.value = float(result.x.sum())
        self.duals = np.zeros(len(lifetimes))
        self.duals[rows] = np.maximum(-result["ineqlin"]["marginals"], 0)
        self.solution = []
        for at in np.argsort(-result.x, kind="stable").tolist():
            key, barriers = shifts[at]
            self._age[key] += 1
            if result.x[at] > TIME_ROUNDING:
                self._age[key] = 0
                self.solution.append((float(result.x[at]), barriers))
            elif self._age[key] > _MAX_AGE:
                del self._shifts[key], self._age[key]
        return True

    def _add_rows(self, utilisation: Floats) -> None:
        others = np.flatnonzero(~self._is_row)
        self._is_row[others[np.argsort(-utilisation[others], kind="stable")[:_ROWS]]] = True
