"""A site and its cameras, in the words of a summary."""

from __future__ import annotations

import math

from camfence._arrays import Floats
from camfence._messages import counted, quoted
from camfence.cli.text import number
from camfence.coverage.network import Network
from camfence.io.geo import crs as frames
from camfence.model.cameras import ERRORS
from camfence.model.mounting import Mount
from camfence.model.power import Power
from camfence.model.sites import Ring, Site, direction
from camfence.planning.blind import CAUSES, Blind

_MOUNTS = {
    Mount.WALL: "on a wall",
    Mount.ROOF: "on a roof",
    Mount.INDOORS: "indoors (blind)",
    Mount.ASTRIDE: "astride a wall (blind)",
}


def obstacle_counts(network: Network) -> dict[str, int]:
    if (obstacles := network.obstacles) is None:
        return {}
    mount = network._mounting.mount
    return {
        "obstacle_count": len(obstacles),
        "unknown_height_count": int((obstacles.height == math.inf).sum()),
        "solid_count": int(obstacles.solid.sum()),
        **{f"{kind.name.lower()}_count": int((mount == kind).sum()) for kind in _MOUNTS},
    }


def largest_errors(network: Network) -> dict[str, float]:
    largest = {f"max_{n}": float(getattr(network.cameras, n).max(initial=0)) for n in ERRORS}
    return largest if any(largest.values()) else {}


def no_error(network: Network) -> list[str]:
    if largest_errors(network):
        return []
    return [
        "The plan allows for no error in the survey; give --position-error M and "
        "--heading-error DEG"
    ]


def describe(network: Network) -> list[str]:
    site, blind = network.site, len(network.blind)
    ground = "flat"
    if network.terrain is not None:
        cell = max(network.terrain.cell_size)
        ground = f"on terrain at {network.resolution:g} m (cells of {cell:.3g} m)"
    frame = f", in {frames.describe(site.crs)}" if site.crs else ""
    sees = "none is" if not blind else "1 is" if blind == 1 else f"{blind:,} are"
    kind = type(site).__name__.lower()
    lines = [
        f"Site: a {kind} {site._size}, {ground}{frame}; entry {_entry(site)}",
        f"Cameras: {len(network.cameras):,}, with {counted(network.link_count, 'link')}; "
        f"{sees} blind" + " (seeing nothing of the site)" * bool(blind),
    ]
    if counts := obstacle_counts(network):
        lines.append(
            f"Obstacles: {counts['obstacle_count']:,}, with {counts['unknown_height_count']:,} of "
            f"unknown height (taken as infinite) and {counts['solid_count']:,} solid"
        )
        mounts = ((counts[f"{kind.name.lower()}_count"], words) for kind, words in _MOUNTS.items())
        if placed := [f"{count:,} {words}" for count, words in mounts if count]:
            lines.append(f"Cameras at obstacles: {', '.join(placed)}")
    if largest_errors(network):
        position, heading = (_largest(getattr(network.cameras, name)) for name in ERRORS)
        lines.append(f"Errors allowed for: {position} m in position, {heading} degrees in heading")
    if network._footprints.erosion.any():
        lines.append(
            f"Intruder allowed for: up to {network.target.speed:.3g} m/s, in view for a trigger of "
            f"{_largest(network.cameras.trigger)} s"
        )
    return lines


def power_line(power: Power, time_unit: str | None) -> str:
    if power.is_free:
        return "Sleeping and waking are taken as free; give --standby SHARE and --handover TIME"
    standby = f"a standby of {100 * power.standby:g}%" if power.standby else "no standby"
    handover = f"a handover of {number(power.handover, time_unit)}"
    return f"Allowed for: {standby} and {handover if power.handover else 'no handover'}"


def blind_line(network: Network, blind: Blind) -> str:
    first = network.cameras[blind.cameras[0]]
    example = quoted(network.cameras.id[blind.cameras[0]])
    if blind.cause in ("too_high", "too_low"):
        example += f" at {first.height[0]:g} m, with a range of {round(first.range[0], 2):g} m"
    count = len(blind.cameras)
    such = "such as " * (count > 1)
    return f"Blind: {counted(count, 'camera')} {CAUSES[blind.cause][0]} ({such}{example})"


def _entry(site: Site) -> str:
    if isinstance(site, Ring):
        return "from outside" if direction(site) == "inward" else "from inside"
    east, north = site.entry[0] - site.exit[0] + site.entry[-1] - site.exit[-1]
    side = f"on the {direction(site).partition('-')[0]}"
    # A strip that turns by more than a right angle has no one side of the compass.
    if (site.entry[0] - site.exit[0]) @ (site.entry[-1] - site.exit[-1]) <= 0:
        return f"{side}, seen from the start"
    points = "north north-east east south-east south south-west west north-west"
    return f"from the {points.split()[round(math.degrees(math.atan2(east, north)) / 45) % 8]}"


def _largest(values: Floats) -> str:
    return "up to " * bool(values.min() < values.max()) + f"{values.max():g}"
