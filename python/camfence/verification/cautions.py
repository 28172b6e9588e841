"""Where a check that passes proves less than it seems to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from camfence._messages import Caution, WeakInput, counted, option
from camfence.coverage.network import Network
from camfence.model.season import SECONDS
from camfence.scheduling.plan import Schedule

_LEAST_STEPS = 4
"""A range should span this many steps of the lattice on which terrain is sampled."""

_WIDEST_CELL = 5.0
"""Metres. A ditch or a bank that hides a person is no wider, so larger cells smooth it away."""


def is_coarse(network: Network) -> bool:
    return _shortest_range(network) < _LEAST_STEPS * (network.resolution or 0)


def _shortest_range(network: Network) -> float:
    return float(network.cameras._least_reach.min(initial=np.inf))


def of_network(network: Network) -> Iterator[Caution]:
    if is_coarse(network):
        yield Caution(
            f"gaps up to {network.resolution:g} m wide go unnoticed, which is much beside a range "
            f"of {_shortest_range(network):g} m; give a finer {option('resolution')}"
        )
    if (
        network.terrain is not None
        and (cell := max(network.terrain.cell_size)) > _WIDEST_CELL * 1.01
    ):
        yield WeakInput(
            f"the terrain's cells of {cell:.3g} m cannot show a ditch or a bank that hides a "
            f"person, however finely they are sampled; give cells of {_WIDEST_CELL:g} m or less"
        )
    cameras = network.cameras
    if network.target.speed and (count := int((cameras.trigger == 0).sum())):
        yield (WeakInput if count == len(cameras) else Caution)(
            f"the speed changes nothing for {counted(count, 'camera')} with a trigger of 0; give "
            f"the time that a camera needs, as with {option('trigger', 0.5)}"
        )


def of_triggers(network: Network) -> Iterator[Caution]:
    """For a result that comes with no exposure, which would tell of this."""
    if network.cameras._has("trigger") and not network.target.speed:
        yield Caution(f"a trigger changes nothing without a speed; give {option('speed', 1.4)}")


def of_changes(network: Network, plan: Schedule, unit: str | None = None) -> Iterator[Caution]:
    """For a plan that is said to stop an intruder who waits. `unit` is that of its times."""
    if not network.target.speed or len(plan.shifts) < 2:
        return
    trigger = float(network.cameras.trigger.max(initial=0))
    if trigger and plan.handover * SECONDS.get(unit or "", 1e300) < trigger:
        yield Caution(
            "a crossing that is timed to a change of shift may give neither shift long enough to "
            f"trigger; add {trigger:g} s to the {option('handover')}"
        )


def never_closed(plan: Schedule) -> str | None:
    """Why a schedule has no barrier at any time, if it has none. It claims none, so it is ok."""
    if not plan._end:
        return "its lifetime is 0, so there is no barrier"
    if not plan._standing[plan._shifts.durations > 0].any():
        return "it is open throughout, so there is no barrier"
    return None


def of_plan(plan: Schedule) -> Iterator[Caution]:
    if why := never_closed(plan):
        yield Caution(f"the schedule guards nothing: {why}")
    elif plan.season and not plan.season._is_lasted(plan.lifetime):
        yield Caution(
            f"the schedule ends at {plan.lifetime:g}, before its season does at "
            f"{plan.season.duration:g}"
        )
    for outage in plan.outages:
        if outage.end > outage.start and not outage.barriers:
            yield Caution(f"the site is open from {outage.start:g} to {outage.end:g}")
