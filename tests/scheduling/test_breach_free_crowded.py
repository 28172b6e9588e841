"""Sites so crowded that they are swept in batches. `verify` is the oracle."""

import numpy as np
import pytest

import camfence as cf
from camfence._core import Ledger
from camfence.model.shifts import Shifts
from camfence.scheduling import breach_free

COUNT = 3300


@pytest.fixture(scope="module")
def network():
    """Slanting beams, each a barrier by itself. Their boxes all meet, and neighbours cross."""
    random = np.random.default_rng(1)
    y, heading = random.uniform(1, 30, COUNT), random.uniform(67, 70, COUNT)
    cameras = cf.Cameras(x=-4, y=y, height=4, heading=heading, fov=0.2, range=130)
    return cf.Network(cf.Strip.rectangle(100, 80), cameras)


def sweep(network, lifetimes, limit, past=()):
    every, past = np.arange(COUNT, dtype=np.int32), Shifts.checked(past)
    shifts, held_from = breach_free.sweep(network, Ledger(lifetimes), past, limit, every)
    return shifts.durations.tolist(), shifts.all_barriers(), held_from


def assert_sound(network, durations, barriers):
    shifts = [(duration, [barrier]) for duration, barrier in zip(durations, barriers, strict=True)]
    report = cf.verify(network, cf.Schedule.from_shifts(shifts))
    assert report.ok, report.problems
    assert report.breach is None


def test_batches_hand_on_the_ground_and_the_batteries(network):
    durations, barriers, _ = sweep(network, np.ones(COUNT), 60.0)
    assert sum(durations) > 50
    assert_sound(network, durations, barriers)


def test_a_past_keeps_its_ground(network):
    middle = int(np.argmin(np.abs(network.cameras.y - 15)))
    lifetimes = np.ones(COUNT)
    lifetimes[middle] = 0
    past = [(1, [[middle]])]
    durations, barriers, held_from = sweep(network, lifetimes, 20.0, past=past)
    assert (held_from, sum(durations)) == (0, 20)
    assert_sound(network, [1.0, *durations], [[middle], *barriers])


def all_round(lifetime=(10, 100)):
    site = cf.Strip.rectangle(100, 60)
    return cf.Network(site, cf.deploy(site, 1_500, seed=2, fov=360, lifetime=lifetime))


def assert_keeps(network, plan, share=0.95):
    report = cf.verify(network, plan)
    assert report.ok, report.problems
    assert report.breach is None
    assert plan.lifetime >= share * plan.upper_bound


def test_columns_keep_abreast_on_any_threads_and_after_a_past():
    network, plans = all_round(), []
    for threads in (1, 2):
        cf.set_threads(threads)
        try:
            plans.append(cf.schedule(network, breach_free=True))
        finally:
            cf.set_threads(None)
    assert plans[0].shifts == plans[1].shifts
    assert_keeps(network, plans[0])
    assert_keeps(network, cf.resume(network, plans[0], plans[0].lifetime / 2, failed=[0]))


def test_the_front_waits_where_the_batteries_are_large():
    network = all_round()
    network = network.replace(lifetime=np.where(network.cameras.y < 20, 50.0, 10.0))
    assert_keeps(network, cf.schedule(network, breach_free=True))


@pytest.mark.parametrize("options", [{"k": 2}, {"standby": 0.0001, "handover": 1}])
def test_batches_work_with_several_barriers_and_with_costs(options):
    network = all_round()
    plan = cf.schedule(network, breach_free=True, **options)
    assert_keeps(network, plan, 0.85)


def test_a_sleeper_hands_its_ground_to_any_neighbour_on_a_ring():
    """If only those that replace it may take over, this keeps under a fifth of the bound."""
    site = cf.Ring([(0, 0), (80, 0), (80, 80), (0, 80)], [(35, 35), (45, 35), (45, 45), (35, 45)])
    network = cf.Network(site, cf.deploy(site, 1_700, seed=2, fov=360, lifetime=(10, 100)))
    plan = cf.schedule(network, breach_free=True)
    assert_keeps(network, plan, 0.6)
