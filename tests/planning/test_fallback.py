"""A season's log of failures and repairs never switches off a fence that could stand."""

import itertools
import json
import math
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import camfence as cf
from camfence.planning.fallback import best_repair
from sightings import circle


@pytest.fixture(autouse=True)
def no_figure_is_left_open():
    yield
    plt.close("all")


SAVED = Path(__file__).parents[1] / "fixtures/schedule_v3_fallback.json"


def two_spares():
    cameras = cf.Cameras(x=20, y=[5, 4], height=1.6, fov=360, range=25, lifetime=10, id=["a", "b"])
    return cf.Network(cf.Strip.rectangle(40, 10), cameras)


def failed_and_repaired(network, **options):
    failed = cf.resume(network, cf.schedule(network, k=2, **options), 4, [1], fallback=True)
    return failed, cf.resume(network, failed, 7, repaired=[1], fallback=True)


@pytest.mark.parametrize("breach_free", [False, True])
def test_two_spares(breach_free):
    network = two_spares()
    failed, repaired = failed_and_repaired(network, breach_free=breach_free)
    assert (failed.lifetime, failed.outages) == (4, ((4, 10, 1),))
    assert (repaired.lifetime, repaired.outages) == (10, ((4, 7, 1), (10, 17, 1)))
    assert [repaired.awake_at(t).tolist() for t in (5, 8, 16, 17)] == [[0], [0, 1], [1], []]
    assert list(repaired.events())[-1] == cf.Event(17, 1, False)
    for plan in (failed, repaired, pickle.loads(pickle.dumps(repaired))):
        assert plan.is_optimal
        assert cf.verify(network, plan).problems == ()
    assert cf.stress(network, repaired, trials=1).closed == 1


def test_the_survivor_of_a_broken_barrier_keeps_its_roster():
    cameras = cf.Cameras(x=[10, 30], y=5, height=1.6, fov=360, range=12, lifetime=[5, 7])
    network = cf.Network(cf.Strip.rectangle(40, 10), cameras)
    plan = cf.resume(network, cf.schedule(network), 2, [0], fallback=True)
    assert (plan.lifetime, plan.outages, plan.awake_at(4.9).tolist()) == (2, ((2, 5, 0),), [1])
    assert cf.verify(network, plan).ok
    assert best_repair(network, plan) == (0, 1, 5)
    assert cf.resume(network, cf.schedule(network), 2, [0]).shifts[-1].duration == 2


@pytest.mark.parametrize("handover", [0, 1])
def test_a_swap_after_the_end(handover):
    network = two_spares()
    plan = cf.schedule(network, handover=handover)
    later = cf.resume(network, plan, 30, remaining={0: 10})
    assert (later.lifetime, later.outages) == (40, ((plan.lifetime, 30 + handover, 0),))
    assert cf.verify(network, later).problems == ()
    nothing = cf.resume(network, plan, 30, failed=[0], fallback=True)
    assert (nothing.lifetime, cf.verify(network, nothing).problems) == (plan.lifetime, ())


def test_a_fallback_on_mains_power_never_ends(tmp_path):
    network = two_spares().replace(lifetime=math.inf)
    plan = failed_and_repaired(network)[0]
    cf.write_schedule(tmp_path / "p.json", network, plan)
    again = cf.read_schedule(tmp_path / "p.json", network)
    assert (again.lifetime, again.outages) == (4, ((4, math.inf, 1),))
    assert cf.verify(network, again).ok
    assert isinstance(cf.explore(network, again), cf.WebMap)
    assert "fallback" in cf.plot(network, again).get_suptitle()


def test_a_file_of_version_3(tmp_path):
    network = two_spares()
    plan = cf.read_schedule(SAVED, network)
    assert (plan.lifetime, plan.outages) == (10, ((4, 7, 1), (10, 17, 1)))
    assert [each.repaired for each in plan.resumptions] == [(), (1,)]
    assert cf.verify(network, plan).ok
    cf.write_schedule(tmp_path / "p.json", network, plan)
    assert json.loads((tmp_path / "p.json").read_text()) == json.loads(SAVED.read_text())


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [
        (lambda file: file["resumptions"][1].pop("repaired"), "failed_camera"),
        (lambda file: file["resumptions"][1].update(at=6), "outage"),
        (lambda file: file["shifts"][1].update(barriers=[[], ["a"]]), "gap"),
        (lambda file: file["resumptions"][1].update(remaining={"b": 9}), "battery"),
    ],
)
def test_verify_checks_every_stretch(tmp_path, spoil, kind):
    spoil(file := json.loads(SAVED.read_text()))
    (tmp_path / "p.json").write_text(json.dumps(file))
    report = cf.verify(two_spares(), cf.read_schedule(tmp_path / "p.json", two_spares()))
    assert kind in {finding.kind for finding in report.findings}


def test_a_fallback_within_a_shift_excuses_no_breach(tmp_path):
    cameras = cf.Cameras(x=-10, y=[10, 30], height=4, heading=90, fov=4, range=130, lifetime=3)
    network, path = cf.Network(cf.Strip.rectangle(100, 40), cameras), tmp_path / "p.json"
    plan = cf.Schedule.from_shifts([(3, [[0]]), (2, [[1]])], breach_free=True)
    cf.write_schedule(path, network, plan)
    edit = {"version": 3, "fallbacks": [{"start": 2.9, "end": 3, "barriers": 0}]}
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    assert cf.verify(network, cf.read_schedule(path, network)).findings[0].kind == "breach"


def test_news_long_after_the_end_leaves_the_past_alone():
    failed = failed_and_repaired(two_spares())[0]
    assert cf.resume(two_spares(), failed, 1e13).outages == ((4, 10, 1), (10, 1e13, 0))


def test_bad_news():
    network = two_spares()
    plan = failed_and_repaired(network)[0]
    for at, news, message in (
        (5, {"repaired": [0]}, "camera 0, which has not failed"),
        (5, {"repaired": [1], "failed": [1]}, "both failed and repaired"),
        (5, {"repaired": [2]}, r"repaired\[0\] is 2"),
        (3, {"remaining": {0: 10}}, "last resumed at 4; record the news at that time or later"),
    ):
        with pytest.raises(ValueError, match=message):
            cf.resume(network, plan, at, **news)
    with pytest.warns(UserWarning, match="name those that work again in repaired"):
        cf.resume(network, plan, 5, remaining={1: 10})
    assert cf.resume(network, plan, 5, remaining={1: 2}, repaired=[1]).lifetime == 7


def test_the_picture_shows_a_failed_camera_as_failed():
    network = two_spares()
    failed, repaired = failed_and_repaired(network)

    def crosses(plan, **options):
        lines = [line for ax in cf.plot(network, plan, **options).axes for line in ax.lines]
        return [line.get_xydata().tolist() for line in lines if line.get_gid() == "failed"]

    ended = cf.resume(network, cf.schedule(network, k=2), 4, [1])
    assert crosses(failed) == crosses(ended) == crosses(repaired, shift=1) == [[[20, 4]]]
    assert crosses(failed, shift=0) == crosses(repaired) == []


def test_one_barrier_of_three_lasts_as_long_as_it_can():
    site = cf.Strip.rectangle(300, 60)
    cameras = cf.deploy(site, 600, seed=1, range=20, min_angle=10, lifetime=(10, 100))
    network = cf.Network(site, cameras)
    plan, at = cf.schedule(network, k=3), 20
    cut = cf.schedule(network.replace(lifetime=1)).bottleneck
    failed = np.delete(cut, np.argmax(cameras.lifetime[cut]))
    left = cameras.lifetime.copy()
    for shift in plan.shifts:
        left[shift.cameras] -= np.clip(at - shift.start, 0, shift.duration)
    left[failed] = 0
    resumed = cf.resume(network, plan, at, failed, fallback=True)
    start, end, barriers = resumed.outages[0]
    assert (resumed.lifetime, start, barriers) == (pytest.approx(at), pytest.approx(at), 1)
    assert end - at >= 0.99 * cf.max_lifetime(network.replace(lifetime=left.clip(0))) > 0
    assert cf.verify(network, resumed).problems == ()


def played(source, lifetimes, random, k, **options):
    """Each plan of a random log, and the news that made it."""
    plan, down, at = cf.schedule(source, k=k, **options), set(), 0.0
    for _ in range(5):
        at += random.choice([0, 0.3, 1, random.uniform(0, 6), random.uniform(0, 25)])
        likely = [*plan.awake_at(at).tolist(), *random.integers(len(lifetimes), size=2).tolist()]
        failed = set(random.choice(likely, random.integers(3)).tolist()) - down
        repaired = {camera for camera in sorted(down) if random.random() < 0.5}
        down = (down | failed) - repaired
        chosen = set(random.integers(len(lifetimes), size=2).tolist()) - down
        remaining = {camera: random.uniform(0, lifetimes[camera]) for camera in sorted(chosen)}
        news = {"failed": sorted(failed), "repaired": sorted(repaired), "remaining": remaining}
        plan = cf.resume(source, plan, at, **news, fallback=True)
        yield plan, at, news


def barriers_among(graph, cameras):
    links = nx.Graph(graph.edges.tolist())
    links.add_edges_from([*(("s", c) for c in graph.start), *(("t", c) for c in graph.end)])
    awake = links.subgraph(["s", "t", *cameras])
    return nx.node_connectivity(awake, "s", "t") if nx.has_path(awake, "s", "t") else 0


def claimed(plan, time):
    return next((n for start, end, n in plan.outages if start <= time < end), plan.k)


@pytest.mark.parametrize(
    "seed", [*range(60), 634, 1114]
)  # the last two meet rounding at the interim
def test_random_logs_against_an_oracle(seed):
    random, count, k = np.random.default_rng(seed), 12, 1 + seed % 3
    standby, handover = [(0, 0), (0.05, 0), (0, 0.5), (0.05, 0.5)][seed % 4]
    edges = [(a, b) for a in range(8) for b in range(a // 4 * 4 + 4, a // 4 * 4 + 8)]
    edges = [edge for edge in edges if random.random() < 0.6]
    graph = cf.Graph(edges, range(4), range(8, 12), random.uniform(4, 12, count))
    log = list(played(graph, graph.lifetimes, random, k, standby=standby, handover=handover))
    plan = log[-1][0]
    assert cf.verify(graph, plan).problems == ()

    # The oracle reads only the log and the moments at which cameras are switched.
    events, end = list(plan.events()), sum(shift.duration for shift in plan.shifts)
    moments = {0, end, end + 1, *(at for _, at, _ in log), *(event.time for event in events)}
    moments = sorted(moments | {shift.start for shift in plan.shifts})
    charge, on, down = graph.lifetimes.copy(), np.zeros(count, bool), np.zeros(count, bool)
    for now, then in itertools.pairwise(moments):
        for event in (event for event in events if event.time == now):
            on[event.camera] = event.awake
        for news in (news for _, at, news in log if at == now):
            down[news["failed"]], down[news["repaired"]] = True, False
            charge[news["repaired"]] = graph.lifetimes[news["repaired"]]
            charge[list(news["remaining"])] = list(news["remaining"].values())
        before = charge.copy()
        charge -= (then - now) * np.where(on, 1, standby * (now >= 0))
        if then - now < 1e-7 or now < 0:
            continue
        middle = (now + then) / 2
        serving = plan.awake_at(middle)
        assert on[serving].all()
        assert not down[serving].any()
        assert (charge[serving] > -1e-7).all()
        standing = barriers_among(graph, serving.tolist())
        assert middle > end or standing >= claimed(plan, middle)
        is_booting = any(at <= middle <= at + handover for _, at, _ in log)
        if not standing and not is_booting and middle > log[0][1]:
            could_serve = ~down & (before > 3 * handover + 1e-6)
            assert not barriers_among(graph, np.flatnonzero(could_serve).tolist())


@pytest.mark.parametrize("seed", range(12))
def test_random_logs_on_the_ground(seed):
    random = np.random.default_rng(seed)
    site = cf.Ring(circle(22), circle(10)) if seed % 3 == 0 else cf.Strip.rectangle(50, 24)
    network = cf.Network(site, cf.deploy(site, 26, seed=seed, fov=360, range=13, lifetime=(4, 12)))
    costs = {"standby": 0.02, "handover": 0.3} if seed % 4 > 1 else {}
    options = {"k": 1 + seed // 6 % 2, "breach_free": seed % 2 == 0, **costs}
    for plan, _, _ in played(network, network.cameras.lifetime, random, **options):
        assert cf.verify(network, plan).problems == ()
        assert plan.lifetime <= plan.upper_bound
    assert plan.wake_ups > 0


def test_a_barrier_behind_the_intruder_stands_but_is_not_claimed():
    cameras = cf.Cameras(x=-10, y=[30, 10], height=4, heading=90, fov=4, range=130, lifetime=5)
    network = cf.Network(cf.Strip.rectangle(100, 40), cameras)
    plan = cf.Schedule.from_shifts([(5, [[1]])], breach_free=True)
    plan = cf.resume(network, plan, 1, [1], fallback=True)
    assert (plan.lifetime, plan.outages, plan.awake_at(3).tolist()) == (1, ((1, 6, 0),), [0])
    afresh = cf.resume(network, plan, 2, repaired=[1], fallback=True)
    assert (afresh.lifetime, afresh.outages) == (11, ((1, 2, 0),))
    assert cf.verify(network, afresh).problems == ()
