"""From index arrays to the value, and to the schedule. Peers get their split graph for free."""

from functools import cache

import numpy as np
import pytest

import camfence as cf
from camfence import reference
from peers import FLOWS, split
from ratios import FLOOR, PYTHON, SCHEDULE, VALUE
from workloads import LARGE, SHAPED, Arrays, disc_arrays, graph_arrays

WHOLE = [
    f"{family} {name} {lifetimes}"
    for family, names in (("sectors", LARGE), ("discs", LARGE), ("shaped", SHAPED))
    for name in names
    for lifetimes in ("equal", "mixed")
]
TINY = ["tiny small mixed", "tiny 50 mixed"]
REAL = [case.replace("mixed", "real") for case in WHOLE if case.endswith("mixed")]


@cache
def arrays_of(case):
    family, name, lifetimes = case.split()
    if name == "50":
        random = np.random.default_rng(1)
        points = random.random((50, 2)) * (100, 30)
        edges = np.argwhere(np.triu(np.linalg.norm(points[:, None] - points, axis=2) < 22, 1))
        ends = np.flatnonzero(points[:, 0] < 11), np.flatnonzero(points[:, 0] > 89)
        return Arrays(np.ascontiguousarray(edges), *ends, random.integers(10, 101, 50) * 1.0)
    return (disc_arrays if family == "discs" else graph_arrays)(name, lifetimes)


@cache
def value_of(case):
    value = cf.max_lifetime(cf.Graph(*arrays_of(case)))
    assert value > 0
    return value


def rounds(case):
    return 500 if case in TINY else 9


@pytest.mark.parametrize("case", WHOLE + TINY)
@pytest.mark.parametrize("peer", FLOWS)
def test_peer(timed_peer, timed, case, peer):
    arcs = split(arrays_of(case))
    run = lambda: FLOWS[peer](arcs)  # noqa: E731
    value = timed(case, peer, run, 500) if " 50 " in case else timed_peer(case, peer, run)
    assert value == value_of(case)


@pytest.mark.parametrize("case", WHOLE + REAL + TINY)
def test_value(timed, case):
    arrays = arrays_of(case)
    value = timed(case, VALUE, lambda: cf.max_lifetime(cf.Graph(*arrays)), rounds(case))
    assert value == value_of(case)


@pytest.mark.parametrize("case", WHOLE + REAL + TINY)
def test_schedule(timed, case):
    arrays = arrays_of(case)
    plan = timed(case, SCHEDULE, lambda: cf.schedule(cf.Graph(*arrays)), rounds(case))
    assert plan.lifetime == pytest.approx(value_of(case), rel=1e-12)


@pytest.mark.parametrize("case", WHOLE)
def test_floor(timed, case):
    """Making a Graph builds the adjacency and searches it once."""
    arrays = arrays_of(case)
    assert len(timed(case, FLOOR, lambda: cf.Graph(*arrays))) == len(arrays.lifetimes)


def test_pure_python(timed):
    case = "tiny small mixed"
    assert timed(case, PYTHON, lambda: reference.max_lifetime(*arrays_of(case))) == value_of(case)


def test_three_barriers(timed):
    case = "sectors long mixed"
    plan = timed(case, "camfence k=3", lambda: cf.schedule(cf.Graph(*arrays_of(case)), k=3))
    assert plan.is_optimal
