"""A network or a graph, as the methods see either."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from camfence._arrays import Floats, Indices
from camfence._host import Progress, threads
from camfence.coverage.graph import Graph
from camfence.coverage.layout import Layout
from camfence.coverage.network import Network
from camfence.scheduling.plan import Packed


def problem_of(source: Network | Graph) -> tuple[Layout, Floats]:
    """The layout, and each camera's lifetime."""
    if isinstance(source, Network):
        return source._layout, np.ascontiguousarray(source.cameras.lifetime)
    if not isinstance(source, Graph):
        raise TypeError(f"cannot schedule a {type(source).__name__}; give a Network or a Graph")
    owner, no_twins = np.arange(len(source), dtype=np.int32), np.empty((0, 2), dtype=np.int32)
    layout = Layout(owner, source._graph, source.start, source.end, no_twins, False, 0)
    return layout, source.lifetimes


def optimal(
    layout: Layout, lifetimes: Floats, k: int, progress: Progress | None = None
) -> tuple[Packed, float, Indices]:
    """The longest-lasting shifts, an upper bound and the bottleneck."""
    if not layout.is_plain:
        from camfence.scheduling import pieces

        return pieces.optimal(layout, lifetimes, k, progress)
    owner = layout.owner
    (durations, offsets, members), limit, cut = layout.graph.optimal(lifetimes[owner], k, threads())
    return (durations, offsets, owner[members]), limit, np.sort(owner[cut])


def bound(layout: Layout, lifetimes: Floats, k: int) -> tuple[float, Indices]:
    """An upper bound on any schedule's lifetime, and the bottleneck."""
    if not layout.is_plain:
        from camfence.scheduling import pieces

        return pieces.bound(layout, lifetimes, k)
    limit, cut = layout.graph.max_lifetime(lifetimes[layout.owner], k)
    return limit, np.sort(layout.owner[cut])


def disjoint_barriers(layout: Layout, copies: NDArray[np.int64]) -> list[Indices]:
    """The most barriers such that camera c is in at most copies[c] of them."""
    if not layout.is_plain:
        from camfence.scheduling import pieces

        return pieces.disjoint_barriers(layout, copies)
    times, offsets, members = layout.graph.disjoint(copies[layout.owner])
    barriers = np.split(layout.owner[members], offsets[1:-1])
    return [barriers[at] for at, count in enumerate(times) for _ in range(int(count))]
