"""Who is needed when: the one form in which shifts pass between schedulers, core and files."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from camfence import _arrays
from camfence._arrays import Floats, Indices, Mask, Offsets

NOBODY: Indices = _arrays.frozen(np.empty(0, dtype=np.int32))

Barriers = tuple[Indices, ...]
"""The k barriers of one shift, each a list of cameras."""


@dataclass(frozen=True, eq=False, slots=True)
class Shifts:
    """Shifts of k barriers, one after another from time 0. The core reads and returns these."""

    durations: Floats
    offsets: Offsets
    """Barrier j of shift i is `cameras[offsets[i * k + j] : offsets[i * k + j + 1]]`."""
    cameras: Indices
    k: int = 1

    @classmethod
    def of(cls, durations: Sequence[float], barriers: Sequence[Indices], k: int = 1) -> Shifts:
        """`barriers` holds k for each duration."""
        offsets = np.cumsum([0, *map(len, barriers)], dtype=np.int64)
        cameras = np.concatenate([NOBODY, *barriers])
        return cls(np.array(durations, dtype=np.float64), offsets, cameras, k)

    @classmethod
    def none(cls, k: int = 1) -> Shifts:
        return cls.of([], [], k)

    @classmethod
    def checked(cls, pairs: Iterable[tuple[float, Iterable[ArrayLike]]]) -> Shifts:
        """From a user's (duration, barriers) pairs."""
        durations: list[float] = []
        barriers: list[Indices] = []
        k = 0
        for at, pair in enumerate(pairs):
            name = f"shifts[{at}]"
            duration, given = _checked_pair(name, pair)
            if durations and durations[-1] == math.inf:
                raise ValueError(f"{name} follows an endless shift; only the last may be endless")
            k = k or len(given)
            if len(given) != k or not k:
                raise ValueError(
                    f"{name} has {len(given)} barriers; give every shift the same number, "
                    "at least one"
                )
            durations.append(duration)
            barriers += [_checked_barrier(f"{name} barriers[{j}]", given[j]) for j in range(k)]
        return cls.of(durations, barriers, k or 1)

    def __len__(self) -> int:
        return len(self.durations)

    @property
    def lifetime(self) -> float:
        return math.fsum(self.durations.tolist())

    @property
    def bounds(self) -> Offsets:
        """Shift i needs `cameras[bounds[i] : bounds[i + 1]]`."""
        return self.offsets[:: self.k]

    def barriers(self, shift: int) -> Barriers:
        return self._between(self.offsets[shift * self.k : (shift + 1) * self.k + 1])

    def all_barriers(self) -> Barriers:
        """The barriers of every shift, k to each."""
        return self._between(self.offsets)

    def time_served(self, count: int) -> Floats:
        """For how long each of `count` cameras is needed."""
        each = np.repeat(self.durations, np.diff(self.bounds))
        return np.bincount(self.cameras, each, count).astype(np.float64, copy=False)

    def lasting(self, durations: ArrayLike) -> Shifts:
        """The same barriers, with these durations."""
        return Shifts(np.asarray(durations, dtype=np.float64), self.offsets, self.cameras, self.k)

    def renamed(self, names: Indices) -> Shifts:
        """With `names[c]` in place of each camera c."""
        return Shifts(self.durations, self.offsets, names.take(self.cameras), self.k)

    def first(self, count: int) -> Shifts:
        offsets = self.offsets[: count * self.k + 1]
        return Shifts(self.durations[:count], offsets, self.cameras[: offsets[-1]], self.k)

    def where(self, keep: Mask) -> Shifts:
        """Only the shifts that `keep` marks."""
        return self._with_barriers(np.repeat(keep, self.k), self.durations[keep], self.k)

    def layer(self, j: int) -> Shifts:
        """Only barrier j of each shift."""
        keep = np.arange(len(self) * self.k) % self.k == j
        return self if self.k == 1 else self._with_barriers(keep, self.durations, 1)

    def in_lists(self, k: int) -> Shifts:
        """The same cameras in k lists a shift. The last takes the surplus; new ones are empty."""
        if k == self.k:
            return self
        first = np.arange(len(self))[:, None] * self.k + np.minimum(np.arange(k), self.k)
        offsets = np.append(self.offsets[first], self.offsets[-1])
        return Shifts(self.durations, offsets, self.cameras, k)

    def then(self, later: Shifts) -> Shifts:
        return Shifts(
            np.append(self.durations, later.durations),
            np.append(self.offsets, self.offsets[-1] + later.offsets[1:]),
            np.append(self.cameras, later.cameras),
            self.k,
        )

    def _between(self, offsets: Offsets) -> Barriers:
        return tuple([self.cameras[first:last] for first, last in pairwise(offsets.tolist())])

    def _with_barriers(self, keep: Mask, durations: Floats, k: int) -> Shifts:
        sizes = np.diff(self.offsets)
        offsets = np.append(0, np.cumsum(sizes[keep]))
        return Shifts(durations, offsets, self.cameras[np.repeat(keep, sizes)], k)


def _checked_pair(
    name: str, pair: tuple[float, Iterable[ArrayLike]]
) -> tuple[float, list[ArrayLike]]:
    try:
        duration, given = pair
        duration, given = float(duration), list(given)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} is not a (duration, [barrier, ...]) pair") from None
    if not duration >= 0:
        raise ValueError(f"{name} lasts {duration}; a duration is 0 or more")
    return duration, given


def _checked_barrier(name: str, barrier: ArrayLike) -> Indices:
    cameras = _arrays.indices(name, barrier, 2**31 - 1)
    if cameras.ndim != 1:
        raise ValueError(f"{name} is not a list of cameras; write (duration, [[0, 1, 2]])")
    return cameras
