"""The lines along which new cameras may stand."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats, Indices, Ints, Offsets, ragged


class Ways(NamedTuple):
    """Polylines, each from the first of its `ends` to the second."""

    ends: Ints
    """Rows of two shapes."""
    points: Floats
    offsets: Offsets
    """Way i runs through `points[offsets[i] : offsets[i + 1]]`."""

    @classmethod
    def of(cls, found: tuple[Indices, Floats, Offsets]) -> Ways:
        return cls(found[0].reshape(-1, 2), found[1].reshape(-1, 2), found[2])

    @classmethod
    def listed(cls, ends: list[tuple[int, int]], lines: list[Floats]) -> Ways:
        offsets = np.cumsum([0, *map(len, lines)], dtype=np.int64)
        points = np.vstack([np.empty((0, 2)), *lines])
        return cls(np.array(ends, dtype=np.int64).reshape(-1, 2), points, offsets)

    @classmethod
    def joined(cls, *parts: Ways) -> Ways:
        offsets = np.append(0, np.cumsum(np.concatenate([np.diff(p.offsets) for p in parts])))
        return cls(
            np.vstack([p.ends for p in parts]), np.vstack([p.points for p in parts]), offsets
        )

    def picked(self, rows: Ints) -> Ways:
        sizes = np.diff(self.offsets)[rows]
        way, nth = ragged(sizes)
        points = self.points[self.offsets[rows][way] + nth]
        return Ways(self.ends[rows], points, np.append(0, np.cumsum(sizes)))

    def line(self, row: int) -> Floats:
        return self.points[self.offsets[row] : self.offsets[row + 1]]

    def lengths(self) -> Floats:
        steps = np.append(np.hypot(*np.diff(self.points, axis=0).T), 0)
        steps[self.offsets[1:] - 1] = 0
        return np.add.reduceat(steps, self.offsets[:-1]) if len(self.ends) else np.empty(0)
