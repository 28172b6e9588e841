"""A network or a graph, as the methods see either."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence.coverage.graph import Graph
from camfence.coverage.layout import Layout
from camfence.coverage.network import Network


def problem_of(source: Network | Graph) -> tuple[Layout, Floats]:
    """The layout, and each camera's lifetime."""
    if isinstance(source, Network):
        return source._layout, np.ascontiguousarray(source.cameras.lifetime)
    if not isinstance(source, Graph):
        raise TypeError(f"cannot schedule a {type(source).__name__}; give a Network or a Graph")
    owner, no_twins = np.arange(len(source), dtype=np.int32), np.empty((0, 2), dtype=np.int32)
    layout = Layout(owner, source._graph, source.start, source.end, no_twins, False, 0)
    return layout, source.lifetimes
