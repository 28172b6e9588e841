"""Shifts that hold against an intruder who waits. cpp/include/camfence/breach_free.hpp says how."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from camfence import _core, _host
from camfence._arrays import Indices
from camfence._tolerances import FINE_SWEEP_SAG, SWEEP_SAG
from camfence.model.boundary import boundary, coarse_entry, gates
from camfence.model.shifts import Shifts
from camfence.model.sites import direction
from camfence.scheduling.packing import optimal
from camfence.scheduling.problem import problem_of, usable

if TYPE_CHECKING:
    from camfence.coverage.network import Network

_MOST_FINE_POINTS = 2_000_000


class Swept(NamedTuple):
    shifts: Shifts
    held_from: int
    """The first shift of the past whose intruders are all still held. Above 0, the past may have
    let somebody across."""


def longest_breach_free(
    network: Network,
    ledger: _core.Ledger,
    past: Shifts,
    limit: float,
    cut: Indices,
    progress: _host.Progress | None,
) -> Swept:
    """Shifts that follow `past` without a breach.

    `limit` and `cut` are the bound and the bottleneck of the unconstrained problem.
    """
    if limit == 0 and not past:
        return Swept(past, 0)
    swept = sweep(network, ledger, past, limit, cut, progress)
    longest_shift = min(limit, ledger.endurances().max(initial=0))
    if past.durations[swept.held_from :].any() or swept.shifts.lifetime >= longest_shift:
        return swept
    # One shift is never breached, and its barriers may rest on contacts too slight for the sweep.
    single = _single_shift(network, ledger, past.k, limit)
    return swept._replace(shifts=max(swept.shifts, single, key=lambda shifts: shifts.lifetime))


def _single_shift(network: Network, ledger: _core.Ledger, k: int, limit: float) -> Shifts:
    """The shift of an unconstrained plan that could last the longest by itself."""
    endurances = usable(ledger)
    shifts = optimal(problem_of(network)[0], endurances, k)[0]
    if not shifts:
        return shifts
    weakest = np.minimum.reduceat(endurances[shifts.cameras], shifts.bounds[:-1])
    best = int(np.argmax(weakest))
    lasts = min(limit, weakest[best])
    if lasts < ledger.shortest_shift:
        return Shifts.none(k)
    return Shifts.of([lasts], shifts.barriers(best), k)


def sweep(
    network: Network,
    ledger: _core.Ledger,
    past: Shifts,
    limit: float,
    cut: Indices,
    progress: _host.Progress | None = None,
) -> Swept:
    """Barriers that sweep from entry to exit, as many to a shift as `past` has."""
    site = _core.SweptSite(
        entry=coarse_entry(network.site),
        gates=gates(network.site),
        entry_on_left=direction(network.site) != "right-to-left",
        solids=network._ground.solids_within(boundary(network.site)),
    )
    pieces = network._piece_graph.searches(len(network.cameras))
    duty = _core.Duty(past=past, upper_bound=limit, bottleneck=cut, pieces=pieces)

    def report(share: float) -> None:
        if progress is not None:
            progress("sweeping", round(100 * share), 100)

    def over_outlines(sag: float, hear: Callable[[float], None] | None) -> Swept:
        outlines = network._footprints.outlines(sag)
        return Swept(*_core.breach_free_plan(outlines, site, ledger, duty, hear, _host.threads()))

    report(0)
    swept = over_outlines(SWEEP_SAG, None if progress is None else report)
    # Cameras on a grid often have arcs that only touch, and it takes finer outlines to link those.
    # The past may rest on such contacts too.
    short = swept.shifts.lifetime < 0.9 * limit
    if (short or swept.held_from) and _affords_fine_arcs(network):
        finer = over_outlines(FINE_SWEEP_SAG, None)
        swept = max(swept, finer, key=lambda one: (-one.held_from, one.shifts.lifetime))
    report(1)
    return swept


def _affords_fine_arcs(network: Network) -> bool:
    cameras = network.cameras
    points = np.radians(cameras.fov) * np.sqrt(cameras.range / (8 * FINE_SWEEP_SAG))
    return network.terrain is None and bool(points.sum() <= _MOST_FINE_POINTS)
