"""Breach-free schedules. `verify` shares nothing with the sweep, so it is the oracle."""

import math
from fractions import Fraction

import numpy as np
import pytest

import camfence as cf
from camfence._core import Ledger
from camfence.model.shifts import NOBODY, Shifts
from camfence.scheduling.breach_free import sweep
from camfence.scheduling.packing import bound

SECTOR = {"range": 20, "min_angle": 10, "max_angle": 60}
TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
CIRCLE = np.column_stack([np.cos(TURNS), np.sin(TURNS)])
BEND = np.linspace(0, 150, 30)
UTM = np.array([512_345.0, 5_234_567.0])

SITES = {
    "straight": cf.Strip.rectangle(120, 40),
    "narrow": cf.Strip.rectangle(150, 4),
    "curved": cf.Strip.along(np.column_stack([BEND, 20 * np.sin(BEND / 25)]), width=30),
    "zigzag": cf.Strip.along([(0, 0), (40, 40), (80, 0), (120, 40)], width=30),
    "hairpin": cf.Strip.along([(0, 0), (60, 0), (60, 26), (0, 26)], width=24),
    "slanted ends": cf.Strip([(60, 30), (80, 30)], [(0, 0), (140, 0)]),
    "utm": cf.Strip.along([UTM, UTM + 90], width=35),
    "ring": cf.Ring.along(28 * CIRCLE, width=26),
    "square ring": cf.Ring.along([(0, 0), (40, 0), (40, 40), (0, 40)], width=20),
}


def swept(network):
    """The sweep's own shifts, verified, and the bound. `schedule` could hide a failed sweep."""
    limit, cut = bound(network._piece_graph, network.cameras.lifetime, 1)
    shifts = sweep(network, Ledger(network.cameras.lifetime), Shifts.none(), limit, cut).shifts
    plan = cf.Schedule._of(shifts, method="given")
    report = cf.verify(network, plan)
    assert report.ok, report.problems
    assert report.breach is None
    assert plan.lifetime <= limit
    return plan, limit


def beams(y, heading, lifetime):
    cameras = cf.Cameras(x=-10, y=y, height=4, heading=heading, fov=4, range=130, lifetime=lifetime)
    return cf.Network(cf.Strip.rectangle(100, 40), cameras)


def discs(site, x, y, radius, lifetime):
    """Cameras that see right up to their own posts."""
    cameras = cf.Cameras(x=x, y=y, height=4, fov=360, range=radius, max_angle=90, lifetime=lifetime)
    return cf.Network(site, cameras)


def order(plan):
    return [(shift.duration, shift.cameras.tolist()) for shift in plan.shifts]


def test_parallel_lines_work_from_the_entry_to_the_exit():
    network = beams([10, 30], 90, [3, 2])
    plan = cf.schedule(network, breach_free=True)
    assert order(plan) == [(2, [1]), (3, [0])]
    assert plan.breach_free
    assert plan.is_optimal
    turned = cf.Network(network.site.reversed(), network.cameras)
    assert order(cf.schedule(turned, breach_free=True)) == [(3, [0]), (2, [1])]


@pytest.mark.parametrize("lifetimes", [(3, 2), (2, 3)])
def test_of_two_crossing_lines_only_the_longer_works(lifetimes):
    plan = cf.schedule(beams([0, 40], [72, 108], lifetimes), breach_free=True)
    assert (plan.lifetime, plan.upper_bound) == (3, 5)


@pytest.mark.parametrize("name", SITES)
@pytest.mark.parametrize(
    ("seed", "lifetime", "turn"), [(0, 1.0, False), (1, (10, 100), True), (2, (10.0, 100.0), False)]
)
def test_random_sites_are_never_breached_and_lose_little(name, seed, lifetime, turn):
    site = SITES[name].reversed() if turn else SITES[name]
    cameras = cf.deploy(site, 200, seed=seed, lifetime=lifetime, **SECTOR)
    plan, limit = swept(cf.Network(site, cameras))
    assert plan.lifetime >= 0.7 * limit


@pytest.mark.parametrize("name", SITES)
def test_footprints_with_holes_and_in_pieces(name):
    cameras = cf.deploy(
        SITES[name], 40, seed=3, fov=360, range=24, min_angle=5, max_angle=20, lifetime=(1, 9)
    )
    plan, limit = swept(cf.Network(SITES[name], cameras))
    assert plan.lifetime >= 0.5 * limit


@pytest.mark.parametrize("name", ["straight", "zigzag", "ring"])
def test_terrain(name):
    x, y = np.meshgrid(np.arange(-80.0, 180, 2), np.arange(100.0, -80, -2))
    terrain = cf.Terrain(3 * np.sin(x / 7) * np.cos(y / 9), 2, (-80, -80))
    cameras = cf.deploy(SITES[name], 150, seed=4, fov=120, range=20, lifetime=(1, 9))
    plan, limit = swept(cf.Network(SITES[name], cameras, terrain=terrain, resolution=1.5))
    assert plan.lifetime >= 0.7 * limit > 0


@pytest.mark.parametrize("site", [cf.Strip.rectangle(20, 10), cf.Ring(9 * CIRCLE, 4 * CIRCLE)])
def test_cameras_that_each_see_the_whole_site_take_turns(site):
    plan, _ = swept(discs(site, 5, 5, 50, [20, 13, 8, 3, 2]))
    assert plan.lifetime == 46


def test_coincident_footprints_on_a_grid_all_work():
    x, y = np.meshgrid(np.repeat(np.arange(0, 61, 10), 3), [5, 15, 25])
    plan, limit = swept(discs(cf.Strip.rectangle(60, 30), x.ravel(), y.ravel(), 6, 1))
    assert plan.lifetime == limit == 9


def test_rows_of_discs_that_only_touch_all_work():
    along, across = np.meshgrid(np.arange(0, 101, 20), [-25, 0, 25])
    x, y = 0.6 * along - 0.8 * across, 0.8 * along + 0.6 * across
    site = cf.Strip.along([(0, 0), (60, 80)], width=80)
    assert swept(discs(site, x.ravel(), y.ravel(), 10, 1))[0].lifetime == 3


def test_footprints_that_meet_only_along_an_edge_are_linked():
    cameras = cf.Cameras(
        x=20, y=5, height=4, heading=[90, 270], fov=180, range=30, max_angle=90, lifetime=[4, 7]
    )
    assert swept(cf.Network(cf.Strip.rectangle(40, 10), cameras))[0].lifetime == 4


@pytest.mark.parametrize(("gap", "lifetime"), [(-0.05, 1), (0.001, 0), (0.01, 0)])
def test_no_barrier_spans_a_gap(gap, lifetime):
    network = discs(cf.Strip.rectangle(30, 10), [5, 25 + gap], 5, 10, 1)
    shifts = sweep(network, Ledger(np.ones(2)), Shifts.none(), 1.0, NOBODY).shifts
    assert shifts.lifetime == lifetime


def test_a_hairline_gap_does_not_carry_the_lifetime_past_the_bound():
    cameras = cf.Cameras(
        x=[20, 20.00001, 20],
        y=5,
        height=4,
        heading=[270, 90, 90],
        fov=180,
        max_angle=90,
        lifetime=[9, 4, 2],
    )
    plan, limit = swept(cf.Network(cf.Strip.rectangle(40, 10), cameras))
    assert plan.lifetime == limit == 2


def test_a_camera_pays_once_for_all_its_pieces():
    cameras = cf.Cameras(
        x=20, y=5, height=[11.5, 4], fov=360, range=[30, 15], max_angle=[45, 90], lifetime=[5, 9]
    )
    assert order(swept(cf.Network(cf.Strip.rectangle(40, 10), cameras))[0]) == [(5, [0, 1])]


@pytest.mark.parametrize(("turns", "lifetime"), [(1.15, 0), (1, 1)])
def test_a_spiral_does_not_close_a_ring(turns, lifetime):
    angle = np.linspace(0, 2 * np.pi * turns, 90)
    radius = 30 + (turns > 1) * 2.5 * angle
    x, y = radius * np.cos(angle), radius * np.sin(angle)
    network = discs(cf.Ring(60 * CIRCLE, 20 * CIRCLE), x, y, 3, 1)
    shifts = sweep(network, Ledger(np.ones(90)), Shifts.none(), 1.0, NOBODY).shifts
    assert shifts.lifetime == lifetime


def test_an_endless_barrier_is_the_only_shift():
    plan, _ = swept(beams([10, 20, 30], 90, [3, math.inf, 2]))
    assert order(plan) == [(math.inf, [1])]


def test_endless_and_empty_cameras_among_the_others():
    cameras = cf.deploy(SITES["straight"], 250, seed=5, lifetime=(0, 9), **SECTOR)
    lifetimes = np.where(np.abs(cameras.x - 30) < 25, math.inf, cameras.lifetime)
    plan, limit = swept(cf.Network(SITES["straight"], cameras.replace(lifetime=lifetimes)))
    assert 0 < 0.8 * limit <= plan.lifetime < math.inf


@pytest.mark.parametrize("lifetimes", [[1.9], [2**32 + 5], [0.1, 0.2, 1e12], [5e-324], [1e280, 1]])
def test_lifetimes_of_any_size(lifetimes):
    plan, _ = swept(beams([30, 20, 10][: len(lifetimes)], 90, lifetimes))
    assert plan.lifetime == pytest.approx(sum(lifetimes), rel=1e-15, abs=0)


@pytest.mark.slow
def test_a_long_site_retires_cameras_in_batches_and_overdraws_none():
    site = cf.Strip.rectangle(3000, 60)
    cameras = cf.deploy(site, 9000, seed=6, lifetime=(10.0, 100.0), **SECTOR)
    plan = cf.schedule(cf.Network(site, cameras), breach_free=True)
    assert plan.lifetime > 0.85 * plan.upper_bound
    assert len(plan.shifts) <= 2000
    hours = np.zeros(len(cameras), dtype=object)
    for shift in plan.shifts:
        hours[shift.barriers[0]] += int(Fraction(shift.duration) * 2**80)
    assert np.count_nonzero(hours) > 4000
    assert all(hours <= [int(Fraction(value) * 2**80) for value in cameras.lifetime.tolist()])


@pytest.mark.slow
def test_threads_change_nothing_and_progress_only_advances():
    site = cf.Strip.rectangle(120, 60)
    network = cf.Network(site, cf.deploy(site, 600, seed=7, lifetime=(10, 100), **SECTOR))
    plans, heard = [], []
    try:
        for threads in (4, 1):
            cf.set_threads(threads)
            heard.clear()
            plans.append(
                cf.schedule(network, breach_free=True, progress=lambda *a: heard.append(a))
            )
    finally:
        cf.set_threads(None)
    assert plans[0].shifts == plans[1].shifts
    done = [step for stage, step, _ in heard if stage == "sweeping"]
    assert len(done) > 2
    assert done == sorted(done)
    assert done[-1] == 100


def test_an_error_in_the_progress_callback_stops_the_sweep():
    def interrupt(stage, done, total):
        if stage == "sweeping" and done:
            raise KeyboardInterrupt

    network = cf.Network(SITES["straight"], cf.deploy(SITES["straight"], 400, **SECTOR))
    with pytest.raises(KeyboardInterrupt):
        cf.schedule(network, breach_free=True, progress=interrupt)
    assert cf.schedule(network, breach_free=True).lifetime > 0


def test_climbing_finds_an_order_round_wide_blind_spots():
    """Sweeps with prices drawn afresh keep 77% here."""
    site = cf.Strip.rectangle(150, 30)
    optics = {"fov": 360, "range": 24, "min_angle": 5, "max_angle": 20}
    network = cf.Network(site, cf.deploy(site, 100, seed=105, lifetime=(10.0, 100.0), **optics))
    plan = cf.schedule(network, breach_free=True)
    report = cf.verify(network, plan)
    assert (report.ok, report.breach) == (True, None)
    assert plan.lifetime >= 0.87 * plan.upper_bound
