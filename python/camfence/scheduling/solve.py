"""The front door: choose a method and run it."""

from __future__ import annotations

from typing import NamedTuple

from camfence._arrays import Indices, whole
from camfence._core import Ledger
from camfence._host import Progress, threads
from camfence.coverage.graph import Graph
from camfence.coverage.network import Network
from camfence.model.power import FREE, Power
from camfence.model.season import Season, checked_season
from camfence.model.shifts import Shifts
from camfence.scheduling.packing import bound, optimal
from camfence.scheduling.plan import Schedule
from camfence.scheduling.power import optimal_with_power, power_bound
from camfence.scheduling.problem import ledger_of, problem_of

METHODS = ("optimal", "robust", "enhancing")

MAX_K = 1_000_000

NO_SWEEP_IN_SEASON = (
    "breach-free cannot be planned through a season: its barriers move one way only, so they could "
    "never go back to cameras that the sun has recharged; leave out one of the two. With no "
    "season, a breach-free plan holds by night too"
)


class Solution(NamedTuple):
    shifts: Shifts
    upper_bound: float
    bottleneck: Indices
    follows_past: bool = True
    """False if a breach-free sweep could not vouch for the past, and so made a new start."""


def schedule(
    network: Network | Graph,
    method: str = "optimal",
    k: int = 1,
    breach_free: bool = False,
    *,
    standby: float = 0.0,
    handover: float = 0.0,
    season: Season | None = None,
    progress: Progress | None = None,
) -> Schedule:
    """Decide which cameras are awake, and when, so that k disjoint barriers always stand.

    `method` is "optimal", or the paper's "robust" or "enhancing". With `breach_free`, the schedule
    also stops an intruder who waits for a change of shift. Where there is no barrier, the schedule
    has no shifts and lifetime 0. A long run calls `progress(stage, done, total)`.

    A sleeping camera draws `standby`, a share of its awake power, until its last shift ends. A
    camera wakes `handover` before it is needed, and no shift is shorter than that.

    In a `season`, each shift holds in the light that it meets, panels charge the batteries, and the
    schedule ends with the season at the latest. Without one it is always night, with no sun.
    """
    k = checked_k(k)
    power = FREE if standby == handover == 0 else Power.checked(standby, handover)
    if method != "optimal" or breach_free:
        _check_method(network, method, k, breach_free)
    if method != "optimal" and not power.is_free:
        raise ValueError(f'{method} takes no standby or handover; use method "optimal"')
    if season is not None:
        _check_season(season, method, breach_free)
    elif isinstance(network, Graph) and method == "optimal" and power.is_free:
        # A small graph has no use for a second thread, and even asking the cap shows in its time.
        workers = threads() if len(network.lifetimes) > 1000 else 1
        shifts, limit, cut = network._graph.optimal(network.lifetimes, k, workers)
        return Schedule._of(
            shifts, method=method, upper_bound=limit, bottleneck=cut, made_for=network._signature
        )

    piece_graph, lifetimes = problem_of(network)
    if piece_graph.is_closed or method == "optimal":
        ledger = ledger_of(network, power, season)
        past = Shifts.none(k)
        shifts, limit, cut, _ = longest(network, ledger, past, breach_free, progress, season)
    else:
        limit, cut = bound(piece_graph, lifetimes, k)
        if method == "robust":
            from camfence.scheduling.robust import robust

            shifts = robust(piece_graph, lifetimes, k)
        else:
            from camfence.scheduling.enhancing import enhancing

            shifts = enhancing(piece_graph, lifetimes)
    return Schedule._of(
        shifts,
        method=method,
        upper_bound=limit,
        bottleneck=cut,
        breach_free=bool(breach_free),
        power=power,
        season=season,
        made_for=network._signature,
    )


def longest(
    network: Network | Graph,
    ledger: Ledger,
    past: Shifts,
    breach_free: bool,
    progress: Progress | None = None,
    season: Season | None = None,
) -> Solution:
    """The best shifts from the ledger's present, with as many barriers as those of the `past`.

    `past` is the shifts that have run until now, without the cameras that had failed.
    """
    piece_graph, k = problem_of(network)[0], past.k
    if season is not None:
        from camfence.scheduling.seasonal import through_season

        return Solution(*through_season(network, ledger, season, k, progress))
    if piece_graph.is_closed or (ledger.is_free and not breach_free):
        return Solution(*optimal(piece_graph, ledger.charges(), k, progress))
    if not breach_free:
        return Solution(*optimal_with_power(piece_graph, ledger, k, progress))
    from camfence.scheduling.breach_free import longest_breach_free

    assert isinstance(network, Network)
    limit, cut = power_bound(piece_graph, ledger, k)
    swept = longest_breach_free(network, ledger, past, limit, cut, progress)
    return Solution(swept.shifts, limit, cut, follows_past=not swept.held_from)


def max_lifetime(graph: Network | Graph, k: int = 1) -> float:
    """The optimal schedule's lifetime. Only a ring or a broken footprint needs its shifts made."""
    k = checked_k(k)
    if isinstance(graph, Graph):
        return graph._graph.value(graph.lifetimes, k)
    piece_graph, lifetimes = problem_of(graph)
    if piece_graph.is_plain:
        return piece_graph.graph.value(lifetimes[piece_graph.owner], k)
    return schedule(graph, k=k).lifetime  # a flow is only a bound here


def checked_k(k: int) -> int:
    if type(k) is not int or k < 1:
        k = whole("k", k, 1)
    if k > MAX_K:
        raise ValueError(f"k is {k}; ask for {MAX_K:,} barriers at most")
    return k


def _check_season(season: Season, method: str, breach_free: bool) -> None:
    checked_season(season)
    if method != "optimal":
        raise ValueError(f'{method} takes no season; use method "optimal"')
    if breach_free:
        raise ValueError(NO_SWEEP_IN_SEASON)


def _check_method(source: Network | Graph, method: str, k: int, breach_free: bool) -> None:
    if method not in METHODS:
        raise ValueError(f"method is {method!r}; choose from {', '.join(METHODS)}")
    if method == "enhancing" and k > 1:
        raise ValueError(f'enhancing takes k = 1 only, not {k}; use method "optimal" or "robust"')
    if not breach_free:
        return
    if isinstance(source, Graph):
        raise ValueError("breach-free needs footprints, and a Graph has none; give a Network")
    if method != "optimal":
        raise ValueError(f'{method} has no breach-free form; use method "optimal"')
