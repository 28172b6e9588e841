"""Where the candidates fail to join up, and why."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from camfence._arrays import Floats, Ints, Mask
from camfence._graphs import arcs, components
from camfence._messages import near
from camfence._tolerances import MAP_SAG
from camfence.footprints.loops import polygons_in
from camfence.model.sites import Ring
from camfence.planning.linked import SOLID, Linked
from camfence.planning.placing.problem import CannotPlaceError, Problem
from camfence.planning.stretches import Stations


class Frontier(NamedTuple):
    station: float
    """How far along the site a cluster of linked pieces gets."""
    pieces: Ints
    """Those that get about as far. None, if nothing touches the start."""
    centres: Floats
    spine: Ints
    """Pieces that join those to the cluster's other end."""


def frontiers(linked: Linked, usable: Mask, stations: Stations, scale: float) -> list[Frontier]:
    """The far end of each cluster in a row of them that leads from the start to the end."""
    count, centres = len(linked.aim), linked.centres
    links = linked.links[usable[linked.links].all(axis=1)]
    graph, cluster = arcs(count, links[:, 0], links[:, 1]), components(count, links)
    pieces = np.flatnonzero(usable & (linked.aim != SOLID))
    at = np.full(count, np.nan)
    at[pieces] = stations.of(centres[pieces])
    at[linked.end], at[linked.start] = stations.length, 0
    if linked.is_ring:
        _settle_at_seam(at, graph, linked, stations)
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, cluster[pieces], at[pieces])
    np.maximum.at(high, cluster[pieces], at[pieces])

    across = np.linspace(stations.start[0], stations.start[1], 9)
    at_start = Frontier(0.0, pieces[:0], across, pieces[:0])
    options = np.intersect1d(cluster[linked.start[usable[linked.start]]], cluster[pieces])
    ends = cluster[linked.end[usable[linked.end]]]
    found = [] if len(options) else [at_start]
    while len(options):
        best = options[np.argmax(high[options])]
        if best in ends:
            break
        own = pieces[cluster[pieces] == best]
        front = own[at[own] >= high[best] - scale]
        before = breadth_first_order(graph, own[np.argmin(at[own])], directed=False)[1]
        spine: set[int] = set()
        for piece in front[np.argsort(-at[front], kind="stable")[:30]].tolist():
            while piece >= 0 and piece not in spine:
                spine.add(piece)
                piece = int(before[piece])
        found.append(Frontier(high[best], front, centres[front], np.array(sorted(spine))))
        options = np.flatnonzero((low <= high[best] + 3 * scale) & (high > high[best] + scale))
    return found or [at_start]  # on a ring, the two ends miss each other at the seam


def _settle_at_seam(at: Floats, graph: csr_array, linked: Linked, stations: Stations) -> None:
    """A footprint's centre may lie across the seam from its piece, and so a whole lap away.

    Such a piece is moved to the side of the nearest linked piece whose station is sure.
    """
    length, seam = stations.length, shapely.LineString(stations.start)
    is_sure = ~np.isnan(at) & (linked.aim != SOLID)
    centres = shapely.points(linked.centres[is_sure])
    is_sure[is_sure] = ~shapely.dwithin(seam, centres, 2 * linked.footprints.reach.max(initial=0))
    is_sure[linked.start] = is_sure[linked.end] = True
    if not is_sure.any():
        return
    sure = np.flatnonzero(is_sure)
    nearest = dijkstra(graph, False, sure, True, unweighted=True, min_only=True)[2]
    apart = np.where(nearest < 0, 0, at - at[nearest.clip(0)])
    at[apart > length / 2], at[apart < -length / 2] = 0, length


def refusal(
    problem: Problem, linked: Linked, gap: Frontier, stations: Stations
) -> CannotPlaceError:
    shapes = linked.footprints.shapes(np.unique(linked.aim[gap.pieces]), MAP_SAG)
    # A camera at the front may also see ground beyond the gap, in a piece that hangs loose.
    parts = polygons_in(shapely.union_all(shapes))[0]
    corners = shapely.get_coordinates(parts[np.argsort(shapely.area(parts))[-1:]])
    at = stations.of(corners)
    at[at > gap.station + 2 * linked.footprints.reach.max(initial=0)] = -1  # back over the seam
    x, y = (corners[np.argmax(at)] if len(corners) else stations.start.mean(axis=0)).tolist()
    error = CannotPlaceError(
        f"the site stays open {near(problem.network.site, x, y)}: {_why(problem, x, y)}"
    )
    error.place = x, y
    return error


def _why(problem: Problem, x: float, y: float) -> str:
    network, here = problem.network, shapely.Point(x, y)
    reach = float(problem.model._reach[0])
    nearby = network.site.polygon.intersection(here.buffer(reach / 4))
    if network.terrain is not None:
        probes = shapely.get_coordinates(shapely.segmentize(nearby, reach / 20))
        if np.isnan(network.terrain.elevation_at(*probes.T)).any():
            return "the terrain has no data there; give terrain that covers the site"
    if (obstacles := network.obstacles) is not None:
        hiding = obstacles.shapes[~obstacles.solid & (obstacles.height > 0)]
        for block in shapely.get_parts(
            shapely.union_all(hiding[shapely.dwithin(hiding, here, 4 * reach)])
        ):
            line = shapely.LinearRing if isinstance(network.site, Ring) else shapely.LineString
            sides = (line(side) for side in (network.site.entry, network.site.exit))
            if block.intersects(nearby) and all(block.intersects(side) for side in sides):
                return (
                    "an obstacle spans the site, and an intruder may walk through it unseen; mark "
                    "it solid if nobody can, or draw the site round it"
                )
    if problem.spacing:
        spots = "add spots there, " * (problem.spots is not None)
        return (
            f"no camera that was tried closes it from {problem.spacing:g} m off the others; lower "
            f"the spacing, {spots}or use a model that sees further"
        )
    if problem.spots is not None:
        return "the spots do not reach it; add spots there, or use a model that sees further"
    return (
        "no camera that was tried sees across the gap; widen the site there, or use a model that "
        "is higher, sees further or has smaller errors"
    )
