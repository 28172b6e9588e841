"""A roster: a row for each stretch that a camera is awake."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from camfence._messages import option
from camfence.io.tables.delimited import open_for_spreadsheet, write_rows
from camfence.model.clock import Clock, Rounding
from camfence.scheduling.plan import Schedule

_Cell = TypeVar("_Cell")


def on_the_clock(clock: Clock, time: float, rounding: Rounding) -> datetime:
    """For a clock with a start. A roster must hold every one of its times."""
    if (date := clock.date(time, rounding)) is None:
        beyond = "past the year 9999" if time >= 0 else "before the year 1"
        raise ValueError(
            f"the schedule runs {beyond}; check {option('time_unit')}, "
            f"or leave out {option('start')}"
        )
    return date


def stretches(
    plan: Schedule, cell: Callable[[float, Rounding], _Cell]
) -> Iterator[tuple[int, _Cell, _Cell | None, float]]:
    """Each one's camera, wake, sleep and length, by camera and then by time.

    `cell` writes a time. Times round outwards, so that shifts never part.
    """
    roster, times = plan._roster, plan._times.tolist()
    # Many cameras wake for one shift, and writing a time is slow.
    by_shift = np.zeros(len(times))
    by_shift[roster.first] = roster.wake
    early = by_shift.tolist()
    wakes = [cell(time, math.floor) for time in early]
    sleeps = [None if time == math.inf else cell(time, math.ceil) for time in times]
    for camera, first, last in zip(*(column.tolist() for column in roster[:3]), strict=True):
        yield camera, wakes[first], sleeps[last], times[last] - early[first]


def write_roster(path: Path, ids: Any, plan: Schedule, clock: Clock) -> None:
    def text(time: float, rounding: Rounding) -> str:
        return on_the_clock(clock, time, rounding).isoformat(" ") if clock.start else _number(time)

    rows = (
        (ids[camera], wake, sleep or "", _number(length))
        for camera, wake, sleep, length in stretches(plan, text)
    )
    stamp = f" ({clock.unit})" if clock.unit else ""
    header = ["id", *(name + ("" if clock.start else stamp) for name in ("wake", "sleep"))]
    with open_for_spreadsheet(path, ids) as file:
        write_rows(file, [*header, f"duration{stamp}"], rows, path.suffix.lower())


def _number(time: float) -> str:
    return "" if time == math.inf else f"{time:.15g}"
