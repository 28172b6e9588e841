"""Who must be seen."""

from __future__ import annotations

from dataclasses import dataclass

from camfence._arrays import Floats, floats, positive, require
from camfence._stored import Stored

MAX_SPEED = 1e3


@dataclass(frozen=True)
class Target(Stored):
    """An intruder `height` metres tall, whose top `face` metres must be in view.

    They move at up to `speed` metres a second, which matters to cameras with a `trigger`.
    """

    height: float = 1.7
    face: float = 0.2
    speed: float = 0.0  # also for a pickle of format 1 to 3

    def __post_init__(self) -> None:
        if positive("the target's face", self.face) > positive("the target's height", self.height):
            raise ValueError(
                f"the target's face ({self.face}) is longer than its height ({self.height}); "
                "give both in metres"
            )
        if (speed := floats("the target's speed", self.speed)).ndim:
            raise ValueError(f"the target's speed has shape {speed.shape}; give one number")
        is_sane = (speed >= 0) & (speed <= MAX_SPEED)
        require("the target's speed", speed, is_sane, "give metres a second, from 0 to 1,000")
        object.__setattr__(self, "speed", float(speed))

    def _erosion(self, trigger: Floats) -> Floats:
        """Whoever passes a point this deep in a camera's view is in that view for its trigger."""
        return self.speed * trigger / 2
