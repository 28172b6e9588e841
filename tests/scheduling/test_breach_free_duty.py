"""Breach-free shifts after a past, with several barriers, and with standby and handover."""

import math

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence._core import Ledger
from camfence.model.power import FREE, Power
from camfence.model.shifts import NOBODY, Shifts
from camfence.scheduling.breach_free import sweep
from camfence.scheduling.solve import longest
from sightings import Raster, case, circle, discs

SECTOR = {"range": 20, "min_angle": 10, "max_angle": 60, "lifetime": (10, 100)}
STRIP = cf.Strip.rectangle(60, 30)
GROUNDS = ("strip", "ring", "terrain", "obstacles", "solids")


def ground(name):
    site = cf.Ring.along(circle(20, 16), width=20) if name == "ring" else STRIP
    cameras = cf.deploy(site, 110 if name == "ring" else 55, seed=3, **SECTOR)
    if name == "terrain":
        x, y = np.meshgrid(np.arange(-30, 90, 2.0), np.arange(-30, 90, 2.0))
        terrain = cf.Terrain(np.sin(x / 7) * np.cos(y / 9), 2, (-30, -30))
        return cf.Network(site, cameras, terrain=terrain, resolution=1.5)
    if name in ("obstacles", "solids"):
        hall = shapely.box(25, 8, 35, 20)
        cameras = cameras[~shapely.intersects_xy(hall, cameras.x, cameras.y)]
        return cf.Network(site, cameras, obstacles=cf.Obstacles(hall, solid=name == "solids"))
    return cf.Network(site, cameras)


def small():
    site = cf.Strip.rectangle(300, 60)
    return cf.Network(site, cf.deploy(site, 600, seed=1, **SECTOR))


def lines(*lifetimes):
    """Parallel barriers of one camera each, from the entry to the exit."""
    y = np.linspace(35, 5, len(lifetimes))
    cameras = cf.Cameras(x=-10, y=y, height=4, heading=90, fov=2, range=130, lifetime=lifetimes)
    return cf.Network(cf.Strip.rectangle(100, 40), cameras)


def go_on(network, past, left, k=1, power=FREE):
    """The (duration, barriers) pairs that follow `past`."""
    ledger, past = (
        Ledger(np.full(len(left), math.inf), *power),
        Shifts.checked(past) or Shifts.none(k),
    )
    ledger.follow(past, past.lifetime)
    ledger.measure(np.arange(len(left), dtype=np.int32), np.array(left, float))
    plan = cf.Schedule._of(
        longest(network, ledger, past, breach_free=True).shifts, method="optimal"
    )
    return [(shift.duration, [b.tolist() for b in shift.barriers]) for shift in plan.shifts]


def resumed(network, plan, seed):
    """The plan after a tenth of the sleeping cameras fail a third of the way in, and those."""
    at, left = plan.lifetime / 3, network.cameras.lifetime.copy()
    past = [(min(s.duration, at - s.start), s.barriers) for s in plan.shifts if s.start < at]
    for duration, barriers in past:
        left[np.concatenate(barriers)] -= duration
    asleep = np.setdiff1d(np.arange(len(left)), np.concatenate(past[-1][1]))
    failed = np.random.default_rng(seed).choice(asleep, len(asleep) // 10, replace=False)
    left[failed] = 0
    return cf.Schedule.from_shifts(past + go_on(network, past, left.clip(0), plan.k)), failed


def assert_holds(network, plan):
    report = cf.verify(network, plan)
    assert report.ok, report.problems
    assert report.breach is None


def test_small_resumes_nearly_as_if_the_failures_were_known():
    network = small()
    whole, failed = resumed(network, cf.schedule(network, breach_free=True), seed=1)
    assert_holds(network, whole)
    rest = cf.Network(network.site, network.cameras[np.setdiff1d(np.arange(600), failed)])
    assert whole.lifetime >= 0.9 * cf.schedule(rest, breach_free=True).lifetime


def test_small_keeps_most_of_the_optimum_with_two_barriers():
    network = small()
    plan = cf.schedule(network, k=2, breach_free=True)
    assert plan.lifetime >= 0.9 * cf.max_lifetime(network, k=2)
    assert_holds(network, plan)


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("name", GROUNDS)
def test_resumed_plans_hold_on_any_ground(name, k):
    network = ground(name)
    plan = cf.schedule(network, k=k, breach_free=True)
    assert plan.lifetime >= 0.8 * plan.upper_bound > 0
    whole, _ = resumed(network, plan, seed=k)
    assert whole.k == k
    assert whole.lifetime > plan.lifetime / 2
    assert_holds(network, whole)


def test_either_barrier_alone_holds_a_raster_intruder():
    rng = np.random.default_rng(5)
    x, y, lifetime = rng.uniform(0, 40, 40), rng.uniform(0, 40, 40), rng.integers(3, 9, 40)
    network = cf.Network(cf.Strip.rectangle(40, 40), discs(x, y, 7, lifetime=lifetime))
    plan = cf.schedule(network, k=2, breach_free=True)
    # An overlap thinner than a pixel would leak, so the raster's discs are a pixel larger.
    raster = Raster(cf.Network(network.site, discs(x, y, 7.25)), 0.25)
    assert raster.first_breach(resumed(network, plan, seed=1)[0]) is None
    assert raster.first_breach(cf.Schedule.from_shifts((1, s.barriers) for s in plan.shifts[::-1]))
    for at in (len(plan.shifts) // 2, len(plan.shifts) - 1):
        for survivor in plan.shifts[at].barriers:
            rows = [(1, [shift.cameras]) for shift in plan.shifts[:at]] + [(1, [survivor])]
            assert raster.first_breach(cf.Schedule.from_shifts(rows)) is None


def test_ground_that_was_given_up_stays_the_intruders():
    network = lines(5, 5, 5)
    assert go_on(network, [(2, [[1]])], [5, 3, 5]) == [(3, [[1]]), (5, [[2]])]
    assert go_on(network, [(2, [[1]])], [5, 0, 5]) == [(5, [[2]])]
    assert go_on(network, [(2, [[2]])], [5, 5, 0]) == []
    assert go_on(network, [(2, [[0]]), (0, [[2]])], [0, 5, 0]) == [(5, [[1]])]


@pytest.mark.parametrize(
    ("pairs", "held_from", "first"),
    [
        ([(2, [[1]]), (1, [[]])], 3, 0),
        ([(2, [[2]]), (1, [[1]])], 2, 1),
        ([(2, [[2]]), (1, [[]]), (1, [[1]])], 3, 1),
    ],
)
def test_a_breached_past_is_reported_and_starts_afresh(pairs, held_from, first):
    network, past = lines(9, 9, 9), Shifts.checked(pairs)
    swept = sweep(network, Ledger(np.full(3, 5.0)), past, 15.0, NOBODY)
    assert past.first(swept.held_from).lifetime == held_from
    shifts = go_on(network, pairs, [5, 5, 5])
    assert shifts == [(5, [[camera]]) for camera in range(first, 3)]


def test_a_past_may_rest_on_arcs_that_only_touch():
    cameras = discs([10, 30] * 3, np.repeat([55, 33, 11], 2), [10.5] * 2 + [10] * 2 + [10.5] * 2)
    network = cf.Network(cf.Strip.rectangle(40, 66), cameras)
    assert go_on(network, [(1, [[2, 3]])], [1, 1, 0, 0, 1, 1]) == [(1, [[4, 5]])]


def spares(*lifetimes):
    cameras = discs(10, [5] * len(lifetimes), 30, lifetime=lifetimes)
    return cf.Network(cf.Strip.rectangle(20, 10), cameras)


@pytest.mark.parametrize(
    ("lifetimes", "options", "lifetime"),
    [
        ((10, 10), {"standby": 0.1}, 19),
        ((10, 10), {"handover": 1}, 18),
        ((20, 10), {"standby": 0.1}, 29),
        ((10, 10), {"handover": 6}, 0),
        ((10, 10, 10), {"k": 2}, 15),
        ((10, 10), {"k": 3}, 0),
        ((math.inf, 3, math.inf), {"k": 2, "standby": 0.1, "handover": 1}, math.inf),
    ],
)
def test_known_lifetimes(lifetimes, options, lifetime):
    plan = cf.schedule(spares(*lifetimes), breach_free=True, **options)
    assert plan.lifetime == pytest.approx(lifetime)


def test_a_camera_that_is_awake_pays_no_handover():
    shifts = go_on(lines(9, 9), [(2, [[0]])], [5, 5], power=Power(handover=1))
    assert shifts == [(5, [[0]]), (4, [[1]])]


def test_crossing_barriers_can_share_a_shift():
    assert cf.schedule(case("crossing"), k=2, breach_free=True).lifetime == 2


@pytest.mark.parametrize(
    ("k", "standby", "handover"), [(1, 0.05, 0), (1, 0, 2.1), (1, 0.02, 0.5), (2, 0.02, 1.3)]
)
def test_no_battery_is_overdrawn_and_no_shift_is_a_sliver(k, standby, handover):
    network = ground("strip")
    plan = cf.schedule(network, k=k, breach_free=True, standby=standby, handover=handover)
    assert plan.lifetime > 0.7 * cf.max_lifetime(network, k)
    drawn, slept_at = np.zeros(len(network.cameras)), {}
    for shift in plan.shifts:
        assert shift.duration >= handover
        for camera in shift.cameras.tolist():
            gap = shift.start - slept_at.get(camera, 0)
            waking = min(gap, handover) if camera in slept_at else handover
            drawn[camera] += waking + standby * max(gap - handover, 0) + shift.duration
            slept_at[camera] = shift.start + shift.duration
    assert (drawn <= network.cameras.lifetime + 1e-10).all()
    assert_holds(network, plan)


def test_several_barriers_are_the_same_on_any_threads():
    network, plans = ground("strip"), []
    try:
        for threads in (1, 3):
            cf.set_threads(threads)
            plans.append(cf.schedule(network, k=2, breach_free=True, handover=0.5).shifts)
    finally:
        cf.set_threads(None)
    assert plans[0] == plans[1]
