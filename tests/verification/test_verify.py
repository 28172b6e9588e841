"""`verify`: barriers, disjointness and batteries."""

import ast
import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
import camfence.verification
from camfence.verification.footprints import Footprints
from camfence.verification.tiling import Tiling
from sightings import case, circle, discs, seen, shifts

RING = cf.Ring(circle(60), circle(30))


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("meet_outside", "gap between camera 'a' and camera 'b'"),
        ("blind_spot", "gap between camera 'post' and camera 'mast'"),
        ("two_pieces", "footprint of camera 'mast' is broken"),
    ],
)
def test_cases_without_a_barrier(name, why):
    network = case(name)
    report = cf.verify(network, shifts(range(len(network.cameras))))
    assert not report.ok
    assert not report
    (problem,) = report.problems
    assert problem.startswith("shift 0 is no barrier")
    assert why in problem


@pytest.mark.parametrize("barrier", [[0, 1], [1, 0], [0, 1, 0]])
def test_a_camera_pays_once_for_its_pieces(barrier):
    network = case("two_pieces_bridged")
    assert cf.verify(network, cf.Schedule.from_shifts([(5, [barrier])])).ok
    assert cf.verify(network, cf.Schedule.from_shifts([(5.001, [barrier])])).problems == (
        "camera 'mast' runs out in shift 0: it is awake for 5.001, but its lifetime is 5",
    )


@pytest.mark.parametrize(
    ("plan", "problem"),
    [
        ([(13, [[3], [4]]), (7, [[2], [4]])], None),
        ([], None),
        ([(13, [[3], [4]]), (8, [[2], [4]])], "camera 'c4' runs out in shift 1"),
        ([(1, [[3], [4, 3]])], "shift 0 has camera 'c3' in barriers 0 and 1"),
        ([(1, [[3], []])], "list 1 of shift 0 is no barrier"),
        ([(1, [[3, 5]])], "names camera index 5, but there are 5 cameras"),
        ([(math.inf, [[0]])], "awake for ever"),
        ([(2 + 1e-9, [[0]])], "camera 'c0' runs out"),
        ([(0.1, [[1]])] * 30, None),
    ],
)
def test_batteries_and_disjointness(plan, problem):
    report = cf.verify(case("five_batteries"), cf.Schedule.from_shifts(plan))
    assert [problem in found for found in report.problems] == ([True] if problem else [])


def test_mains_power_lasts_for_ever():
    network = cf.Network(cf.Strip.rectangle(20, 10), discs(10, 5, 15, lifetime=math.inf))
    report = cf.verify(network, cf.Schedule.from_shifts([(1, [[0]]), (math.inf, [[0]])]))
    assert report.ok
    assert report.breach is None


def test_a_long_list_of_problems_is_cut_short():
    network = case("five_batteries")
    problems = cf.verify(network, shifts(*[[]] * 500)).problems
    assert len(problems) == 51
    assert "more problems" in problems[-1]


@pytest.mark.parametrize("origin", [(0, 0), (712_345.678, 5_254_321.987)])
@pytest.mark.parametrize(("gap", "closed"), [(0, True), (0.0006, True), (0.003, False)])
@pytest.mark.parametrize("order", [[0, 1], [0, 2, 1]], ids=["chain", "unordered"])
def test_tolerance(origin, gap, closed, order):
    for turn in np.random.default_rng(0).uniform(0, 2 * np.pi, 5):
        frame = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        site = cf.Strip(*(np.array([(0, y), (50, y)]) @ frame + origin for y in (9, -9)))
        x, y = (np.array([(5, 0), (60 + gap, 0), (1, 8)]) @ frame + origin).T
        for fov in (360, 50):
            cameras = discs(x, y, [20, 35, 0.1], heading=270 - np.degrees(turn), fov=[360, fov, 9])
            assert cf.verify(cf.Network(site, cameras), shifts(order)).ok == closed


@pytest.mark.parametrize("site", [RING, RING.reversed()])
def test_rings(site):
    def closes(points, radius):
        network = cf.Network(site, discs(*points.T, radius))
        order = np.arange(len(points))
        listed, shuffled = (
            cf.verify(network, shifts(barrier)).ok
            for barrier in (order, np.random.default_rng(0).permutation(order))
        )
        assert listed == shuffled
        return listed

    assert closes(circle(45, 40), 4)
    assert not closes(circle(45, 40)[:-1], 4)
    turn = np.linspace(0, 2.6 * np.pi, 70)
    spiral = np.linspace(35, 55, 70)[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    assert not closes(spiral, 4)
    for middle in circle(45, 4):
        assert not closes(middle + circle(9, 12), 4)  # a loop to one side
    assert closes(np.zeros((1, 2)), 31)
    assert not closes(np.array([[5.0, 0]]), 31)


def random_cameras(rng, site, count):
    west, south, east, north = site.bounds
    lowest = rng.choice([-90, -60, -5, 0, 10], count)
    return cf.Cameras(
        x=rng.uniform(west, east, count),
        y=rng.uniform(south, north, count),
        height=rng.choice([0.5, 1.6, 1.7, 3, 6, 12], count),
        heading=rng.uniform(-360, 720, count),
        fov=rng.choice([1, 60, 180, 270, 359.999, 360], count),
        range=rng.uniform(5, 40, count),
        min_angle=lowest,
        max_angle=np.maximum(lowest, rng.choice([-2, 0, 30, 60, 90], count)),
    )


def test_footprints_follow_the_model():
    rng = np.random.default_rng(1)
    site = cf.Strip.along([(0, 0), (40, 30), (70, -10)], 30)
    network = cf.Network(site, random_cameras(rng, site, 200))
    x, y = rng.uniform((-15, -25), (90, 50), (1500, 2)).T
    inside = shapely.contains_xy(site.polygon, x, y)
    shapes = Footprints(network).clipped(np.arange(200))
    assert shapely.is_valid(shapes).all()
    assert 50 < shapely.is_empty(shapes).sum() < 150
    for camera, shape in enumerate(shapes):
        truth, drawn = seen(network, [camera], x, y) & inside, shapely.intersects_xy(shape, x, y)
        assert not (truth & ~drawn).any()
        extra = shapely.points(x, y)[drawn & ~truth]
        assert shapely.dwithin(shape.boundary, extra, 0.0015).all()


@pytest.mark.parametrize("site", [cf.Strip.along([(0, 0), (30, 20), (50, 0)], 16), RING])
@pytest.mark.slow
def test_the_quick_proof_agrees_with_the_open_ground(site):
    rng = np.random.default_rng(2)
    cameras = random_cameras(rng, site, 150)
    network = cf.Network(site, cameras.replace(lifetime=1e9, range=1.5 * cameras.range))
    shapes = Footprints(network).clipped(np.arange(150))
    links = nx.Graph(shapely.STRtree(shapes).query(shapes, "intersects").T.tolist())
    nx.set_edge_attributes(links, {edge: rng.random() for edge in links.edges}, "weight")
    nodes = sorted(max(nx.connected_components(links), key=len))
    walks = []
    for _ in range(40):
        stops = rng.choice(nodes, 6 if site is RING else 2).tolist()
        legs = zip(stops, stops[1:] + stops[:1] * (site is RING), strict=False)
        walks.append([c for leg in legs for c in nx.shortest_path(links, *leg, "weight")])
    tiling = Tiling(Footprints(network), np.arange(150))
    gaps = [at for at, walk in enumerate(walks) if tiling.free_space(np.array(walk)).crossing.any()]
    assert 0 < len(gaps) < 40
    problems = cf.verify(network, shifts(*walks)).problems
    assert [int(problem.split()[1]) for problem in problems] == gaps


def test_graphs_agree_with_networkx():
    rng = np.random.default_rng(3)
    verdicts = []
    for _ in range(200):
        edges, start, end = rng.integers(8, size=(12, 2)), *rng.integers(8, size=(2, 2))
        barrier = rng.permutation(8)[: rng.integers(7)]
        whole = nx.Graph([*edges.tolist(), *(("s", c) for c in start), *(("t", c) for c in end)])
        truth = nx.has_path(whole.subgraph([*barrier, "s", "t"]), "s", "t")
        report = cf.verify(cf.Graph(edges, start, end, np.ones(8)), shifts(barrier))
        assert report.ok == truth
        assert report.breach is None
        verdicts.append(truth)
    assert 30 < sum(verdicts) < 170


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("method", ["optimal", "robust"])
@pytest.mark.parametrize("site", [cf.Strip.along([(0, 0), (60, 30), (120, 0)], 30), RING])
def test_our_schedules_pass_and_fail_without_a_camera(site, method, k):
    network = cf.Network(site, cf.deploy(site, 400, seed=4, range=20, lifetime=(10.0, 100.0)))
    plan = cf.schedule(network, method, k)
    stages = []
    assert plan.lifetime > 0
    assert cf.verify(network, plan, progress=lambda *step: stages.append(step)).ok
    assert all(0 <= done <= total for _, done, total in stages)
    assert stages[-1][1] == stages[-1][2]
    barrier = plan.shifts[0].barriers[0]
    assert not cf.verify(network, shifts(np.delete(barrier, len(barrier) // 2))).ok


def test_wrong_arguments():
    network = case("crossing")
    with pytest.raises(TypeError, match="Network or a Graph"):
        cf.verify(shifts([0]), network)
    with pytest.raises(TypeError, match="from_shifts"):
        cf.verify(network, [(1, [[0]])])


def test_verification_shares_no_code_with_the_planner():
    allowed = {
        "coverage.network",
        "coverage.graph",
        "scheduling.plan",
        "scheduling.resumption",
        "_arrays",
        "_messages",
        "_host",
        "_stored",
        "_tolerances",
    }
    for path in Path(camfence.verification.__file__).parent.rglob("*.py"):
        if path.name == "exposure.py":  # it measures, and has no say in any finding
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("camfence."):
                name = node.module.removeprefix("camfence.")
                if name == "_core":
                    assert all(each.name.lower().startswith("verifier") for each in node.names), (
                        path
                    )
                else:
                    assert name in allowed or name.startswith(("model", "verification")), path
            if isinstance(node, ast.alias):
                assert node.name != "_core", path
            if isinstance(node, ast.Attribute):
                planned = (
                    "_coverage",
                    "_ledger",
                    "_roster",
                    "_piece_graph",
                    "_footprints",
                    "footprints",
                    "links",
                    "blind",
                )
                assert node.attr not in planned or ast.unparse(node.value) == "self", path


def test_compiled_verifier_shares_no_code_with_the_planner():
    sources = list((Path(__file__).parents[2] / "cpp" / "src").rglob("*.?pp"))
    assert any(path.parent.name == "verifier" for path in sources)
    for path in sources:
        included = set(re.findall(r'#include "(.*)"', path.read_text(encoding="utf-8")))
        own = {name for name in included if name.startswith("verifier/")}
        if path.parent.name == "verifier":
            assert included - own <= {"parallel.hpp", "camfence/types.hpp"}, path
        else:
            assert not own, path
