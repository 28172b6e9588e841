"""A network or a graph, as the methods see either."""

from __future__ import annotations

import numpy as np

from camfence._arrays import Floats
from camfence._core import Ledger
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.coverage.piece_graph import PieceGraph
from camfence.model.cameras import Cameras
from camfence.model.power import Power
from camfence.model.season import Season


def problem_of(source: Network | Graph) -> tuple[PieceGraph, Floats]:
    """The piece graph, and each camera's lifetime, at the worst: by night, and with no sun."""
    if isinstance(source, Network):
        return source._piece_graph, np.ascontiguousarray(source.cameras._endurance)
    if not isinstance(source, Graph):
        raise TypeError(f"cannot schedule a {type(source).__name__}; give a Network or a Graph")
    owner, no_twins = np.arange(len(source), dtype=np.int32), np.empty((0, 2), dtype=np.int32)
    piece_graph = PieceGraph(owner, source._graph, source.start, source.end, no_twins, False, 0)
    return piece_graph, source.lifetimes


def supply_of(source: Network | Graph | Cameras) -> tuple[Floats, Floats, Floats]:
    """Each camera's lifetime, night power and solar."""
    source = source.cameras if isinstance(source, Network) else source
    if isinstance(source, Graph):
        return source.lifetimes, np.ones(len(source)), np.zeros(len(source))
    return source.lifetime, source.night_power, source.solar


def ledger_of(
    source: Network | Graph | Cameras, power: Power, season: Season | None = None
) -> Ledger:
    """The batteries at time 0. This is the one place where cameras and costs enter a ledger."""
    if season is not None:
        lifetimes, night_power, solar = map(np.ascontiguousarray, supply_of(source))
        return Ledger.in_season(
            lifetimes,
            power.standby,
            power.handover,
            season.step,
            season.night,
            season.sun,
            night_power,
            solar,
        )
    source = source.cameras if isinstance(source, Network) else source
    lifetimes = source.lifetimes if isinstance(source, Graph) else source._endurance
    return Ledger(np.ascontiguousarray(lifetimes), *power)


def charge_unit(source: Network | Graph, season: Season | None) -> Floats:
    """What a unit of each camera's charge in that ledger is, as lifetimes count it.

    A lifetime is time awake by day. With no season, a ledger counts time at the larger draw.
    """
    if isinstance(source, Graph):
        return np.ones(len(source))
    return source.cameras._draw if season is None else np.ones(len(source.cameras))


def usable(ledger: Ledger) -> Floats:
    """How long each camera can serve from the ledger's present; 0 if not for a single shift."""
    return np.where(ledger.can_serve(), ledger.endurances(), 0.0)
