"""Shifts that hold against an intruder who waits. cpp/include/camfence/breach_free.hpp says how.

The outlines of the clipped footprints cut the site into faces (an *arrangement*), and the
intruder's ground is a set of faces that only grows.

1. Find the cheapest chain of outlines from start to end that stays off the intruder's ground. Its
   outlines' prices grow exponentially with distance from the entry, and are higher for a camera in
   the bottleneck, so that a barrier seldom spends two of those at once. On a ring the chain must
   close on itself after crossing a line from entry to exit an odd number of times.
2. Flood from the entry up to the awake footprints. The flood is also the check: a chain that lets
   it reach the exit never becomes a shift.
3. Run the barrier until a camera dies. Reroute the chain around that camera, in a wider stretch
   each time that fails, and flood only from the edges that the sleeping cameras guarded.
4. Stop when no chain is left.

Such a sweep can strand a camera on the intruder's ground with charge to spare. So the sweep is
repeated with stranded cameras made cheaper, and the longest result is kept. Every other sweep
starts from the exit and is worked last shift first, which is as safe: an unseen route stays unseen
when time runs backwards. A small site gets up to 16 sweeps, and stops early on meeting the bound.
One whose outlines cross more than 2 million times gets one, which reroutes fewer cameras at a time
wherever it has slack. With `k=1`, a site left under 90% of its bound gets 16 more with prices drawn
afresh, and then climbs: each sweep changes a few prices of the longest so far, until 192 in a row
gain nothing. The result is the same on every run and any number of threads.

- Arcs: Outlines cut up to 2 cm inside them, so footprints that overlap by less may count as apart.
  Where that would take over 10 million points, as for a million cameras, it is 8 cm. A flat site of
  up to about 1,000 all-round cameras that keeps under 90% of the bound is swept again with 0.05 mm.
  If one barrier alone outlasts the sweep, it is the schedule.
- Depth: An outline's distance from the entry is mostly that of its farthest point. Where outlines
  cross often, its tips along the site count as much, since barriers join there.
- Crowded sites: If an outline's bounding box meets 1,000 others on average, and 1.2 million summed
  over all, a single sweep takes the cameras in batches, as cpp/src/breach_free/batches.hpp tells. A
  past is replayed in batches too.
- Several barriers: Each is rerouted off the others' cameras. One that is blocked takes cameras from
  the others, which look again, up to 12 times. A small site gets up to 64 sweeps, as it does after
  a past. They prefer cameras with much charge left, and half of them plan all barriers again every
  1/48 of the bound.
- Sweeps from the exit: Only with `k=1`. Under standby, a camera pays in advance for the time up to
  its last shift. After a past, such a sweep stops short of the intruder's ground.
- Endless lifetimes: If endless cameras alone form a barrier, it is the only shift.
- Real lifetimes: With 5,000 cameras or more, a camera retires early when another dies and it has
  under 1/2,000 of the bound left (less, where batteries are small). Otherwise each death would
  start a shift.
- Size: Memory grows with the number of points where outlines cross, by 20 bytes for each. Over
  200 million such points in one arrangement are refused.

No battery is overdrawn, and no shift is shorter than the handover: a camera that could not work
that long retires. With a handover, cameras that are awake are preferred, which saves wake-ups.
Under standby, weak batteries are preferred, though nearness to the entry counts for more.
"""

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

_MOST_POINTS, _MOST_FINE_POINTS = 10_000_000, 2_000_000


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
    is_vast = _arc_points(network, SWEEP_SAG) > _MOST_POINTS
    sag = 4 * SWEEP_SAG if is_vast else SWEEP_SAG
    swept = over_outlines(sag, None if progress is None else report)
    # Cameras on a grid often have arcs that only touch, and it takes finer outlines to link those.
    # The past may rest on such contacts too.
    short = swept.shifts.lifetime < 0.9 * limit
    if (short or swept.held_from) and _affords_fine_arcs(network):
        finer = over_outlines(FINE_SWEEP_SAG, None)
        swept = max(swept, finer, key=lambda one: (-one.held_from, one.shifts.lifetime))
    report(1)
    return swept


def _affords_fine_arcs(network: Network) -> bool:
    return network.terrain is None and _arc_points(network, FINE_SWEEP_SAG) <= _MOST_FINE_POINTS


def _arc_points(network: Network, sag: float) -> float:
    cameras = network.cameras
    return float((np.radians(cameras.fov) * np.sqrt(cameras.range / (8 * sag))).sum())
