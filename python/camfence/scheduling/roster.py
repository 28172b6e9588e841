"""When each camera is switched on and off, given the shifts in which it is needed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from camfence import _core
from camfence._arrays import Floats, Indices, Offsets
from camfence._tolerances import TIME_ROUNDING
from camfence.model.power import FREE, Power
from camfence.model.shifts import Shifts

_DENSE = 1 << 20
"""The core keeps a table up to the highest camera. Up to this index, that is small in any case."""


class Roster(NamedTuple):
    """A row for each time that a camera is switched on, by camera and then by time."""

    camera: Indices
    first: Offsets
    """The shift that it wakes for."""
    after: Offsets
    """The first shift after it has gone to sleep."""
    wake: Floats
    sleep: Floats

    @classmethod
    def of(cls, shifts: Shifts, times: Floats, power: Power = FREE) -> Roster:
        """Shift i lasts from `times[i]` to `times[i + 1]`."""
        if shifts.cameras.max(initial=0) < max(_DENSE, len(shifts.cameras)):
            return cls(*_core.roster(shifts, times, *power))
        names, ranks = np.unique(shifts.cameras, return_inverse=True)
        ranked = Shifts(shifts.durations, shifts.offsets, ranks.astype(np.int32), shifts.k)
        roster = cls.of(ranked, times, power)
        return roster._replace(camera=names[roster.camera])

    def time_awake(self, count: int) -> Floats:
        """For how long each of `count` cameras is switched on."""
        return np.bincount(self.camera, self.sleep - self.wake, count).astype(np.float64)

    def differences(self, other: Roster) -> Indices:
        """The cameras that wake or sleep at other times in the other roster."""
        count = max(self.camera.max(initial=-1), other.camera.max(initial=-1)) + 1
        rows, other_rows = (np.bincount(each.camera, minlength=count) for each in (self, other))
        changed = rows != other_rows
        a, b = ~changed[self.camera], ~changed[other.camera]
        lead = -self.wake.min(initial=0)  # the handover, beside which a small time is rounded
        same = np.isclose(self.wake[a], other.wake[b], TIME_ROUNDING, TIME_ROUNDING * lead)
        same &= np.isclose(self.sleep[a], other.sleep[b], TIME_ROUNDING, 0)
        changed[self.camera[a][~same]] = True
        return np.flatnonzero(changed).astype(np.int32)
