"""What the results of `place` and `aim` have in common."""

from __future__ import annotations

from typing import Any, Self

from camfence._stored import Frozen
from camfence.coverage.network import Network
from camfence.model.cameras import Cameras
from camfence.scheduling.plan import Schedule


def at_worst(cameras: Cameras) -> dict[str, Any]:
    """Fields with which cameras last as long as they do by night, at one draw in any light."""
    return {"lifetime": cameras._endurance, "night_power": 1.0}


class Cure(Frozen):
    network: Network
    """The cameras after the change, on the same ground. Old cameras keep their indices."""
    plan: Schedule
    """The schedule of that network by which the result was checked."""

    def __init__(self) -> None:
        raise TypeError(f"a {type(self).__name__} is a result; call camfence.place or camfence.aim")

    @classmethod
    def _of(cls, network: Network, plan: Schedule, **fields: Any) -> Self:
        result = cls.__new__(cls)
        vars(result).update(fields, network=network, plan=plan)
        return result

    def _powered_as(self, cameras: Cameras) -> Self:
        """A result that was found `at_worst`, with the batteries that these cameras really have."""
        network = self.network.replace(lifetime=cameras.lifetime, night_power=cameras.night_power)
        return self._of(**{**self._state(), "network": network})

    @property
    def cameras(self) -> Cameras:
        return self.network.cameras

    @property
    def lifetime(self) -> float:
        return self.plan.lifetime
