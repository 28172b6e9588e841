"""Which cameras were added or turned."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats, Ints
from camfence._tolerances import SAVED_HEADING
from camfence.model.cameras import Cameras


class Changes(NamedTuple):
    new: Ints
    turned: Ints
    headings: Floats
    """Each camera's heading before."""

    @classmethod
    def between(cls, before: Cameras, after: Cameras) -> Changes:
        if not isinstance(before, Cameras):
            raise TypeError(f"before is a {type(before).__name__}; give the Cameras as they were")
        known = dict(zip(before.id.tolist(), before.heading.tolist(), strict=True))
        headings = np.array([known.get(name, np.nan) for name in after.id.tolist()])
        turn = np.abs((after.heading - headings + 180) % 360 - 180)
        turned = np.flatnonzero((turn > SAVED_HEADING) & (after.fov < 360))
        return cls(np.flatnonzero(np.isnan(headings)), turned, headings)

    @property
    def cameras(self) -> Ints:
        return np.concatenate([self.new, self.turned])

    def words(self) -> str:
        counts = (("new", len(self.new)), ("turned", len(self.turned)))
        return ", ".join(f"{count:,} {kind}" for kind, count in counts if count)
