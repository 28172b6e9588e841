"""A schedule's claims: that every barrier needs its bottleneck, and that none outlasts its bound.

A claim is proved, refuted by a barrier or a schedule that it denies, or else left unproved.

- `breach_free`: proved when there is no breach. A `Graph` cannot show that. Refuted when there is
  one, on whatever network is given.
- `bottleneck`: proved when an intruder crosses with every other live camera awake. The search
  starts round the bottleneck. Refuted when a barrier of the schedule has none of its cameras, or
  the other cameras close the site.
- `upper_bound`: proved when the bottleneck is proved, and the sum of min(lifetime, T) over it falls
  short of k T for any longer T. Refuted when the schedule lasts longer, one of its shifts could run
  past the bound, or (k = 1) the batteries that it leaves close the site for long enough. On a
  `Graph`, or a strip of up to 2,000 cameras, also when a flow lasts longer.

- Bounds that are tighter than any bottleneck stay unproved: some on rings and broken footprints,
  and those for standby, a handover or a resumption. The last three are refuted only by the
  schedule's own lifetime.
- A refutation uses footprints shrunk by 6 cm, so that it never rests on a contact that the planner
  may miss. On terrain, and with position errors or erosion among obstacles, it uses only the
  schedule's own barriers.
- A plan from `schedule` states its bottleneck and bound for its own network. On any other, such as
  the same cameras as they truly stand, they can be proved but are never a problem. A saved file
  does not name its network, so it is judged for the one given, and more cameras or larger batteries
  may make it false. `resume` ignores those two.
- A `Replanner`'s schedule is refuted only on the batteries that it was made for. A saved file does
  not hold those, so verify it against cameras that have them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from camfence._arrays import Floats, Indices, Ints, Mask
from camfence._host import Progress
from camfence._tolerances import EMPTY_WITHIN, OPTIMAL_WITHIN, REFUTED_BY
from camfence.coverage.network import Network
from camfence.model.sites import Strip
from camfence.scheduling.plan import Schedule
from camfence.verification.batteries import awake_in, batteries_of, left_when_resumed
from camfence.verification.crossing import is_exact, is_open, sure_links
from camfence.verification.findings import Finding
from camfence.verification.tiling import components

if TYPE_CHECKING:
    from camfence.coverage.graph import Graph

_MOST_LINKED = 2_000
"""Up to this many cameras, a strip is linked again to look for a longer schedule."""


class Verdict(NamedTuple):
    findings: tuple[Finding, ...] = ()
    proved_optimal: bool = False


def judge(
    network: Network | Graph, plan: Schedule, barriers: Sequence[Indices], progress: Progress | None
) -> Verdict:
    """For a plan whose barriers and batteries hold.

    What was claimed of one network is not false for failing on another, such as a true deployment.
    """
    verdict = _judged(network, plan, barriers, progress)
    is_own = plan._made_for in (None, getattr(network, "_signature", None))
    return verdict if is_own else verdict._replace(findings=())


def _judged(
    network: Network | Graph, plan: Schedule, barriers: Sequence[Indices], progress: Progress | None
) -> Verdict:
    given = network.cameras._endurance if isinstance(network, Network) else network.lifetimes
    cut, bound = np.unique(plan.bottleneck).astype(np.int64), plan.upper_bound
    if bound < plan.lifetime * (1 - OPTIMAL_WITHIN):
        return _refuted(
            "bound", f"it states upper_bound {bound:.12g}, but its shifts last {plan.lifetime:.12g}"
        )
    if plan.season:  # where batteries recharge, no cut of them proves or refutes a claim
        return Verdict(proved_optimal=plan.season._is_lasted(plan.lifetime))
    if plan.lifetime == math.inf and not len(cut):
        return Verdict(proved_optimal=True)
    cut = cut[(cut >= 0) & (cut < len(given))]  # a camera that is not there is in no barrier
    charges = _charges(network, plan, barriers, given)
    # A bottleneck may leave out a battery that is rounding error, or too small for one shift.
    scale = plan.lifetime if plan.lifetime < math.inf else 0
    usable = charges > 2 * plan.handover * (1 + EMPTY_WITHIN) + EMPTY_WITHIN * scale

    separates: bool | None = None
    others = usable.copy()
    others[cut] = False
    if len(plan.bottleneck) or bound == 0:
        for at, cameras in enumerate(barriers):
            shift = at // plan.k
            if at % plan.k < plan._standing[shift] and others[cameras].all():
                return _refuted(
                    "bottleneck",
                    f"the bottleneck is none: shift {shift} has a barrier without it",
                    shift,
                )
        separates = _is_open(network, others, cut, progress)
        if separates is False:
            return _refuted(
                "bottleneck", "the bottleneck is none: the other cameras close the site without it"
            )
    if plan.resumptions:  # its bound rests on what was spent by then
        return Verdict(proved_optimal=plan.lifetime == math.inf)

    # A proof is for the batteries given, so those that the claim leaves out count in full.
    holding = (given > 0) & ~others
    proved = separates and _limit(given[holding], plan.k) <= plan.lifetime * (
        1 + 2 * OPTIMAL_WITHIN
    )
    if proved or bound == math.inf or not plan._power.is_free:
        return Verdict(proved_optimal=bool(proved) or plan.lifetime == math.inf)
    if len(cut) and _limit(charges[cut], plan.k) <= bound * (1 + 2 * OPTIMAL_WITHIN):
        return Verdict()
    if why := _outlasted(network, plan, barriers, charges, cut, progress):
        claim = "is not optimal" if plan.is_optimal else "has a false bound"
        return _refuted(
            "bound", f"the schedule {claim}: it states upper_bound {bound:.12g}, but {why}"
        )
    return Verdict()


def _refuted(kind: str, message: str, shift: int | None = None) -> Verdict:
    return Verdict((Finding(kind, message, shift),))


def _charges(
    network: Network | Graph, plan: Schedule, barriers: Sequence[Indices], given: Floats
) -> Floats:
    """The batteries that the claims are about, and never more than those given."""
    if plan.resumptions:
        return left_when_resumed(plan, awake_in(barriers, plan.k), *batteries_of(network))
    if plan._batteries is not None and len(plan._batteries) == len(given):
        return np.minimum(given, plan._batteries)
    return given


def _limit(batteries: Floats, k: int) -> float:
    """The greatest T at which the sum of min(battery, T) reaches k T."""
    if len(batteries) < k:
        return 0.0
    with np.errstate(over="ignore"):
        without_largest = np.cumsum(np.sort(batteries))[::-1][:k]
    return float((without_largest / np.arange(k, 0, -1)).min())


def _is_open(
    network: Network | Graph, awake: Mask, near: Ints, progress: Progress | None
) -> bool | None:
    if isinstance(network, Network):
        return is_open(network, awake, near, progress)
    label = components(len(awake), *network.edges[awake[network.edges].all(axis=1)].T)
    start, end = (label[side[awake[side]]] for side in (network.start, network.end))
    return not np.isin(start, end).any()


def _outlasted(
    network: Network | Graph,
    plan: Schedule,
    barriers: Sequence[Indices],
    charges: Floats,
    cut: Ints,
    progress: Progress | None,
) -> str | None:
    """How a schedule beats the bound, if one is found."""
    k, live = plan.k, np.flatnonzero(charges > 0)
    if not len(live):
        return None
    goal = plan.upper_bound * (1 + REFUTED_BY) or min(float(charges[live].min()), 1.0)
    spare = charges - plan._shifts.time_served(len(charges)) >= goal - plan.lifetime
    for shift in range(len(barriers) // k):
        if all(spare[cameras].all() for cameras in barriers[shift * k : (shift + 1) * k]):
            return f"the batteries let shift {shift} run past that"
    if not isinstance(network, Network):
        links: tuple[Ints, Ints, Ints] = network.edges, network.start, network.end
    elif not is_exact(network):
        return None
    elif k == 1 and is_open(network, spare, cut, progress) is False:
        return "the batteries that it leaves close the site for longer"
    elif isinstance(network.site, Strip) and len(live) <= _MOST_LINKED:
        links = sure_links(network, live)
    else:
        return None
    return "another schedule lasts longer" if _lasts(*links, charges, k, goal) else None


def _lasts(edges: Ints, start: Ints, end: Ints, charges: Floats, k: int, goal: float) -> bool:
    """Whether a flow of k times `goal` passes, with at most `goal` through any camera."""
    count, unit = len(charges), 2**30 // k
    source, gate, sink, every = 2 * count, 2 * count + 1, 2 * count + 2, np.arange(count)
    pairs = np.unique(np.vstack([edges, edges[:, ::-1]]), axis=0)
    start, end = np.unique(start), np.unique(end)
    tails = np.r_[every, source, pairs[:, 0] + count, np.full(len(start), gate), end + count]
    heads = np.r_[every + count, gate, pairs[:, 1], start, np.full(len(end), sink)]
    room = np.full(len(tails), unit, dtype=np.int32)
    room[:count], room[count] = np.floor(np.minimum(charges, goal) / goal * unit), k * unit
    arcs = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_array((room, arcs), shape=(sink + 1, sink + 1))
    return bool(maximum_flow(graph, source, sink).flow_value == k * unit)
