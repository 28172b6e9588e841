"""The overlap graph of any sensor model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from camfence import _arrays, _core
from camfence._arrays import Floats, Indices, frozen
from camfence._host import need, threads
from camfence._stored import Frozen

if TYPE_CHECKING:
    import networkx
    import scipy.sparse

_FEW_INDICES = 100_000
"""So few are built on one thread, which spares counting the cores and the import that takes."""
_NATIVE = np.dtype(np.int64), np.dtype(np.int32)


class Graph(Frozen):
    """Cameras, or sensors of any kind, and the pairs of them that leave no gap between them.

    `edges` has a row of two indices for each link, in either direction; repeats and self-loops
    change nothing. `start` and `end` give the cameras that touch each end, as indices or as a mask.
    `lifetimes` has one value per camera. Schedules speak of indices, and `labels` names them.
    """

    start: Indices
    end: Indices
    lifetimes: Floats
    _labels: tuple[Hashable, ...] | None
    _graph: _core.Graph

    def __init__(
        self,
        edges: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        lifetimes: ArrayLike,
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        plain = _core.plain_arguments(start, end, lifetimes, _arrays.LONGEST)
        first, last, batteries = plain or _checked(start, end, lifetimes)
        count = len(batteries)
        vars(self).update(
            start=first,
            end=last,
            lifetimes=batteries,
            _labels=None if labels is None else _labels(labels, count),
            _graph=_build(edges, first, last, count),
        )

    @cached_property
    def edges(self) -> Indices:
        """Each link once, as rows of two indices in ascending order."""
        return self._graph.edges()

    @cached_property
    def labels(self) -> tuple[Hashable, ...]:
        """Each camera's name; by default, its index."""
        return tuple(range(len(self))) if self._labels is None else self._labels

    @classmethod
    def from_scipy(
        cls,
        adjacency: scipy.sparse.sparray | scipy.sparse.spmatrix,
        start: ArrayLike,
        end: ArrayLike,
        lifetimes: ArrayLike,
        *,
        labels: Iterable[Hashable] | None = None,
    ) -> Graph:
        """From a square sparse array. An entry other than zero, in either triangle, is a link."""
        from scipy.sparse import coo_array

        entries = coo_array(adjacency, copy=True)  # type: ignore[call-overload]
        count = np.size(lifetimes)
        if entries.shape != (count, count):
            raise ValueError(
                f"adjacency has shape {entries.shape} but lifetimes has length {count}; "
                "give a row, a column and a lifetime for each camera"
            )
        entries.sum_duplicates()
        if np.isnan(entries.data).any():
            raise ValueError("adjacency holds NaN; give 1 for a link and 0 for none")
        return cls(np.column_stack(entries.nonzero()), start, end, lifetimes, labels=labels)

    def to_scipy(self) -> scipy.sparse.csr_array:
        """The links as a symmetric array of ones."""
        from scipy.sparse import csr_array

        a, b = self.edges.T
        places = np.concatenate([a, b]), np.concatenate([b, a])
        return csr_array((np.ones(2 * len(a)), places), shape=(len(self), len(self)))

    @classmethod
    def from_networkx(
        cls,
        graph: networkx.Graph[Any],
        start: Iterable[Hashable] | None = None,
        end: Iterable[Hashable] | None = None,
        lifetime: str = "lifetime",
    ) -> Graph:
        """From a NetworkX graph, whose nodes become the labels. Direction is ignored.

        `start` and `end` list nodes; by default, those whose attribute of that name is true.
        `lifetime` names the node attribute that holds the lifetime.
        """
        index = {node: at for at, node in enumerate(graph)}

        def members(name: str, nodes: Iterable[Hashable] | None) -> list[int]:
            if nodes is None:
                marks = [data.get(name) for _, data in graph.nodes(data=True)]
                if marks and all(mark is None for mark in marks):
                    raise ValueError(f"no node has the attribute {name!r}; list them in {name}=")
                return [at for at, mark in enumerate(marks) if mark]
            try:
                return [index[node] for node in nodes]
            except KeyError as error:
                raise ValueError(f"{name} holds {error}, which is no node of the graph") from None

        for node, data in graph.nodes(data=True):
            if lifetime not in data:
                raise ValueError(f"node {node!r} has no attribute {lifetime!r}; give each one")
        edges = [(index[a], index[b]) for a, b in graph.edges()]
        lifetimes = [data[lifetime] for _, data in graph.nodes(data=True)]
        return cls(edges, members("start", start), members("end", end), lifetimes, labels=index)

    def to_networkx(self) -> networkx.Graph[Any]:
        """A NetworkX graph on the labels, with the attributes `lifetime`, `start` and `end`."""
        graph: networkx.Graph[Any] = need("networkx", "networkx", "to_networkx").Graph()
        labels, start, end = self.labels, set(self.start.tolist()), set(self.end.tolist())
        for at, lifetime in enumerate(self.lifetimes.tolist()):
            graph.add_node(labels[at], lifetime=lifetime, start=at in start, end=at in end)
        graph.add_edges_from((labels[a], labels[b]) for a, b in self.edges.tolist())
        return graph

    @cached_property
    def _signature(self) -> tuple[int, ...]:
        """Tells this graph from one with other batteries or links."""
        return (_arrays.checksum(self.lifetimes, self.start, self.end, self._graph.degrees()),)

    def __len__(self) -> int:
        return len(self.lifetimes)

    def __repr__(self) -> str:
        return (
            f"<Graph: {len(self):,} cameras, {len(self.edges):,} links, "
            f"{len(self.start):,} at the start, {len(self.end):,} at the end>"
        )

    def _state(self) -> dict[str, Any]:
        state = super()._state()
        state["edges"] = state.pop("_graph").edges_as_given()
        return state

    def _restore(self, state: dict[str, Any]) -> None:
        given = (state[name] for name in ("edges", "start", "end", "lifetimes"))
        Graph.__init__(self, *given, labels=state["_labels"])


def _checked(
    start: ArrayLike, end: ArrayLike, lifetimes: ArrayLike
) -> tuple[Indices, Indices, Floats]:
    batteries = _arrays.lifetimes("lifetimes", lifetimes)
    if batteries.ndim != 1:
        raise ValueError(f"lifetimes has shape {batteries.shape}; give one value per camera")
    count = len(batteries)
    return (
        _arrays.members("start", start, count),
        _arrays.members("end", end, count),
        frozen(batteries),
    )


def _build(edges: ArrayLike, start: Indices, end: Indices, count: int) -> _core.Graph:
    pairs = _arrays.integers("edges", edges)
    if pairs.shape[1:] != (2,) and pairs.size:
        raise ValueError(f"edges has shape {pairs.shape}; give one row of two cameras per link")
    cap = threads() if pairs.size > _FEW_INDICES else 1
    if pairs.dtype in _NATIVE and pairs.flags.c_contiguous and pairs.flags.aligned:
        try:
            return _core.Graph(count, pairs, start, end, cap)  # which checks the indices
        except ValueError:
            pass  # the check below says where
    return _core.Graph(count, _arrays.indices("edges", pairs, count), start, end, cap)


def _labels(given: Iterable[Hashable], count: int) -> tuple[Hashable, ...]:
    labels = tuple(given)
    if len(labels) != count or len(set(labels)) != count:
        raise ValueError(f"labels does not hold {count} different names; give one per camera")
    return labels
