"""What a camera's battery pays for besides its shifts."""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple


class Power(NamedTuple):
    """The settings of the core's ledger, in its order. ledger.hpp has the model."""

    standby: float = 0.0
    handover: float = 0.0

    @classmethod
    def checked(cls, standby: float, handover: float) -> Power:
        if not (isinstance(standby, numbers.Real) and 0 <= float(standby) < 1):
            raise ValueError(
                f"standby is {standby!r}; give a share of the awake power from 0 to below 1, "
                "such as 0.02"
            )
        if not (isinstance(handover, numbers.Real) and 0 <= float(handover) < math.inf):
            raise ValueError(
                f"handover is {handover!r}; give a time of 0 or more, in the unit of the lifetimes"
            )
        return cls(float(standby), float(handover))

    @property
    def is_free(self) -> bool:
        """Whether sleeping and waking cost nothing."""
        return not (self.standby or self.handover)


FREE = Power()
