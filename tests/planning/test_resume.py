"""`resume` keeps the past, wakes nobody in it, and admits to every moment that is open."""

import math
import pickle

import numpy as np
import pytest

import camfence as cf


def spares(count=2, lifetime=10):
    return cf.Graph([], range(count), range(count), np.full(count, float(lifetime)))


def scattered(site, count, seed):
    cameras = cf.deploy(
        site, count, seed=seed, range=20, min_angle=10, max_angle=60, lifetime=(10, 100)
    )
    return cf.Network(site, cameras)


def asleep(plan, at, count):
    return np.setdiff1d(np.arange(count), plan.awake_at(at))


def wakes_before(plan, at):
    return {(round(e.time, 7), e.camera) for e in plan.events() if e.awake and e.time < at - 1e-6}


def check(network, old, new, at):
    report = cf.verify(network, new)
    assert report.problems == ()
    assert not (new.breach_free and report.breach)
    for name in ("k", "standby", "handover", "breach_free"):
        assert getattr(new, name) == getattr(old, name)
    assert at - 1e-9 <= new.lifetime <= new.upper_bound
    for time in np.linspace(0, at, 23)[: 22 * (at > 0)] + at / 777:
        assert np.array_equal(new.awake_at(time), old.awake_at(time))
    assert wakes_before(new, at) <= wakes_before(old, at)


def test_two_spares():
    site = cf.Strip.rectangle(40, 10)
    cameras = cf.Cameras(x=[20, 20], y=[5, 4], height=1.6, fov=360, range=25, lifetime=10)
    network = cf.Network(site, cameras)
    plan = cf.schedule(network)
    resumed = cf.resume(network, plan, 4, asleep(plan, 4, 2))
    assert (resumed.lifetime, resumed.upper_bound, resumed.outages) == (10, 10, ())
    check(network, plan, resumed, 4)


@pytest.mark.parametrize(
    ("costs", "failed", "remaining", "lifetime", "outages"),
    [
        ({}, [0], None, 14, [(4, 4, 0)]),
        ({}, [0, 1], None, 4, []),
        ({}, [], {0: 1}, 15, []),
        ({}, [], {0: 9, 1: 12}, 25, []),
        ({}, [], {1: math.inf}, math.inf, []),
        ({"standby": 0.1}, [0], None, 13.6, [(4, 4, 0)]),
        ({"handover": 1}, [0], None, 14, [(4, 5, 0)]),
        ({"handover": 1}, [1], None, 9, []),
        ({"handover": 1}, [0, 1], None, 4, []),
        ({"handover": 1}, [], {0: 0.25}, 14, [(4.25, 5, 0)]),
        ({"handover": 1}, [], {0: 2}, 15, []),
    ],
)
def test_known_answers(costs, failed, remaining, lifetime, outages):
    graph = spares()
    plan = cf.Schedule.from_shifts([(8, [[0]]), (8, [[1]])], **costs)
    resumed = cf.resume(graph, plan, 4, failed, remaining)
    assert resumed.lifetime == pytest.approx(lifetime)
    assert list(resumed.outages) == outages
    check(graph, plan, resumed, 4)


def test_one_failure_leaves_the_other_barrier():
    plan = cf.Schedule.from_shifts([(8, [[0], [1]])], handover=1)
    resumed = cf.resume(spares(3), plan, 4, [0])
    assert resumed.outages == ((4, 5, 1),)
    assert resumed.awake_at(4.5).tolist() == [1]
    assert cf.Event(4, 2, True) in list(resumed.events())
    check(spares(3), plan, resumed, 4)


def test_an_outage_that_leads_to_nothing_adds_no_lifetime():
    plan = cf.resume(spares(), cf.Schedule.from_shifts([(8, [[0]])], handover=1), 4, [0])
    resumed = cf.resume(spares(), plan, 4.5, [1])
    assert (resumed.lifetime, resumed.outages) == (4.5, ((4, 4.5, 0),))


def test_a_boot_for_a_dropped_shift_stays_paid():
    graph = cf.Graph([(1, 2)], [0, 1], [0, 2], [10, 10, 10])
    plan = cf.Schedule.from_shifts([(4, [[0]]), (4, [[1, 2]])], handover=1)
    resumed = cf.resume(graph, plan, 3.5, [2])
    assert resumed.lifetime == pytest.approx(9)
    assert resumed.resumptions[0].remaining == {1: 9.5}


def test_an_outage_excuses_only_its_own_time(tmp_path):
    graph, path = spares(), tmp_path / "plan.json"
    resumed = cf.resume(graph, cf.Schedule.from_shifts([(8, [[0]])], handover=1), 4, [0])
    cf.write_schedule(path, graph, resumed)
    for copy in cf.read_schedule(path, graph), pickle.loads(pickle.dumps(resumed)):
        assert copy.resumptions == resumed.resumptions
    text = path.read_text()
    for end, problem in ("4.5", "shift 1 is no barrier"), ("14", "not within one handover"):
        path.write_text(text.replace('"end": 5.0', f'"end": {end}'))
        assert problem in cf.verify(graph, cf.read_schedule(path, graph)).problems[0]


@pytest.mark.parametrize("options", [{}, {"breach_free": True}, {"standby": 0.02, "handover": 1}])
def test_a_plan_that_holds_stays(options):
    network = scattered(cf.Strip.rectangle(100, 40), 150, 1)
    plan = cf.schedule(network, **options)
    unused = np.setdiff1d(np.arange(150), plan._shifts.cameras)
    resumed = cf.resume(network, plan, plan.lifetime / 3, unused)
    assert len(unused)
    assert resumed.shifts == plan.shifts
    assert not len(plan._roster.differences(resumed._roster))


def test_other_methods_resume_by_optimal():
    network = scattered(cf.Strip.rectangle(100, 40), 150, 1)
    plan = cf.schedule(network, "robust")
    assert cf.resume(network, plan, 0).lifetime == pytest.approx(cf.max_lifetime(network))


@pytest.mark.parametrize("seed", [*range(60), 963, 1205])
@pytest.mark.filterwarnings("ignore:remaining gives a battery")
def test_the_rosters_as_they_were_run_empty_no_battery(seed):
    """Each roster is followed until the next replaces it, boots for dropped shifts included."""
    random, count = np.random.default_rng(seed), 12
    edges = [(a, b) for a in range(8) for b in range(a // 4 * 4 + 4, a // 4 * 4 + 8)]
    edges = [edge for edge in edges if random.random() < 0.7]
    graph = cf.Graph(edges, range(4), range(8, 12), random.uniform(4, 20, count))
    costs = {"standby": random.choice([0, 0.05]), "handover": random.choice([0, 0.5, 2])}
    plan = cf.schedule(graph, k=int(random.integers(1, 3)), **costs)
    charge, now = graph.lifetimes.copy(), -plan.handover

    def run(until):
        awake, time = np.zeros(count, dtype=bool), now
        for event in [*plan.events(), cf.Event(math.inf, 0, False)]:
            if (then := min(event.time, until)) > time + 1e-8:
                idle = plan.standby * (max(then, 0) - max(time, 0))
                charge[:] -= np.where(awake, then - time, idle)
                assert (charge[plan.awake_at(then - 1e-9)] > -1e-7).all()
                time = then
            awake[event.camera] = event.awake

    for _ in range(4):
        starts = [shift.start for shift in plan.shifts if shift.start >= now] or [plan.lifetime]
        at = random.choice([random.choice(starts[:3]), max(now, 0) + random.exponential(2)])
        at = max(min(at, plan.lifetime), now)
        run(at)
        failed = random.integers(count, size=random.integers(2))
        remaining = {c: random.uniform(0, 12) for c in random.integers(count, size=2)}
        for camera, left in remaining.items():
            charge[camera] = left if charge[camera] > -math.inf else -math.inf
        charge[failed] = -math.inf
        old, plan, now = plan, cf.resume(graph, plan, at, failed, remaining), at
        check(graph, old, plan, at)
    run(plan.lifetime)


COSTS = {"standby": 0.02, "handover": 2}


@pytest.mark.parametrize(
    ("ring", "k", "breach_free", "costs"),
    [
        (False, 1, True, {}),
        (False, 1, True, COSTS),
        (False, 2, True, COSTS),
        (True, 1, True, COSTS),
        (True, 2, False, {}),
    ],
)
@pytest.mark.filterwarnings("ignore:remaining gives a battery")
def test_resumed_again_and_again(ring, k, breach_free, costs):
    square = [(0, 0), (20, 0), (20, 20), (0, 20)]
    site = cf.Ring.along(square, 16) if ring else cf.Strip.rectangle(60, 30)
    network, random = scattered(site, 110 if ring else 90, 0), np.random.default_rng(0)
    plan, at = cf.schedule(network, k=k, breach_free=breach_free, **costs), 0
    assert plan.lifetime > 20
    for step in (plan.lifetime / 5, 1, plan.lifetime / 5):
        at = min(at + step, plan.lifetime)
        failed = [*plan.awake_at(at)[: random.integers(2)], *random.integers(90, size=3)]
        remaining = {c: random.uniform(0, 60) for c in random.integers(90, size=5)}
        old, plan = plan, cf.resume(network, plan, at, failed, remaining)
        check(network, old, plan, at)


def test_breach_free_keeps_most_after_a_tenth_fail():
    network = scattered(cf.Strip.rectangle(300, 60), 600, 1)
    plan = cf.schedule(network, breach_free=True)
    at = plan.lifetime / 3
    sleeping = asleep(plan, at, 600)
    failed = np.random.default_rng(0).choice(sleeping, len(sleeping) // 10, replace=False)
    resumed = cf.resume(network, plan, at, failed)
    check(network, plan, resumed, at)
    without = cf.Network(network.site, network.cameras[np.setdiff1d(np.arange(600), failed)])
    assert resumed.lifetime >= 0.9 * cf.schedule(without, breach_free=True).lifetime


def test_held_ground_stays_the_intruders():
    cameras = cf.Cameras(x=[-10] * 3, y=[30, 20, 10], height=4, heading=90, fov=4, range=130)
    network = cf.Network(cf.Strip.rectangle(100, 40), cameras)
    plan = cf.Schedule.from_shifts([(1, [[1]])], breach_free=True)
    assert cf.resume(network, plan, 0.5, [1]).lifetime == pytest.approx(1.5)
    assert cf.resume(network, plan, 0.5, [1, 2]).lifetime == 0.5
    breached = cf.Schedule.from_shifts([(0.5, [[2]]), (0.5, [[0]])], breach_free=True)
    with pytest.raises(ValueError, match=r"is breached at 0\.5"):
        cf.resume(network, breached, 0.75)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1,), "a time of 0 or more"),
        ((math.inf,), "at is inf"),
        ((math.nan,), "at is nan"),
        ((4, [2]), r"failed\[0\] is 2"),
        ((4, [], {2: 1}), "indices run from 0 to 1"),
        ((4, [], {1: -1}), r"remaining\[1\] is -1"),
        ((4, [], {1: math.nan}), r"remaining\[1\] is nan"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        cf.resume(spares(), cf.schedule(spares()), *arguments)


def test_refuses_other_cameras_and_going_back():
    plan = cf.schedule(spares())
    with pytest.raises(ValueError, match="does not hold for these cameras"):
        cf.resume(spares(lifetime=5), plan, 1)
    with pytest.raises(ValueError, match="last resumed at 4"):
        cf.resume(spares(), cf.resume(spares(), plan, 4), 3)
