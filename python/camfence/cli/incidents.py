"""`--failures`, `--repair`, `--loss` and `--delay`: what goes wrong in service."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from camfence._messages import option
from camfence.cli.text import number
from camfence.io.project.options import Options
from camfence.io.project.values import duration, share_in
from camfence.io.tables.units import TIMES
from camfence.model.clock import SECONDS

_PERIODS = SECONDS | {"months": 365 * SECONDS["days"] / 12, "years": 365 * SECONDS["days"]}
"""A rate is never exact, so here a month and a year may have a length."""


class Incidents(NamedTuple):
    """Keywords of `simulate`."""

    failures: float
    repair: float
    loss: float
    delay: float

    @classmethod
    def read(cls, args: Options, unit: str | None) -> Incidents:
        loss = 0.0 if args.loss is None else share_in(args.loss)
        if not 0 <= loss <= 1:
            raise ValueError(
                f"{option('loss', args.loss)} is no share from 0 to 1; write it as in 0.2 or 20%"
            )
        return cls(
            0.0 if args.failures is None else _rate(args.failures, unit),
            math.inf if args.repair in (None, "never") else duration("repair", args.repair, unit),
            loss,
            0.0 if args.delay is None else duration("delay", args.delay, unit),
        )

    def lines(self, unit: str | None) -> Iterator[str]:
        back = "never" if self.repair == math.inf else f"after {number(self.repair, unit)}"
        if self.failures:
            period = number(1 / self.failures, unit)
            yield f"A camera fails once in {period}, and is repaired {back}"
        else:
            yield "No camera fails; give --failures RATE and --repair TIME"
        if self.loss or self.delay:
            yield f"Messages take {number(self.delay, unit)}, and agents miss {100 * self.loss:g}%"


def _rate(text: str, unit: str | None) -> float:
    typed = option("failures", text)
    amount, slash, period = text.partition("/")
    rate, name = share_in(amount), TIMES.get(period.strip().lower())
    if not 0 <= rate < math.inf or (slash and name is None):
        raise ValueError(f"{typed} is no rate; write it as in 10%/year")
    if name is None:
        if unit and rate:  # a share of a year, taken for a share of a day, would be far out
            raise ValueError(f"{typed} names no period; write it as in {text}/year")
        return rate
    if unit is None:
        raise ValueError(
            f"{typed} is in {name}, but the lifetimes have no unit; name it with --time-unit"
        )
    return rate * _PERIODS[unit] / _PERIODS[name]
