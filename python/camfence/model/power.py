"""What a camera's battery pays for besides its shifts.

To add a cause of drain:

1. Charge for it in `include/camfence/ledger.hpp` and `src/ledger/ledger.cpp`. `drain` is what a
   camera draws, and in a season `gain`. `endurance`, `budget`, `longest_relay`, `without_handover`
   and `switching.cpp` turn charges into times, and must stay true of it.
2. Pass it in, through `ledger_of` in `scheduling/problem.py`, `bindings/ledger.cpp` and
   `_core.pyi`. No scheduling algorithm changes. The cause is one of two sorts:
   - A setting of the whole plan is a field of `Power`, in both `ledger.hpp` and `model/power.py`,
     and both `is_free` must count it. It is a keyword of `schedule`, `place`, `aim` and `simulate`,
     and a key in `io/project/keys.py`, which `io/project/conditions.py` reads and `cli/model.py`
     repeats in the commands that it suggests. `scheduling/plan.py` and
     `io/schedules/schedule_json.py` record it, under a new format.
   - A camera's own is a camera field, listed in `ENERGY`. If it costs something even where power is
     free, `problem_of`, beside `ledger_of`, must give the time that the battery then lasts, and so
     must `Network.to_graph`, `planning/goal.py`, and the rest of `place` and `aim` where they read
     `lifetime`. `verification/report.py` and `maps/web/main.js` must hand it on. A factor on all
     that a camera draws needs none of this: divide `lifetime` by it.
3. Give the verifier its own version, in `verification/batteries.py` and `seasons.py`; `claims.py`
   uses it too. The map draws a battery's curve in `maps/web/timetable.js`, and a browser test holds
   that to the ledger.
4. Test it in `cpp/tests/test_ledger.cpp`, against batteries drained step by step.
"""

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
