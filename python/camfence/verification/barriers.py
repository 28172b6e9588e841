"""Finding the lists of cameras that are no barrier."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array

from camfence._arrays import Indices
from camfence._host import Progress
from camfence._messages import near
from camfence._tolerances import ON_SIDE
from camfence.verification.chains import pair_keys, proven
from camfence.verification.footprints import Footprints, areas
from camfence.verification.tiling import Tiling, components

if TYPE_CHECKING:
    from camfence.coverage.graph import Graph
    from camfence.coverage.network import Network
    from camfence.scheduling.plan import Schedule


class Gap(NamedTuple):
    """Why a list of cameras is no barrier."""

    why: str
    cameras: tuple[int, ...] = ()
    place: tuple[float, float] | None = None


Gaps = Iterator[tuple[int, Gap]]
"""Each list that is no barrier, by its number in the plan."""

_CROSSING = "an intruder can cross unseen"


def gaps_on_site(
    network: Network,
    plan: Schedule,
    footprints: Footprints,
    barriers: Sequence[Indices],
    progress: Progress | None,
) -> Gaps:
    """`barriers` holds the plan's lists, without the cameras that do not exist."""
    if progress:
        progress("checking barriers", 0, len(barriers))
    left = np.flatnonzero(~footprints.scene.barriers(plan))
    if not len(left):
        return
    doubtful = left[~proven(footprints, [barriers[at] for at in left.tolist()], progress)].tolist()
    if not doubtful:
        return
    used = np.zeros(len(network.cameras), dtype=bool)
    for at in doubtful:
        used[barriers[at]] = True
    tiling = Tiling(footprints, np.flatnonzero(used))
    for at in doubtful:
        if progress:
            progress("checking barriers", at, len(barriers))
        if tiling.free_space(barriers[at]).crossing.any():
            yield at, _where(network, footprints, barriers[at])


def gaps_in_graph(graph: Graph, barriers: Sequence[Indices], progress: Progress | None) -> Gaps:
    count = len(graph.lifetimes)
    first, second = graph.edges.T
    links = np.append(np.sort(pair_keys(first, second)), np.iinfo(np.int64).max)
    at_start, at_end = np.zeros((2, count), dtype=bool)
    at_start[graph.start] = at_end[graph.end] = True
    neighbours = None
    for at, cameras in enumerate(barriers):
        if progress:
            progress("checking barriers", at, len(barriers))
        if not at_start[cameras].any():
            yield at, Gap("none of its cameras touches the start")
        elif not at_end[cameras].any():
            yield at, Gap("none of its cameras touches the end")
        else:
            steps = pair_keys(cameras[:-1], cameras[1:])
            if (links[np.searchsorted(links, steps)] == steps).all():
                continue
            if neighbours is None:
                neighbours = csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
            label = components(len(cameras), *neighbours[cameras][:, cameras].nonzero())
            if not np.isin(label[at_start[cameras]], label[at_end[cameras]]).any():
                yield at, Gap("its links do not lead from the start to the end")


def _where(network: Network, footprints: Footprints, cameras: Indices) -> Gap:
    """Name a gap: the shortest step out of the pieces that hang together with the start."""
    pieces, owner = areas(footprints.clipped(cameras))
    if not len(pieces):
        return Gap(f"{_CROSSING}, since none of its cameras sees the site")
    names = [*(f"camera {name!r}" for name in network.cameras.id[cameras[owner]])]
    names += ["a solid obstacle"] * len(footprints.solids)
    pieces = np.append(pieces, footprints.solids)
    names += ["the start", "the end"]
    shapes = np.append(pieces, np.array(footprints.ends, dtype=object))
    label = components(len(shapes), *shapely.STRtree(shapes).query(shapes, "dwithin", ON_SIDE))
    joined = label == label[len(pieces) if footprints.ends else 0]
    if joined.all():
        return Gap(f"{_CROSSING}, since its footprints do not close round the ring")
    inside, outside = np.flatnonzero(joined), np.flatnonzero(~joined)
    nearest = shapely.STRtree(shapes[inside])
    # Boxes give a cheap lower bound on each distance, which leaves few to measure exactly.
    boxes = shapely.STRtree(shapely.envelope(shapes[inside]))
    bound = boxes.query_nearest(shapely.envelope(shapes[outside]), None, True, False, False)[1]
    outside = outside[np.argsort(bound, kind="stable")[:50]]
    (other, one), apart = nearest.query_nearest(shapes[outside], return_distance=True)
    best = np.argmin(apart)
    one, other = inside[one[best]], outside[other[best]]
    line = shapely.shortest_line(shapes[one], shapes[other])
    x, y = shapely.get_coordinates(line).mean(axis=0).tolist()
    named = tuple(dict.fromkeys(int(cameras[owner[at]]) for at in (one, other) if at < len(owner)))
    why = f"there is a gap between {names[one]} and {names[other]},"
    if names[one] == names[other] and one < len(owner):
        why = f"the footprint of {names[one]} is broken"
    return Gap(f"{_CROSSING}; {why} {near(network.site, x, y)}", named, (x, y))
