"""The headings that a camera may be given, and their pieces and links."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camfence._arrays import Floats, Ints, Mask
from camfence._tolerances import SAME_ANGLE
from camfence.coverage.network import Network
from camfence.footprints.aims import Aims
from camfence.footprints.kinds import footprints_of
from camfence.model.cameras import RULES, Cameras
from camfence.model.mounting import mounting
from camfence.planning.linked import Linked
from camfence.planning.stretches import Stations, Stretches

Span = tuple[float, float]
"""A stretch's first and last station."""

WHOLE: Span = (-np.inf, np.inf)


def turned_by(old: Floats, new: Floats) -> Floats:
    """Degrees clockwise, from -180 to 180."""
    return (new - old + 180) % 360 - 180


def middle(headings: Floats, about: float) -> int:
    """Which of some headings has as many on either side. Its links are the least like slivers."""
    return int(np.argsort((headings - about + 180) % 360, kind="stable")[len(headings) // 2])


def can_turn(cameras: Cameras, turn: Floats) -> Mask:
    return (turn > 0) & (cameras.fov < 360) & (cameras.lifetime > 0)


def other_headings(
    own: Floats, turn: Floats, step: float, *, from_north: bool = True
) -> tuple[Ints, Floats]:
    """Multiples of `step` from a camera's own heading and from north, and its turn's limits.

    Each comes once, with its camera's place in `own`. The own heading is not among them.
    """
    steps, own, turn = np.arange(0, 360.0, step), own[:, None], turn[:, None].clip(0, 180)
    north = np.tile(steps, (len(own), int(from_north)))
    headings = np.hstack([north, own + steps, own - turn, own + turn]) % 360 % 360
    by = turned_by(own, headings)
    order = np.argsort(by, axis=1, kind="stable")
    by, headings = np.take_along_axis(by, order, 1), np.take_along_axis(headings, order, 1)
    wanted = (np.abs(by) <= turn + SAME_ANGLE) & (np.abs(by) > SAME_ANGLE)
    wanted[:, 1:] &= np.diff(by, axis=1) > SAME_ANGLE
    return np.nonzero(wanted)[0], headings[wanted]


def pointing(cameras: Cameras, camera: Ints, heading: Floats) -> Cameras:
    """A camera for each aim."""
    columns = {name: getattr(cameras, name)[camera] for name in RULES}
    return Cameras(**columns | {"heading": heading})


def with_headings(network: Network, headings: Floats) -> Network:
    return network.replace(heading=headings)


@dataclass(frozen=True, eq=False)
class Options:
    """Aims, with a camera and a heading for each. No link joins two aims of one camera."""

    camera: Ints
    heading: Floats
    linked: Linked


class Linker:
    """Links any aims of a network's cameras, on the whole site or on a stretch of it."""

    def __init__(self, network: Network) -> None:
        self.network, self._edges = network, network._coverage.edges
        self.is_ring = network._piece_graph.ring
        self.stations = Stations(self._edges)
        self.station = self.stations.of(np.column_stack([network.cameras.x, network.cameras.y]))
        """Each camera's."""

    @cached_property
    def stretches(self) -> Stretches:
        whole = Linked.of(self.network._footprints, self._edges, len(self.station))
        return Stretches(whole, self.stations)

    def apart(self, station: float) -> Floats:
        """How far along the site each camera is from a station: on a ring, the shorter way."""
        apart: Floats = np.abs(self.station - station)
        return np.minimum(apart, self.stations.length - apart) if self.is_ring else apart

    def within(self, span: Span) -> Ints:
        """The cameras that bear on a stretch."""
        if span == WHOLE:
            return np.arange(len(self.station))
        first, last = np.clip(span, 0, self.stations.length).tolist()
        half = (last - first) / 2
        return np.flatnonzero(self.apart(first + half) <= half + 1.5 * self.stretches.rim)

    def link(self, camera: Ints, heading: Floats, span: Span) -> Options:
        network = self.network
        cameras = pointing(network.cameras, camera, heading)
        aims = Aims.of(cameras, mounting(cameras, network.obstacles))
        footprints = footprints_of(network._ground, aims)
        linked = Linked.of(footprints, self._edges, len(aims))
        owner = np.append(camera, -1).astype(np.int32)[linked.aim]
        a, b = linked.links.T
        linked = linked.with_links((owner[a] != owner[b]) | (owner[a] < 0))
        if span != WHOLE:
            linked = self.stretches.ends(*span, linked)
        return Options(camera, heading, linked)
