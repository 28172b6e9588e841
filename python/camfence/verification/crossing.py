"""Whether some cameras leave a way across, sought first where one is expected.

A way between footprints that err outwards is surely open, and footprints that err inwards surely
close what they seem to. Between the two the answer is None: the planner may be right either way.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from camfence._arrays import Floats, Ints, Mask, Shapes
from camfence._host import Progress
from camfence._tolerances import ON_SIDE, VERIFIER_INSET, VERIFIER_MARGIN
from camfence.coverage.network import Network
from camfence.verification.footprints import OUTWARDS, Footprints, areas, merged
from camfence.verification.tiling import FreeSpace, Tiling

_FIRST_CAMERAS = 1_000
"""A search of much ground starts with the tiles that hold about this many cameras."""
_MOST_OVERLAPS = 60_000
"""Past about this many overlaps, most outlines lie under others, and tiles are the quicker way."""
_MOST_UNSURE = 2_000
"""Where nothing could be refuted, the search gives up at this many cameras, or as soon as the
unseen ground round the expected way is shut in."""


class _Inset(Footprints):
    """Footprints and solids so much smaller that the planner links any two that meet."""

    def __init__(self, network: Network, window: BaseGeometry | None = None) -> None:
        super().__init__(network, window)
        self.whole_solids = areas(shapely.buffer(self.whole_solids, -VERIFIER_MARGIN))[0]

    def whole(self, indices: Ints) -> Shapes:
        return np.asarray(shapely.buffer(super().whole(indices), -VERIFIER_INSET, quad_segs=2))


def is_exact(network: Network) -> bool:
    """Whether the planner misses no ground by more than the inset."""
    cameras = network.cameras
    is_inset = cameras.position_error.any() or (network.target.speed and cameras.trigger.any())
    return network.terrain is None and not (network.obstacles and is_inset)


def is_open(network: Network, awake: Mask, near: Ints, progress: Progress | None) -> bool | None:
    """Whether an intruder crosses with these cameras awake. Those `near` show where to look."""
    site, exact = network.site.polygon, is_exact(network)
    expected = Footprints(_part(network, near, None)) if len(near) else None
    for nth, window in enumerate(_windows(site, expected)):
        cameras = _reaching(network, awake, window)
        if not exact and nth and len(cameras) > _MOST_UNSURE:
            break
        local = _part(network, cameras, window)
        footprints = Footprints(local, window)
        crosses = _crosses_outlines(footprints) if local.obstacles and not local.terrain else None
        if crosses:
            return True
        if crosses is None:
            free = _free_space(footprints, progress)
            if free.crossing.any():
                return True
            if not exact and expected and not _leads_out(free, expected, window):
                break
        is_late = nth > 1 or window is site
        if exact and is_late and _free_space(_Inset(local, window), progress).crossing.any():
            return None
    return False if exact else None


def sure_links(network: Network, cameras: Ints) -> tuple[Ints, Ints, Ints]:
    """On a strip, the pairs of cameras that surely meet, and those at the start and the end.

    Only the largest piece of a footprint counts, so every path is a barrier.
    """
    footprints = _Inset(network)
    pieces, owner = areas(footprints.clipped(cameras))
    order = np.argsort(-shapely.area(pieces), kind="stable")
    largest = order[np.unique(owner[order], return_index=True)[1]]
    tree, whose = shapely.STRtree(pieces[largest]), cameras[owner[largest]]
    start, end = (whose[tree.query(side, "dwithin", ON_SIDE)] for side in footprints.ends)
    return whose[tree.query(pieces[largest], "intersects").T], start, end


def _leads_out(free: FreeSpace, expected: Footprints, window: BaseGeometry) -> bool:
    """Whether a way could go on past the window, from where it is expected."""
    boxes = shapely.box(*expected.boxes[expected.useful].T)
    is_near = shapely.intersects(shapely.union_all(boxes), free.cells)
    beyond = expected.site.difference(window)
    return bool(shapely.dwithin(beyond, free.cells[free.spread(is_near)], ON_SIDE).any())


def _windows(site: BaseGeometry, footprints: Footprints | None) -> Iterator[BaseGeometry]:
    """Ever more of the site round some footprints, and at last the site itself."""
    if footprints:
        boxes = footprints.boxes[footprints.useful]
        margin = np.median(footprints.reach) / 4
        while len(boxes):
            around = shapely.union_all(shapely.box(*(boxes + margin * OUTWARDS).T))
            window = merged(site.intersection(around))
            if window.area > site.area / 2:
                break
            parts = shapely.get_parts(window)
            sides = footprints.entry, footprints.exit
            if np.logical_and(*(shapely.dwithin(side, parts, ON_SIDE) for side in sides)).any():
                yield window
            margin *= 3
    yield site


def _spans(network: Network) -> Floats:
    """From each recorded position, the furthest that its footprint may lie once it is mounted."""
    cameras = network.cameras
    return np.asarray(
        cameras.range + 2 * cameras.position_error + 2 * (network.resolution or 0) + 1
    )


def _reaching(network: Network, awake: Mask, window: BaseGeometry) -> Ints:
    x, y, span = network.cameras.x, network.cameras.y, _spans(network)
    west, south, east, north = window.bounds
    boxed = (x + span >= west) & (x - span <= east) & (y + span >= south) & (y - span <= north)
    return np.flatnonzero(awake & boxed)


def _part(network: Network, cameras: Ints, window: BaseGeometry | None) -> Network:
    """Some cameras, and the obstacles that bear on them within a window. Nothing is linked."""
    obstacles = network.obstacles if window is not None else None
    if obstacles and window is not None:
        span = 2 * _spans(network)[cameras].max(initial=1)
        limits, boxes = np.add(window.bounds, span * OUTWARDS), shapely.bounds(obstacles.shapes)
        meets = ((boxes[:, :2] <= limits[2:]) & (boxes[:, 2:] >= limits[:2])).all(axis=1)
        obstacles = obstacles[np.flatnonzero(meets)] if meets.any() else None
    part = Network.__new__(Network)
    vars(part).update(
        {name: getattr(network, name) for name in ("site", "target", "terrain", "resolution")},
        cameras=network.cameras[cameras],
        obstacles=obstacles,
    )
    return part


def _in_window(footprints: Footprints) -> Ints:
    useful = np.flatnonzero(footprints.useful)
    boxes = shapely.box(*footprints.boxes[useful].T)
    return np.compress(shapely.intersects(footprints.site, boxes), useful)


def _crosses_outlines(footprints: Footprints) -> bool | None:
    """Whether a window is crossed, without drawing any polygon; None where that would be slower."""
    awake = _in_window(footprints)
    boxes = footprints.boxes[awake]
    depth = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1).sum() / footprints.site.area
    return footprints.scene.is_open(awake) if depth * len(awake) <= _MOST_OVERLAPS else None


def _free_space(footprints: Footprints, progress: Progress | None) -> FreeSpace:
    """All the unseen ground within a window, unless a part of it leads from entry to exit."""
    awake = _in_window(footprints)
    tiling = Tiling(footprints, awake)
    done = 0
    for tiles in tiling.emptiest(_FIRST_CAMERAS):
        if progress:
            progress("checking the bottleneck", done, len(tiling.tiles))
        free, done = tiling.free_space(awake, tiles), len(tiles)
        if free.crossing.any():
            break
    return free
