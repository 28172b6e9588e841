"""The sweep, the links, the bounds and the verifier tell one story about the same cameras."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import camfence as cf


def network_of(length, width, **fields):
    return cf.Network(cf.Strip.rectangle(length, width), cf.Cameras(height=1.6, **fields))


def two_lines():
    return network_of(100, 40, x=-10, y=[10, 30], heading=90, fov=4, range=130, lifetime=[3, 2])


def test_a_false_claim_to_be_breach_free_is_a_finding():
    shifts = [(3, [[0]]), (2, [[1]])]
    assert cf.verify(two_lines(), cf.Schedule.from_shifts(shifts)).ok
    claimed = cf.Schedule.from_shifts(shifts, breach_free=True)
    report = pickle.loads(pickle.dumps(cf.verify(two_lines(), claimed)))
    (finding,) = report.findings
    assert (report.ok, finding.kind, finding.shift, report.breach.time) == (False, "breach", 1, 3)
    with pytest.raises(ValueError, match="is breached at 3; plan afresh"):
        cf.resume(two_lines(), claimed, 1)


def test_a_plan_with_no_shifts_is_ok_with_a_caution():
    report = cf.verify(two_lines(), cf.Schedule.from_shifts([], breach_free=True))
    assert report.ok
    (caution,) = report.cautions
    assert "its lifetime is 0, so there is no barrier" in caution


def test_a_plan_that_is_all_outage_can_be_resumed():
    graph = cf.Graph([], [0, 1], [0, 1], [10, 10])
    plan = cf.schedule(graph, handover=1)
    first = int(plan.awake_at(0)[0])
    plan = cf.resume(graph, cf.resume(graph, plan, 0, [first]), 0.5, remaining={1 - first: 0})
    assert "open throughout" in cf.verify(graph, plan).cautions[0]
    assert cf.resume(graph, plan, 0.5, remaining={1 - first: 10}).lifetime == 10.5


def test_a_gap_names_its_cameras_and_its_place():
    network = network_of(30, 10, x=[4, 26], y=5, fov=360, range=10)
    (finding,) = cf.verify(network, cf.Schedule.from_shifts([(1, [[1, 0]])])).findings
    assert (finding.kind, finding.shift, finding.cameras) == ("gap", 0, (0, 1))
    assert finding.place == pytest.approx((15, 5), abs=0.2)


def test_threads_refuse_a_breached_plan_alike():
    network = two_lines()
    claimed = cf.Schedule.from_shifts([(3, [[0]]), (2, [[1]])], breach_free=True)
    with ThreadPoolExecutor(2) as pool:
        results = [pool.submit(cf.resume, network, claimed, 4) for _ in range(10)]
    assert all("is breached at 3" in str(result.exception()) for result in results)


def test_the_sweep_keeps_off_a_gap_that_the_links_see():
    network = network_of(
        30,
        20,
        x=[0, 25, 0, 15],
        y=[15, 15, 5, 5],
        heading=135,
        fov=[360, 360, 360, 90],
        range=[15, 10, 15, 10],
        lifetime=[1, 5, 5, 5],
    )
    assert cf.verify(network, cf.schedule(network, breach_free=True)).problems == ()


def on_a_grid(seed):
    random, count = np.random.default_rng(seed), 4 + seed % 7
    cameras = cf.Cameras(
        x=5 * random.integers(0, 7, count),
        y=5 * random.integers(0, 5, count),
        height=1.6,
        heading=45 * random.integers(0, 8, count),
        fov=random.choice([90, 180, 360], count),
        range=random.choice([10, 15], count),
        lifetime=random.choice([1, 2, 5], count),
    )
    ring = cf.Ring([(0, 0), (30, 0), (30, 20), (0, 20)], [(10, 5), (20, 5), (20, 15), (10, 15)])
    return cf.Network(ring if seed % 4 == 0 else cf.Strip.rectangle(30, 20), cameras)


def test_breach_free_plans_on_a_grid_verify():
    for seed in (601, 2999, *range(100)):  # the first two have hairline gaps that tempt the sweep
        network = on_a_grid(seed)
        assert cf.verify(network, cf.schedule(network, breach_free=True)).problems == ()


def test_resumed_twice_at_one_moment():
    network = network_of(40, 10, x=20, y=[8, 5, 2], fov=360, range=25, lifetime=2)
    once = cf.resume(network, cf.schedule(network, handover=1), 0.5, failed=[1])
    twice = cf.resume(network, once, 0.5, remaining={2: 6})
    assert cf.verify(network, twice).problems == ()
    assert twice.lifetime > once.lifetime


@pytest.mark.parametrize("heading", [103, 97.3, 141])
def test_the_bound_on_aiming_holds_where_footprints_only_touch(heading):
    network = network_of(
        32,
        10,
        x=[-3, 35],
        y=5,
        heading=[heading, 360 - heading],
        range=20,
        lifetime=5,
        position_error=1,
    )
    assert cf.max_lifetime(network.replace(heading=[90, 270])) == 5
    assert cf.aim(network, turn=60).upper_bound >= 5
