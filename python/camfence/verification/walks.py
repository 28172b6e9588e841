"""Routes over unseen ground that keep clear of the footprints.

The ground is cut into triangles, and a route runs between the midpoints of their edges, so it
cannot leave the ground however narrow a gap is.
"""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._tolerances import NOT_ZERO, ON_SIDE
from camfence.verification.footprints import Footprints, merged
from camfence.verification.tiling import FreeSpace, components

_VERTICES = 30_000
"""Past this many, a route is sought only along the fewest cells that lead there."""


def walk(
    footprints: Footprints,
    free: FreeSpace,
    cells: Mask,
    source: Floats | None,
    goal: Floats | None,
) -> Floats:
    """A route within some cells from a point, or else the entry, to a point, or else the exit."""
    ground = _corridor(free, cells, source, goal)
    return walk_within(ground, footprints.entry, footprints.exit, source, goal)


def walk_within(
    ground: BaseGeometry,
    entry: BaseGeometry,
    exit: BaseGeometry,
    source: Floats | None,
    goal: Floats | None,
) -> Floats:
    """The same, over any polygons."""
    # Vertices along straight sides give the triangles, and so the route, room to bend.
    ground = shapely.segmentize(ground, ground.length / 400)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(ground))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    _, vertex = np.unique(corners @ np.array([1, 1j]), return_inverse=True)
    vertex = vertex.reshape(-1, 4).astype(np.int64)
    keys = np.minimum(vertex[:, :3], vertex[:, 1:]) << 32 | np.maximum(vertex[:, :3], vertex[:, 1:])
    _, first, edge, uses = np.unique(
        keys.ravel(), return_index=True, return_inverse=True, return_counts=True
    )
    edge = edge.reshape(-1, 3)
    lines = np.stack([corners[:, :3], corners[:, 1:]], axis=2).reshape(-1, 2, 2)[first]
    points = lines.mean(axis=1)
    pairs: Ints = np.column_stack([edge.ravel(), np.roll(edge, 1, axis=1).ravel()])

    rim = np.flatnonzero(uses == 1)
    on_entry, on_exit = (
        rim[shapely.dwithin(side, shapely.points(points[rim]), ON_SIDE)] for side in (entry, exit)
    )
    borders = np.setdiff1d(rim, np.concatenate([on_entry, on_exit]))
    tree = shapely.STRtree(np.asarray(shapely.linestrings(lines[borders])))
    usable = uses > 1
    ends = []
    for point, on_side, side in (
        (source, on_entry, entry),
        (goal, on_exit, exit),
    ):
        if point is None and len(on_side):
            usable[on_side] = True
            ends.append(on_side)
            continue
        if point is None:  # the ground meets that side at a corner only
            point = shapely.get_coordinates(shapely.shortest_line(ground, side))[0]
        around = edge[np.argmin(shapely.distance(triangles, shapely.Point(point)))]
        pairs = np.vstack([pairs, np.column_stack([around, np.full(3, len(points))])])
        ends.append(np.array([len(points)]))
        points, usable = np.vstack([points, point]), np.append(usable, True)

    pairs = pairs[usable[pairs].all(axis=1)]
    room = np.zeros(len(points))
    room[usable] = _room(tree, shapely.points(points[usable]))
    # Round a point that is given, the route has no choice of gap.
    choice = np.where(np.arange(len(points)) < len(lines), room, np.inf)
    pairs = _widest(pairs, choice[pairs].min(axis=1), len(points), *ends)
    length = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    cost = length / np.sqrt(room[pairs].min(axis=1) + NOT_ZERO)
    path = _shortest(pairs, cost, len(points), *ends)
    return _straightened(points[path], room[path], tree, ground)


def _corridor(
    free: FreeSpace, cells: Mask, source: Floats | None, goal: Floats | None
) -> BaseGeometry:
    """The ground to search, in one geometry."""
    if shapely.get_num_coordinates(free.cells[cells]).sum() > _VERTICES:
        chosen = np.flatnonzero(cells)
        ends = [
            chosen[side[chosen]]
            if point is None
            else chosen[[np.argmin(shapely.distance(free.cells[chosen], shapely.Point(point)))]]
            for point, side in ((source, free.at_entry), (goal, free.at_exit))
        ]
        joins = free.joins[cells[free.joins[:, 0]]]
        cells = np.zeros_like(cells)
        cells[_shortest(joins, np.ones(len(joins)), len(cells), *ends)] = True
    return merged(shapely.union_all(free.cells[cells]))


def _room(borders: shapely.STRtree, shapes: Shapes) -> Floats:
    """The distance to the nearest border. A ring without cameras has none."""
    if not len(borders.geometries):
        return np.ones(len(shapes))
    return borders.query_nearest(shapes, return_distance=True, all_matches=False)[1]


def _widest(pairs: Ints, width: Floats, count: int, sources: Ints, goals: Ints) -> Ints:
    """The pairs nearly as wide as the narrowest one on the widest route."""
    levels = np.unique(width)
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high + 1) // 2
        label = components(count, *pairs[width >= levels[middle]].T)
        if np.isin(label[sources], label[goals]).any():
            low = middle
        else:
            high = middle - 1
    return np.compress(width >= 0.9 * levels[low], pairs, axis=0)


def _shortest(pairs: Ints, cost: Floats, count: int, sources: Ints, goals: Ints) -> Ints:
    graph = csr_array(
        (cost + NOT_ZERO / 1000, tuple(pairs.T.astype(np.int32))), shape=(count, count)
    )
    distance, before, _ = dijkstra(
        graph, directed=False, indices=sources, return_predecessors=True, min_only=True
    )
    path = [goals[np.argmin(distance[goals])]]
    if distance[path[0]] == np.inf:
        raise RuntimeError("the unseen ground came apart in rounding; please report this site")
    while before[path[-1]] >= 0:
        path.append(before[path[-1]])
    return np.array(path[::-1])


def _straightened(
    points: Floats, room: Floats, borders: shapely.STRtree, ground: BaseGeometry
) -> Floats:
    """Skip the points whose shortcut has nearly as much room as the way that it replaces."""
    inside = shapely.buffer(ground, ON_SIDE, quad_segs=1)
    shapely.prepare(inside)
    kept = [0]
    while (at := kept[-1]) < len(points) - 1:
        left = len(points) - 1 - at
        ahead = at + np.unique(np.geomspace(1, left, 24).round().astype(int))
        cuts = shapely.linestrings([(points[at], points[to]) for to in ahead])
        needed = 0.9 * np.minimum.accumulate(room[at:])[ahead - at]
        good = shapely.covers(inside, cuts) & (_room(borders, cuts) >= needed)
        kept.append(int(ahead[good].max(initial=at + 1)))
    return points[kept]
