"""A lifetime that no allowed headings beat.

`upper_bound` is the lower of two bounds, which hold for all allowed headings and not just those
tried.

- The lifetime if each camera saw its whole envelope, which is its view widened by its turn on both
  sides. Any allowed footprint lies within the envelope, which grows by 3 cm where it is drawn as a
  polygon. A camera on a wall has one for each side that it may face, from where it hangs to within
  5 mm.
- The sum of battery times footprint diameter, over k times the distance from start to end. A
  barrier's footprints span that distance. A ring uses perimeters, and solid obstacles rule this
  bound out.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from camfence._arrays import Floats, Ints
from camfence._tolerances import STAND_OFF
from camfence.coverage.coverage import overlaps_of
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.footprints.aims import Aims
from camfence.footprints.kinds import footprints_of
from camfence.model.sites import Ring
from camfence.planning.aiming.table import aims_at, is_hung, reach_of
from camfence.scheduling.packing import bound
from camfence.scheduling.packing.upper_bound import weighted_bound

_SIDES = 24
"""Headings at which a camera on a wall is hung, to find each side that it may look from."""


def upper_bound(network: Network, turn: Floats, k: int) -> float:
    return min(_by_envelopes(network, turn, k), _by_length(network, k))


def _by_envelopes(network: Network, turn: Floats, k: int) -> float:
    """If each camera saw at once all that it sees at any allowed heading."""
    camera, aims = _mounts(network, turn)
    cameras = network.cameras
    fov = np.minimum(aims.fov + 2 * turn[camera], 360)
    aims = replace(aims, heading=cameras.heading[camera], fov=fov)
    envelopes = footprints_of(network._ground, aims).from_outside()
    overlaps, is_closed = overlaps_of(envelopes, network._coverage.edges)
    if is_closed:
        return math.inf
    pieces = PieceGraph.of(*overlaps, isinstance(network.site, Ring))
    return bound(pieces, cameras.lifetime[camera], k)[0]


def _mounts(network: Network, turn: Floats) -> tuple[Ints, Aims]:
    """An aim for each camera, and one more for each other side of its wall that it may face."""
    own = network.cameras.heading
    hung = np.flatnonzero(is_hung(network) & (turn > 0))
    tried = own[hung, None] + turn[hung, None] * np.linspace(-1, 1, _SIDES + 1)
    camera = np.append(np.arange(len(own)), hung.repeat(_SIDES + 1))
    aims = aims_at(network, camera, np.append(own, tried))
    kept = list(range(len(own)))
    for nth, first in enumerate(hung.tolist()):
        sides = [first] if aims.range[first] else []
        for row in (len(own) + nth * (_SIDES + 1) + np.arange(_SIDES + 1)).tolist():
            apart = np.hypot(aims.x[sides] - aims.x[row], aims.y[sides] - aims.y[row])
            if aims.range[row] and (apart > STAND_OFF / 2).all():
                sides.append(row)
                kept.append(row)
    return camera[kept], aims[np.array(kept, dtype=np.int64)]


def _by_length(network: Network, k: int) -> float:
    """The footprints of a barrier span the site, and none spans more than its diameter."""
    site, cameras = network.site, network.cameras
    if network._ground.has_solids:
        return math.inf
    if isinstance(site, Ring):
        length = min(
            shapely.MultiPoint(side).convex_hull.length for side in (site.entry, site.exit)
        )
    else:
        length = shapely.LineString(site.start).distance(shapely.LineString(site.end))
    chord = np.maximum(1, 2 * np.sin(np.radians(cameras.fov.clip(max=180)) / 2))
    spans = reach_of(network) * chord + 0.01 + 2 * (network.resolution or 0)
    if isinstance(site, Ring):  # one footprint may hold several stretches of a loop
        spans = spans * math.pi
    return weighted_bound(cameras.lifetime, spans, k * length)
