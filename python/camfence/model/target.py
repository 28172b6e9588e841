"""Who must be seen."""

from __future__ import annotations

from dataclasses import dataclass

from camfence._arrays import positive
from camfence._stored import Stored


@dataclass(frozen=True)
class Target(Stored):
    """An intruder `height` metres tall, whose top `face` metres must be in view."""

    height: float = 1.7
    face: float = 0.2

    def __post_init__(self) -> None:
        if positive("the target's face", self.face) > positive("the target's height", self.height):
            raise ValueError(
                f"the target's face ({self.face}) is longer than its height ({self.height}); "
                "give both in metres"
            )
