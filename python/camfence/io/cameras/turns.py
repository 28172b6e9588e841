"""How far each camera may be turned. It is a column of the file, but no field of `Cameras`.

`turn` is the most that `camfence aim` may turn a camera to either side of its heading: 0 to 180
degrees, as in `30`, `±30` or `0.5 rad`. `0`, `fixed`, `no` and `none` keep it as it is. A column
such as `pan range`, which may be the whole sweep, gets a note and is not used. `place` carries the
column over; `plan`, `verify` and `read_cameras` pass it over. In Python, give the limits to `aim`
as `turn`.
"""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._messages import option
from camfence.io.cameras import account
from camfence.io.tables.columns import Columns
from camfence.io.tables.quantities import read_numbers
from camfence.io.tables.values import parse_value

FREE = 180.0
_CURE = "give the most degrees to either side, from 0 (fixed) to 180 (free)"


def checked_turn(given: str) -> float:
    try:
        value = parse_value("turn", given)
    except ValueError as error:
        raise ValueError(f"{option('turn', given)} {error}") from None
    if not 0 <= value <= FREE:
        raise ValueError(f"{option('turn', given)} is out of bounds; {_CURE}")
    return value


def read_turns(columns: Columns) -> Floats | None:
    """Each row's, NaN where it is empty, or None without a column."""
    if "turn" not in columns.found:
        account.refuse_misspellings(columns, ["turn"])
        account.check_stand_in(columns, "turn", is_given=False)
        return None
    values, _ = read_numbers(columns, "turn")
    for at in np.flatnonzero((values < 0) | (values > FREE)).tolist():
        columns.fault([at], f"turn {values[at]:g} is out of bounds; {_CURE}")
    return values


def glance_at_turns(columns: Columns) -> Floats | None:
    """The same for a run that does not depend on them: no cell is a fault, and none is used."""
    if "turn" not in columns.found:
        return None
    faults, columns.faults = columns.faults, {}
    try:
        return read_numbers(columns, "turn")[0]
    except ValueError:
        return None
    finally:
        columns.faults = faults
        columns.read.pop("turn", None)
