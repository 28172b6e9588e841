"""A site's boundary as the core reads it: rows of x0, y0, x1, y1 and side."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._tolerances import GATE_CLEARANCE, HALF_SEAM, SEAM_TRIM
from camfence.model.cameras import Cameras
from camfence.model.sites import Ring, Site, Strip

ENTRY, EXIT, START, END = range(4)


def boundary(site: Site) -> Floats:
    """The whole boundary. A ring has no start and no end."""
    if isinstance(site, Strip):
        return _strip_edges(site.entry, site.exit)
    return np.vstack([_edges(_closed(site.entry), ENTRY), _edges(_closed(site.exit), EXIT)])


def cut_open(site: Site, cameras: Cameras) -> Floats:
    """The boundary with a start and an end: a ring is slit along its seam."""
    if isinstance(site, Strip):
        return boundary(site)
    at_entry, at_exit = seam(site, cameras)
    return _strip_edges(_opened(site.entry, at_entry), _opened(site.exit, at_exit))


def seam(ring: Ring, cameras: Cameras) -> Floats:
    """A straight line across a ring, from entry to exit, where the cameras are many.

    A flow from one side of the seam round to the other bounds the lifetime. The bound is tightest,
    and the flow's paths are easiest to close, when the seam is far from the bottleneck.
    """
    import shapely

    entry, exit = shapely.LinearRing(ring.entry), shapely.LinearRing(ring.exit)
    # The odd offset keeps the candidates off the round positions where people put cameras.
    points = shapely.line_interpolate_point(exit, (np.arange(64) + 0.382) / 64, normalized=True)
    lines = shapely.shortest_line(entry, [*points, exit])
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
    # Trimmed at the exit, a good seam misses the exit altogether. The shortest line always does.
    trimmed = ends.copy()
    trimmed[:, 1] += SEAM_TRIM * (ends[:, 0] - ends[:, 1])
    clear = shapely.distance(shapely.linestrings(trimmed), exit) > SEAM_TRIM / 10 * shapely.length(
        lines
    )
    sample = slice(None, None, 1 + len(cameras) // 20_000)
    x, y, reach = cameras.x[sample], cameras.y[sample], cameras.range[sample]
    crowd = [
        np.count_nonzero(np.hypot(x - middle[0], y - middle[1]) < reach + width)
        for middle, width in zip(
            ends.mean(axis=1), [shapely.length(lines[-1])] * len(ends), strict=True
        )
    ]
    best: Floats = ends[np.argmax(np.where(clear, crowd, -1))]
    return best


def coarse_entry(site: Site) -> Floats:
    """The entry's edges, with detail dropped that is small beside the site's width."""
    import shapely

    points = site.entry if isinstance(site, Strip) else _closed(site.entry)
    detail = site.polygon.area / site.polygon.length / 100
    points = shapely.get_coordinates(shapely.LineString(points).simplify(detail))
    return _edges(points, ENTRY)


def gates(site: Site) -> Floats:
    """A strip's start and end, or a line across a ring, each led on to just outside the site."""
    import shapely

    if isinstance(site, Strip):
        lines = [site.start, site.end]
    else:
        across = shapely.shortest_line(*map(shapely.LinearRing, (site.entry, site.exit)))
        lines = [shapely.get_coordinates(across)]
    return np.array([[_beyond(site, a), a, b, _beyond(site, b)] for a, b in lines])


def _beyond(site: Site, corner: Floats) -> Floats:
    """A point close to a corner of the site, and clear of the site."""
    import shapely

    angles = np.radians(np.arange(0.5, 360, 5))
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    for step in 2.5 * GATE_CLEARANCE * 2.0 ** np.arange(40):
        around = corner + step * ways
        clearance = shapely.distance(site.polygon, shapely.points(around))
        if clearance.max() > GATE_CLEARANCE:
            break
    tip: Floats = around[clearance.argmax()]
    return tip


def _opened(loop: Floats, at: Floats) -> Floats:
    """A loop, anticlockwise, from just after the point `at` on it to just before."""
    import shapely

    if not shapely.LinearRing(loop).is_ccw:
        loop = loop[::-1]
    points = _closed(loop)
    run = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    cut = shapely.LineString(points).project(shapely.Point(at))
    run, points = np.concatenate([run[:-1], run + run[-1]]), np.vstack([loop, points])
    first, last = cut + HALF_SEAM, cut + run[len(loop)] - HALF_SEAM
    stops = np.concatenate([[first], run[(run > first) & (run < last)], [last]])
    return np.column_stack([np.interp(stops, run, points[:, axis]) for axis in (0, 1)])


def _closed(loop: Floats) -> Floats:
    return np.vstack([loop, loop[:1]])


def _edges(line: Floats, side: int) -> Floats:
    return np.column_stack([line[:-1], line[1:], np.full(len(line) - 1, side)])


def _strip_edges(entry: Floats, exit: Floats) -> Floats:
    start, end = np.array([entry[0], exit[0]]), np.array([entry[-1], exit[-1]])
    return np.vstack(
        [_edges(start, START), _edges(entry, ENTRY), _edges(end, END), _edges(exit, EXIT)]
    )
