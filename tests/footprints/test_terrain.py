"""Pieces, links, outlines and schedules on terrain."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.footprints.viewsheds import viewsheds
from camfence.model.boundary import cut_open
from terrain_oracle import hills, points_of

ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
STRIPS = [
    cf.Strip.rectangle(40, 12),
    cf.Strip.along([(0.3, 0.1), (15, 14), (27, 0), (40, 11)], 9),
    cf.Strip([(0, 12), (20, 12), (20.3, 3.5), (20.6, 12), (40, 12)], [(0, 0), (40, 0)]),  # a slit
    cf.Strip([(0, 12), (20, 12), (20, 4), (21, 4), (21, 12), (40, 12)], [(0, 0), (40, 0)]),
]
RING = cf.Ring(20 + 18 * CIRCLE, 20 + 9 * CIRCLE)


def level(elevation=0.0):
    return cf.Terrain(np.full((20, 20), elevation), 20, (-100, -100))


def rugged(site, seed, count=16):
    terrain = cf.Terrain(hills(np.random.default_rng(seed), (70, 70), 1.3, 1.2), 1, (-15, -15))
    cameras = cf.deploy(site, count, seed=seed, height=(1, 3), fov=(120, 360), range=(9, 15))
    return cf.Network(site, cameras, terrain=terrain, resolution=1)


def plain_pieces(network):
    """Every piece, as (camera, points), by shapely and NetworkX."""
    polygon = network.site.polygon
    shapely.prepare(polygon)
    views = viewsheds(network.cameras, network.target, network.terrain, 1)
    for camera, view in enumerate(views):
        points = {p for p in points_of(view) if shapely.intersects_xy(polygon, *p)}
        steps = [((i, j), q) for i, j in points for q in ((i + 1, j), (i, j + 1)) if q in points]
        inside = shapely.covers(polygon, shapely.linestrings(np.reshape(steps, (-1, 2, 2))))
        graph = nx.Graph(itertools.compress(steps, inside))
        graph.add_nodes_from(points)
        yield from ((camera, piece) for piece in nx.connected_components(graph))


def reach(end):
    """The lattice points from which a step reaches an end."""
    square = np.array(list(itertools.product(range(-10, 50), repeat=2)))
    found = set()
    for way in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        steps = shapely.linestrings(np.stack([square, square + way], axis=1))
        found |= set(map(tuple, square[shapely.intersects(shapely.LineString(end), steps)]))
    return found


def closes(graph, owner, awake):
    kept = graph.subgraph([i for i, camera in enumerate(owner) if awake[camera]] + ["s", "e"])
    return nx.has_path(kept, "s", "e")


def joined(links, start, end):
    graph = nx.Graph([*links, *(("s", i) for i in start), *(("e", i) for i in end)])
    graph.add_nodes_from("se")
    return graph


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_layout_and_outlines_have_the_barriers_of_the_plain_model(seed):
    site = STRIPS[seed % len(STRIPS)]
    network = rugged(site, seed, count=22)
    owner, pieces = zip(*plain_pieces(network), strict=True)
    pairs = itertools.combinations(range(len(pieces)), 2)
    ends = (
        [i for i, p in enumerate(pieces) if p & at] for at in map(reach, (site.start, site.end))
    )
    plain = joined([(a, b) for a, b in pairs if pieces[a] & pieces[b]], *ends)

    layout = network._piece_graph
    assert set(layout.owner) == set(owner)
    ours = joined(layout.edges().tolist(), layout.start.tolist(), layout.end.tolist())

    points, offsets, loop_owner = network._footprints.outlines(0.01).arrays()
    rings = [shapely.LinearRing(loop) for loop in np.split(points, offsets[1:-1])]
    assert shapely.is_simple(rings).all()
    assert shapely.covers(site.polygon.buffer(1e-9), rings).all()
    tree = shapely.STRtree(rings)
    ends = (
        tree.query(shapely.LineString(at), "dwithin", 1e-9).tolist()
        for at in (site.start, site.end)
    )
    drawn = joined(tree.query(rings, "dwithin", 1e-9).T.tolist(), *ends)
    for ring, camera in zip(rings, loop_owner, strict=True):
        own = set().union(*(p for c, p in zip(owner, pieces, strict=True) if c == camera))
        assert (
            shapely.distance(shapely.multipoints(list(own)), shapely.points(ring.coords)).max()
            < 1.4
        )

    random = np.random.default_rng(seed)
    answers = set()
    for share in np.linspace(0.1, 1, 100):
        awake = random.random(len(network.cameras)) < share
        expected = closes(plain, owner, awake)
        assert closes(ours, layout.owner, awake) == expected
        assert closes(drawn, loop_owner, awake) == expected
        answers.add(expected)
    assert answers == {True, False}


@pytest.mark.parametrize("site", [*STRIPS, RING])
@pytest.mark.slow
def test_schedules_on_rugged_ground_verify(site):
    network = rugged(site, 1, count=40)
    plan = cf.schedule(network)
    assert 0 < plan.lifetime <= plan.upper_bound
    assert cf.verify(network, plan).ok
    safe = cf.schedule(network, breach_free=True)
    report = cf.verify(network, safe)
    assert report.ok
    assert report.breach is None
    assert safe.lifetime >= plan.lifetime / 2


@pytest.mark.parametrize("elevation", [0, -50, 4321.5])
def test_level_ground_gives_the_flat_lifetime_to_the_resolution(elevation):
    site = cf.Strip.rectangle(100, 30)
    cameras = cf.deploy(site, 120, seed=3, range=20, min_angle=10, lifetime=(10, 100))
    found = cf.max_lifetime(cf.Network(site, cameras, terrain=level(elevation), resolution=0.1))
    narrower = cameras.replace(range=19.8, fov=58, min_angle=10.2, max_angle=55)
    wider = cameras.replace(range=20.2)
    low, high = (cf.max_lifetime(cf.Network(site, each)) for each in (narrower, wider))
    assert 0 < low <= found <= high


@pytest.mark.parametrize("site", STRIPS[:2])
def test_no_barrier_crosses_a_hole_in_the_data(site):
    ground = np.zeros((280, 280))
    cameras = cf.deploy(site, 30, fov=360)
    for expected in (True, False):
        network = cf.Network(
            site, cameras, terrain=cf.Terrain(ground, 0.25, (-15, -15)), resolution=2
        )
        assert (cf.max_lifetime(network) > 0) == expected
        ground[:, 112] = np.nan  # much narrower than a step, and between two columns of points


@pytest.mark.parametrize(("fov", "lifetime"), [(360, 1), (340, 0)])
@pytest.mark.parametrize("heading", range(0, 360, 90))
def test_one_camera_closes_a_ring_only_by_seeing_all_round(heading, fov, lifetime):
    camera = cf.Cameras(x=20, y=20, height=6, heading=heading, fov=fov)
    assert cf.schedule(cf.Network(RING, camera, terrain=level())).lifetime == lifetime


def test_footprints_that_meet_outside_the_site_do_not_link():
    cameras = cf.Cameras(x=[0, 40], y=35, height=6, fov=360, range=24)
    for width, links in ((20, 0), (30, 1)):
        assert (
            cf.Network(cf.Strip.rectangle(40, width), cameras, terrain=level()).link_count == links
        )


def test_needless_pieces_are_dropped_but_no_camera_turns_blind():
    network = rugged(STRIPS[0], 0)
    alone = cf.Network(
        network.site,
        network.cameras[:1].replace(x=20, height=0.5, range=15, fov=360),
        terrain=network.terrain,
        resolution=1,
    )
    assert len(list(plain_pieces(alone))) > 1
    assert alone._piece_graph.owner.tolist() == [0]


def test_cameras_off_the_terrain_are_blind():
    cameras = cf.Cameras(x=[5, 30], y=5, height=6, fov=360)
    terrain = cf.Terrain(np.zeros((20, 20)))
    assert cf.Network(STRIPS[0], cameras, terrain=terrain).blind.tolist() == [1]
    assert cf.Network(STRIPS[0], cameras[:0], terrain=terrain).link_count == 0


def test_any_thread_count_gives_the_same_result():
    found = []
    try:
        for count in (1, 5):
            cf.set_threads(count)
            network = rugged(RING, 2, count=100)
            layout = network._piece_graph
            found.append(
                [
                    layout.owner,
                    layout.edges(),
                    layout.twins,
                    *network._footprints.outlines(1).arrays(),
                ]
            )
    finally:
        cf.set_threads(None)
    for one, other in zip(*found, strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize(
    ("cell", "reach", "width", "expected"),
    [(30, 30, 60, 1), (1, 30, 60, 1), (0.5, 30, 60, 0.5), (1, 500, 60, 2), (30, 3000, 12, 2)],
)
def test_default_resolution(cell, reach, width, expected):
    terrain = cf.Terrain(np.zeros((400, 400)), cell)
    camera = cf.Cameras(x=5, y=5, height=6, fov=360, range=reach)
    assert (
        cf.Network(cf.Strip.rectangle(200, width), camera, terrain=terrain).resolution == expected
    )


@pytest.mark.parametrize(("count", "resolution", "cure"), [(1, 1e-300, 0.01), (20_000, 0.01, 0.1)])
def test_too_fine_a_resolution_is_refused_with_one_that_fits(count, resolution, cure):
    site = cf.Strip.rectangle(200, 200)
    cameras = cf.Cameras(x=np.full(count, 100), y=100, height=6, fov=360)
    with pytest.raises(ValueError, match=f"too fine.*a resolution of {cure} or more"):
        cf.Network(site, cameras, terrain=level(), resolution=resolution)


def test_the_link_limit_is_honoured():
    cameras = cf.Cameras(x=np.full(10, 20), y=5, height=6, fov=360)
    footprints = cf.Network(STRIPS[0], cameras, terrain=level(), resolution=1)._footprints
    edges = cut_open(STRIPS[0], cameras)
    assert footprints.overlaps(edges, ring=False, max_links=45).links.size == 90
    with pytest.raises(ValueError, match="more than 44 links; use fewer cameras"):
        footprints.overlaps(edges, ring=False, max_links=44)
