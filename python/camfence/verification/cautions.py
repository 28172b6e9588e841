"""Where a check that passes proves less than it seems to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from camfence._messages import Caution, WeakInput, counted, listed, option
from camfence.coverage.network import Network
from camfence.model.clock import SECONDS
from camfence.scheduling.plan import Schedule

_LEAST_STEPS = 4
"""A range should span this many steps of the lattice on which terrain is sampled."""

_WIDEST_CELL = 5.0
"""Metres. A ditch or a bank that hides a person is no wider, so larger cells smooth it away."""

_LEAST_MAPPED, _MOST_UNMAPPED = 8, 0.25
"""Fewer obstacles than this are drawn by hand, and are expected to leave much of a site open."""

_SAME_POST = 0.01
"""Metres, and degrees."""


def is_coarse(network: Network) -> bool:
    return _shortest_range(network) < _LEAST_STEPS * (network.resolution or 0)


def _shortest_range(network: Network) -> float:
    return float(network.cameras._least_reach.min(initial=np.inf))


def of_network(network: Network, *, is_placed: bool = False) -> Iterator[Caution]:
    """Cameras that have just been placed coincide on purpose."""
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
    yield from _of_obstacles(network)
    if not is_placed:
        yield from _of_twins(network)
    cameras = network.cameras
    if network.target.speed and (count := int((cameras.trigger == 0).sum())):
        yield (WeakInput if count == len(cameras) else Caution)(
            f"the speed changes nothing for {counted(count, 'camera')} with a trigger of 0; give "
            f"the time that a camera needs, as with {option('trigger', 0.5)}"
        )


def _of_obstacles(network: Network) -> Iterator[Caution]:
    """Whatever went wrong with their file, it may show in where they are."""
    import shapely

    if (obstacles := network.obstacles) is None:
        return
    if not len(obstacles):
        yield Caution(
            "no obstacle is near the site, so it is planned as open ground; check their file"
        )
    elif len(obstacles) >= _LEAST_MAPPED:
        reach = float(network.cameras.range.max(initial=0))
        west, south, east, north = shapely.total_bounds(obstacles.shapes)
        mapped, site = (
            shapely.box(west - reach, south - reach, east + reach, north + reach),
            network.site.polygon,
        )
        if (share := site.difference(mapped).area / site.area) > _MOST_UNMAPPED:
            yield Caution(
                f"the obstacles cover only part of the site, and {share:.0%} of it is planned as "
                "open ground; check that their file takes in all of it"
            )


def _of_twins(network: Network) -> Iterator[Caution]:
    cameras = network.cameras
    # Sorting on one number is quick, and only its ties need a closer look.
    order = np.argsort(cameras.x, kind="stable")
    is_tied = np.diff(cameras.x[order]) <= _SAME_POST
    near = order[np.append(is_tied, False) | np.append(False, is_tied)] if len(order) else order
    heading = np.where(cameras.fov[near] < 360, cameras.heading[near] % 360, -1)
    poses = np.column_stack([cameras.x[near], cameras.y[near], cameras.height[near], heading])
    poses = np.round(poses / _SAME_POST)
    order = np.lexsort(poses.T)
    if len(same := np.flatnonzero((np.diff(poses[order], axis=0) == 0).all(axis=1))):
        pair = cameras.id[np.sort(near[order[same[0] : same[0] + 2]])].tolist()
        yield Caution(
            f"cameras coincide in place, height and heading, as {listed(pair)} do "
            f"({counted(len(same), 'repeat')}); if one camera is listed twice, delete a row"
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
