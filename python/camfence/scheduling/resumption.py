"""What was learnt about the cameras while a schedule ran."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from camfence._arrays import whole
from camfence._stored import Stored


class Outage(NamedTuple):
    """From `start` to `end` fewer than k barriers stand, as while replacements boot."""

    start: float
    end: float
    """If replacements boot with no handover, this is `start`."""
    barriers: int
    """How many do stand: the first lists of each shift. With 0 the site is open."""

    def until(self, time: float) -> Outage | None:
        """The part of it before a time, if there is any."""
        if self.end <= time:
            return self
        return self._replace(end=time) if self.start < time else None


@dataclass(frozen=True)
class Resumption(Stored):
    """The schedule was planned afresh from the time `at`."""

    at: float
    failed: tuple[int, ...] = ()
    """The cameras that are gone from then on, in index order."""
    remaining: Mapping[int, float] = field(default_factory=dict, hash=False)
    """The batteries that were measured then, by camera. They replace the modelled charge.

    A camera that had woken for a shift that was then dropped is listed too, with what it had left.
    """
    outage: Outage | None = None
    """It lies within one handover of `at`."""
    repaired: tuple[int, ...] = ()  # also for a pickle of format 2
    """The cameras that are back from then on, with a full battery or the one in `remaining`."""

    def __post_init__(self) -> None:
        if not (isinstance(self.at, numbers.Real) and 0 <= float(self.at) < math.inf):
            raise ValueError(f"at is {self.at!r}; give a time of 0 or more")
        remaining = {}
        for camera, left in self.remaining.items():
            if not (isinstance(left, numbers.Real) and float(left) >= 0):
                raise ValueError(f"remaining[{camera}] is {left!r}; give a lifetime of 0 or more")
            remaining[whole("a camera in remaining", camera, 0)] = float(left)
        vars(self).update(
            at=float(self.at),
            failed=tuple(sorted({whole("a failed camera", each, 0) for each in self.failed})),
            repaired=tuple(sorted({whole("a repaired camera", each, 0) for each in self.repaired})),
            remaining=MappingProxyType(dict(sorted(remaining.items()))),
        )

    def _state(self) -> dict[str, Any]:
        return {**vars(self), "remaining": dict(self.remaining)}

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore({**state, "remaining": MappingProxyType(state["remaining"])})

    def __repr__(self) -> str:
        return (
            f"<Resumption: at {self.at:g}, {len(self.failed):,} failed, "
            + f"{len(self.repaired):,} repaired, " * bool(self.repaired)
            + f"{len(self.remaining):,} measured>"
        )


def failed_at(resumptions: Iterable[Resumption], time: float) -> dict[int, float]:
    """The cameras that are out of service at a time, and since when, the earliest first."""
    failed: dict[int, float] = {}
    for each in resumptions:
        if each.at > time:
            break
        for camera in each.repaired:
            failed.pop(camera, None)
        for camera in each.failed:
            failed.setdefault(camera, each.at)
    return failed
