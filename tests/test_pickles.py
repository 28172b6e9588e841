"""Every public object pickles and copies, and each format version's fixture still opens.

To add a version, raise FORMAT_VERSION and run this file as a script. Never rewrite a fixture.
"""

import copy
import pickle
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence import _stored
from graphs import random_arrays

FIXTURES = Path(__file__).parent / "fixtures"


def objects():
    strip, ring = cf.Strip.rectangle(100, 40), cf.Ring.along([(0, 0), (90, 0), (0, 90)], width=8)
    cameras = cf.Cameras(
        id=["south", "north"],
        x=-10,
        y=[10, 30],
        height=4,
        heading=90,
        fov=4,
        range=130,
        lifetime=[3, 2],
    )
    terrain = cf.Terrain(np.full((2, 3), 500.0), cell_size=50, origin=(-20, -20))
    network = cf.Network(strip, cameras, cf.Target(1.8, 0.25))
    leaking = cf.Schedule.from_shifts([(3, [[0]]), (2, [[1]])])
    live = cf.Replanner(network)
    live.set_lifetime(0, 7)
    live.schedule()
    fallen = cf.resume(network, cf.schedule(network, k=2), 1, [1], fallback=True)
    saved = FIXTURES / "schedule_v2_resumed.json"
    spares = cf.Graph([], [0, 1, 2], [0, 1, 2], [5, 3, 1], labels=list("abc"))
    mast = {"height": 1.6, "fov": 360, "range": 60, "lifetime": 4}
    slow = cf.Network(strip, cameras.replace(trigger=0.5), cf.Target(speed=1.4))
    sunny = network.replace(night_range=120, night_power=1.5, solar=2)
    return {
        "sunny": sunny,
        "seasonal": cf.schedule(sunny, season=cf.Season(1, [0, 1, 0], [1, 0, 0.5])),
        "season": cf.Season(0.5, [0, 1], start=datetime(2030, 1, 1, tzinfo=UTC), time_unit="days"),
        "moving": slow,
        "exposure": cf.verify(slow, leaking).exposure,
        "resumed": cf.read_schedule(saved, spares),
        "placement": cf.place(network, mast, goal=9),
        "aiming": cf.aim(cf.Network(strip, cameras.replace(heading=[270, 90]))),
        "stress": cf.stress(network, leaking, trials=2),
        "strip": strip.reversed(),
        "ring": ring,
        "cameras": cameras,
        "terrain": terrain,
        "network": network,
        "on terrain": cf.Network(strip, cameras, terrain=terrain, resolution=0.5),
        "graph": cf.Graph([(0, 1)], [0], [1], [4, np.inf], labels=["a", ("b", 2)]),
        "plan": cf.schedule(network, breach_free=True),
        "shift": leaking.shifts[1],
        "event": next(leaking.events()),
        "report": cf.verify(network, leaking),
        "breach": cf.verify(network, leaking).breach,
        "live": live,
        "fallback": cf.resume(network, fallen, 2, repaired=[1], fallback=True),
        "failed": cf.verify(network, cf.Schedule.from_shifts([(4, [[0]])])),
        "real ground": cf.Network(
            cf.Strip.rectangle(40, 10),
            cf.Cameras(x=20, y=5, height=1.6, fov=360, range=25, position_error=1, heading_error=2),
            obstacles=cf.Obstacles([shapely.box(30, -5, 45, 15)], height=7, solid=True),
        ),
        "error": cf.NotConnectedError("none"),
    }


def check(kept, version=_stored.FORMAT_VERSION):
    assert (
        kept["cameras"].position_error.tolist() == kept["cameras"].heading_error.tolist() == [0, 0]
    )
    assert kept["network"].obstacles is None
    assert kept["strip"].entry.tolist() == [[0, 0], [100, 0]]
    assert kept["ring"].polygon.contains(kept["ring"].polygon.point_on_surface())
    assert len(kept["ring"].polygon.interiors) == 1
    assert kept["cameras"].id.tolist() == ["south", "north"]
    assert not kept["cameras"].lifetime.flags.writeable
    assert kept["terrain"].elevation_at(0, 0) == 500
    assert kept["network"].target == cf.Target(1.8, 0.25)
    assert cf.max_lifetime(kept["network"]) == cf.max_lifetime(kept["on terrain"]) == 5
    assert kept["on terrain"].resolution == 0.5
    assert (cf.max_lifetime(kept["graph"]), kept["graph"].labels) == (4, ("a", ("b", 2)))
    plan = kept["plan"]
    assert (plan.lifetime, plan.upper_bound, plan.breach_free, plan.k) == (5, 5, True, 1)
    assert (plan.awake_at(0).tolist(), plan.bottleneck.tolist()) == ([1], [0, 1])
    assert (kept["shift"].start, kept["shift"].barriers[0].tolist()) == (3, [1])
    assert not kept["shift"].barriers[0].flags.writeable
    assert kept["event"] == cf.Event(0, 0, True)
    assert kept["report"].ok
    assert kept["report"].breach.time == kept["breach"].time == kept["breach"].legs[-1].time == 3
    assert kept["live"].lifetime == 9
    kept["live"].advance(1)
    assert kept["live"].lifetimes.sum() == 8
    assert str(kept["error"]) == "none"
    assert (plan.standby, plan.handover, plan.resumptions, plan.wake_ups) == (0, 0, (), 2)
    assert kept["report"].findings == kept["report"].cautions == ()
    assert cf.max_lifetime(kept["on terrain"].replace(lifetime=4, range=140)) == 8
    assert (kept["network"].target.speed, kept["cameras"].trigger.tolist()) == (0, [0, 0])
    assert kept["report"].exposure.length == pytest.approx(0.698, abs=0.001)
    if version > 3:
        assert (kept["moving"].target.speed, kept["moving"].cameras.trigger[0]) == (1.4, 0.5)
        assert kept["exposure"].length == pytest.approx(0.698, abs=0.001)
    if version > 2:
        assert kept["fallback"].outages == ((1, 2, 1), (3, 4, 1))
        assert (kept["fallback"].lifetime, kept["fallback"].resumptions[1].repaired) == (3, (1,))
        (finding,) = kept["failed"].findings
        assert (finding.kind, finding.shift, finding.cameras) == ("battery", 0, (0,))
    if version > 1:
        resumed = kept["resumed"]
        assert (resumed.standby, resumed.handover, next(resumed.events()).time) == (0.25, 1, -1)
        assert resumed.resumptions == (cf.Resumption(4.5, (0,), {2: 6}),)
        assert (resumed.resumptions[0].repaired, resumed.outages) == ((), ())
        assert (len(kept["placement"].added), kept["placement"].lifetime) == (1, 9)
        assert (kept["aiming"].turned.tolist(), kept["aiming"].lifetime) == ([0], 5)
        assert kept["stress"].shares.tolist() == [1, 1]
        real = kept["real ground"]
        assert (real.cameras.position_error[0], real.cameras.heading_error[0]) == (1, 2)
        assert (real.obstacles.height[0], real.obstacles.shapes[0].area) == (7, 300)
        assert cf.max_lifetime(real) == 1


@pytest.mark.parametrize("how", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_round_trip(how):
    check({name: how(value) for name, value in objects().items()})


@pytest.mark.parametrize("version", range(1, _stored.FORMAT_VERSION + 1))
def test_fixture(version):
    check(pickle.loads((FIXTURES / f"objects_v{version}.pickle").read_bytes()), version)


def test_reports_notes_and_resolutions_of_format_2():
    kept = pickle.loads((FIXTURES / "others_v2.pickle").read_bytes())
    assert kept["note"] == "Defaults used: fov 60"
    assert [kept[name].replace(range=6).resolution for name in ("default", "given")] == [0.2, 0.5]
    report = kept["report"]
    assert not report.ok
    assert report.problems == (
        "camera 0 runs out in shift 0: it is awake for 4, but its lifetime is 3",
    )
    assert report.findings == (cf.Finding("other", report.problems[0]),)


def test_a_copied_graph_breaks_ties_as_the_original_does():
    for seed in range(40):
        graph = cf.Graph(*random_arrays(seed, 80, "whole"))
        assert cf.schedule(pickle.loads(pickle.dumps(graph))).shifts == cf.schedule(graph).shifts


def test_a_pickle_from_a_later_release_is_refused(monkeypatch):
    monkeypatch.setattr(_stored, "FORMAT_VERSION", 99)
    stored = pickle.dumps(cf.Target())
    monkeypatch.undo()
    with pytest.raises(ValueError, match=r"format 99.*upgrade camfence"):
        pickle.loads(stored)


if __name__ == "__main__":
    with (FIXTURES / f"objects_v{_stored.FORMAT_VERSION}.pickle").open("xb") as file:
        pickle.dump(objects(), file, protocol=4)
