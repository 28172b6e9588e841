"""What `verify` can find wrong, as values."""

from __future__ import annotations

from dataclasses import dataclass

from camfence._stored import Stored


@dataclass(frozen=True)
class Finding(Stored):
    """One fault of a schedule. docs/verification.md lists the kinds."""

    kind: str
    message: str
    """A sentence for people. Its words may change, so a program should read the other fields."""
    shift: int | None = None
    """The shift that it lies in, as an index of `plan.shifts`."""
    cameras: tuple[int, ...] = ()
    """The cameras that the message names, as indices."""
    place: tuple[float, float] | None = None
    """Where a gap is, or where an intruder gets out, in the site's frame."""
