"""Shifts as they are gathered from several sources."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import TIME_ROUNDING
from camfence.model.shifts import Barriers, Shifts


def fingerprint(barriers: Barriers) -> bytes:
    """The same for two shifts if they wake the same cameras."""
    return np.sort(np.concatenate(barriers)).tobytes()


def utilisation(shifts: Shifts, lifetimes: Floats) -> Floats:
    """The share of each battery that the shifts use."""
    return shifts.time_served(len(lifetimes)) / np.where(lifetimes > 0, lifetimes, 1)


class ShiftPool:
    """Shifts of k barriers in the order they came, with those that wake the same cameras merged."""

    def __init__(self, k: int) -> None:
        self.k = k
        self._shifts: dict[bytes, tuple[float, Barriers]] = {}

    def __iter__(self) -> Iterator[tuple[float, Barriers]]:
        return iter(self._shifts.values())

    @property
    def lifetime(self) -> float:
        return math.fsum(duration for duration, _ in self)

    def or_longer(self, other: ShiftPool) -> ShiftPool:
        """These shifts, unless the others outlast them by more than rounding."""
        return other if other.lifetime > self.lifetime * (1 + TIME_ROUNDING) else self

    def add(self, duration: float, barriers: Barriers) -> None:
        key = fingerprint(barriers)
        earlier, barriers = self._shifts.get(key, (0.0, barriers))
        total = earlier + duration
        if total - max(earlier, duration) > min(earlier, duration):
            total = math.nextafter(total, 0)  # rounding up could overdraw a battery
        self._shifts[key] = total, barriers

    def extend(self, shifts: Shifts) -> None:
        barriers = shifts.all_barriers()
        for at, duration in enumerate(shifts.durations.tolist()):
            self.add(duration, barriers[at * self.k : (at + 1) * self.k])

    def gathered(self) -> Shifts:
        barriers = [barrier for _, shift in self for barrier in shift]
        return Shifts.of([duration for duration, _ in self], barriers, self.k)
