"""The survey errors, obstacles, speed and night that a saved schedule was planned with.

The obstacles' digest is the sums of their lengths, areas, centroids (x and y, from the site's),
known heights and solid lengths, compared to 0.01 or one part in ten million. `read_schedule`
refuses a `Network` with smaller errors, triggers or night powers, longer night ranges, a lower
speed or fewer obstacles, and tells `report` of any other difference in the obstacles. Larger errors
are allowed, as are obstacles for a plan made without.

A file that contradicts itself, as with an `upper_bound` below its lifetime, is refused. `camfence
verify` checks at the file's `resolution`, with a caution if that is coarser than the default. If it
is also over a quarter of a camera's range, the check is at the default.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from camfence._messages import Caution, RiskyAssumption, counted, listed, option, quoted
from camfence._tolerances import DIGEST_WITHIN, OPTIMAL_WITHIN, SAVED_WITHIN
from camfence.coverage.network import OBSTACLES_NEAR, Network
from camfence.model.cameras import ERRORS, OPTIONAL
from camfence.scheduling.plan import Schedule
from camfence.verification.cautions import is_coarse

_ALLOWANCES = dict.fromkeys(ERRORS, "errors or larger ones") | {
    "trigger": "triggers or larger ones",
    "night_range": "night ranges or shorter ones",
    "night_power": "night powers or larger ones",
}
"""The camera fields whose default is the easiest case, so that leaving one out loosens a check."""


def conditions(network: Network, plan: Schedule) -> dict[str, Any]:
    """Nothing for exact cameras on open ground. An error is one number, or one for each id."""
    found: dict[str, Any] = {}
    cameras, used = network.cameras, np.unique(plan._shifts.cameras)
    is_eroded = network._footprints.erosion.any()
    for name in _ALLOWANCES:
        values = getattr(cameras, name)
        if cameras._has(name) and (is_eroded or name != "trigger"):
            rows = used[values[used] < np.inf]
            each = dict(zip(cameras.id[rows].tolist(), values[rows].tolist(), strict=True))
            found[name] = each if (values != values[0]).any() else float(values[0])
    if is_eroded:
        found["speed"] = network.target.speed
    if network.obstacles is not None and len(network.obstacles):
        within = min(float(cameras.range.max(initial=0)), OBSTACLES_NEAR)
        found["obstacles"] = _record(network, within)
    return found


def _record(network: Network, within: float) -> dict[str, Any]:
    """The digest is of sums, compared with a tolerance: a hash would differ with a last bit."""
    import shapely

    assert network.obstacles is not None
    site = network.site.polygon
    near = network.obstacles[shapely.dwithin(site, network.obstacles.shapes, within)]
    middles = shapely.get_coordinates(shapely.centroid(near.shapes)) - site.centroid.coords[0]
    lengths, known = shapely.length(near.shapes), np.isfinite(near.height)
    heights = np.minimum(near.height[known], 1e6)
    terms = lengths, shapely.area(near.shapes), *middles.T, heights, lengths[near.solid]
    return {
        "within": within,
        "count": len(near),
        "unknown_height": int((~known).sum()),
        "solid": int(near.solid.sum()),
        "digest": [round(float(values.sum()), 3) for values in terms],
    }


def _is_number(value: Any, least: float = 0) -> bool:
    return type(value) in (int, float) and least <= value < 1e308


def malformed(document: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each bad key, and what it should hold."""
    if not _is_number(document.get("speed", 0)):
        yield "speed", "metres a second, 0 or more"
    for name in _ALLOWANCES:
        stated = document.get(name, 0)
        if not all(map(_is_number, stated.values() if isinstance(stated, dict) else [stated])):
            yield name, "a number, 0 or more, or one for each id"
    if (stated := document.get("obstacles")) is not None and not (
        isinstance(stated, dict)
        and all(_is_number(stated.get(k)) for k in ("within", "count", "unknown_height", "solid"))
        and isinstance(stated.get("digest"), list)
        and len(stated["digest"]) == 6
        and all(_is_number(value, -1e308) for value in stated["digest"])
    ):
        yield "obstacles", "the record that was saved with the plan"


def smaller_allowances(
    document: Mapping[str, Any], network: Network, plan: Schedule
) -> Iterator[tuple[str, str]]:
    """Each allowance that is smaller here than was planned with, and the cure."""
    cameras, speed = network.cameras, document.get("speed", 0)
    if network.target.speed < speed * (1 - SAVED_WITHIN):
        yield (
            f"was planned for a speed of {speed:g} m/s, which is {network.target.speed:g} here",
            f"give the same or more, as with {option('speed', speed)}, and the same triggers",
        )
    for name, wanted in _ALLOWANCES.items():
        stated, errors = document.get(name), getattr(cameras, name)
        if stated is None:
            continue
        for at in np.unique(plan._shifts.cameras).tolist():
            planned = stated
            if isinstance(stated, dict):
                planned = stated.get(cameras.id[at], OPTIONAL[name])
            less, more = (
                (planned, cameras._reach[at]) if name == "night_range" else (errors[at], planned)
            )
            if less < more * (1 - SAVED_WITHIN):
                yield (
                    f"was planned with a {name} of {planned:g} for camera "
                    f"{quoted(cameras.id[at])}, which has {errors[at]:g} here",
                    f"give the same {wanted}, as with {option(name, planned)}",
                )
                break


def other_obstacles(name: str, document: Mapping[str, Any], network: Network) -> Iterator[str]:
    """Refuses fewer obstacles than were planned with, and cautions of any other difference."""
    if (stated := document.get("obstacles")) is None:
        return
    if network.obstacles is None or not len(network.obstacles):
        raise ValueError(f"{name} was planned among obstacles; give the same {option('obstacles')}")
    found = _record(network, stated["within"])
    if found["count"] < stated["count"]:
        raise ValueError(
            f"{name} was planned among {counted(stated['count'], 'obstacle')} near the site, and "
            f"there are {found['count']:,} here; give them all, or plan again"
        )
    pairs = zip(found["digest"], stated["digest"], strict=True)
    if any(found[key] != stated[key] for key in ("count", "unknown_height", "solid")) or not all(
        math.isclose(*pair, rel_tol=DIGEST_WITHIN, abs_tol=0.01) for pair in pairs
    ):
        yield RiskyAssumption(
            f"{name} was planned among other obstacles ({stated['count']:,} near the "
            f"site, {stated['unknown_height']:,} of unknown height, {stated['solid']:,} solid); "
            "a check holds for those given here"
        )


def taken_on_trust(name: str, network: Network, plan: Schedule) -> Iterator[str]:
    """What a file's resumptions excuse, so that it cannot loosen its own check unnoticed."""
    cameras = network.cameras
    for nth, resumption in enumerate(plan.resumptions):
        before = plan._replaced(resumptions=plan.resumptions[:nth])
        modelled = before._charges(network, resumption.at)
        modelled[list(resumption.repaired)] = cameras.lifetime[list(resumption.repaired)]
        raised = [
            cameras.id[camera]
            for camera, charge in resumption.remaining.items()
            if charge > modelled[camera] + OPTIMAL_WITHIN * cameras.lifetime[camera]
        ]
        if raised:
            yield RiskyAssumption(
                f"{name} states that at time {resumption.at:g} there was more battery "
                f"than the plan had left in {listed(raised)}; that is taken on trust"
            )
    for outage in plan.outages:
        if outage.start < min(outage.end, plan.lifetime) and not outage.barriers:
            yield RiskyAssumption(
                f"{name} leaves the site open from {outage.start:g} to {outage.end:g}"
            )


def at_safe_resolution(name: str, network: Network) -> tuple[Network, list[str]]:
    """For a network at a file's own resolution, which sets the gaps that its check overlooks."""
    from camfence.footprints.viewsheds import default_resolution

    if network.terrain is None or network.resolution is None:
        return network, []
    site, cameras, terrain = network.site, network.cameras, network.terrain
    usual = default_resolution(terrain, cameras, site)
    if network.resolution <= usual * (1 + SAVED_WITHIN):
        return network, []
    stated = f"{name} states a resolution of {network.resolution:g} m"
    if not is_coarse(network):
        cure = f"{option('resolution', usual)} is the usual check"
        return network, [RiskyAssumption(f"{stated}, so gaps that wide go unnoticed; {cure}")]
    finer = Network(site, cameras, network.target, terrain, usual, obstacles=network.obstacles)
    return finer, [Caution(f"{stated}, too coarse for these ranges; it is checked at {usual:g} m")]
