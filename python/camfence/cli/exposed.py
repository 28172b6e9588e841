"""The thinnest place of a schedule, for `plan` and `verify`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from camfence._host import Progress
from camfence._tolerances import NO_EXPOSURE
from camfence.cli.text import coordinates, finite, places
from camfence.coverage.network import Network
from camfence.io.project.options import Options
from camfence.scheduling.plan import Schedule

if TYPE_CHECKING:
    from camfence.verification.exposure import Exposure

_WALK = 1.4
"""Metres a second."""
_MOST_WORK = 10_000
"""Cameras, summed over the shifts, up to which the exposure is measured unasked."""
_CORNERS_TO_A_CAMERA = 10
"""So many corners of the site and its solids cost each shift about as much as one camera."""


def add_exposure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exposure",
        action=argparse.BooleanOptionalAction,
        help="find the thinnest place (default: unless the plan is large)",
    )


@dataclass(frozen=True)
class Exposed:
    network: Network
    plan: Schedule
    found: Exposure | None
    is_too_large: bool = False

    @classmethod
    def of(cls, args: Options, network: Network, plan: Schedule, progress: Progress) -> Exposed:
        if args.exposure is False or not plan.shifts:
            return cls(network, plan, None)
        if args.exposure is None and _work(network, plan) > _MOST_WORK:
            return cls(network, plan, None, is_too_large=True)
        from camfence.verification.exposure import least_exposure

        return cls(network, plan, least_exposure(network, plan, progress))

    def facts(self) -> dict[str, object]:
        if (found := self.found) is None:
            return {"exposure": None}
        route = coordinates(self.network.site, found.route) if len(found.route) else []
        return {"exposure": {"length": finite(found.length), "shift": found.shift, "route": route}}

    def lines(self) -> Iterator[str]:
        speed, found = self.network.target.speed, self.found
        if self.is_too_large:
            yield "Exposure: not measured on so large a plan; --exposure finds its thinnest place"
            if not speed:
                yield "  A camera may miss anybody who moves; give --speed M/S and --trigger TIME"
        if found is None or found.length == math.inf:
            return
        (place,) = places(self.network.site, found._place[None])
        seen = max(found.length, NO_EXPOSURE)
        under = "under " * (found.length < NO_EXPOSURE)
        yield f"Exposure: {under}{_short(seen)} m in view, in shift {found.shift} near {place}"
        triggers = self.network.cameras.trigger
        awake = self.plan._shifts.cameras
        triggers = triggers[awake[(awake >= 0) & (awake < len(triggers))]]
        if not len(triggers) or (speed and triggers.all()):
            return
        if speed or not triggers.all():
            pace = speed or _WALK
            missed = f"At {pace:.3g} m/s, a trigger over {_short(seen / pace)} s"
        else:
            missed = f"Above {_short(seen / triggers.min())} m/s, a trigger of {triggers.min():g} s"
        cure = "a trigger for each camera" if speed else "--speed M/S"
        cure += " and --trigger TIME" * (not speed and not triggers.all())
        yield f"  {missed} may miss that intruder; give {cure}"


def _short(value: float) -> str:
    return np.format_float_positional(value, 3 if value >= 1 else 2, False, False, "-")


def _work(network: Network, plan: Schedule) -> float:
    import shapely

    corners = len(network.site.entry) + len(network.site.exit)
    if (obstacles := network.obstacles) is not None:
        solids = obstacles.shapes[obstacles.solid]
        within = shapely.STRtree(solids).query(network.site.polygon, "intersects")
        corners += int(shapely.get_num_coordinates(solids[within]).sum())
    return len(plan._shifts.cameras) + len(plan.shifts) * corners / _CORNERS_TO_A_CAMERA
