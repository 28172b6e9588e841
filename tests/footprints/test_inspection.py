"""What a user can read off a network is what is planned on."""

import json

import numpy as np
import pytest
import shapely

import camfence as cf
from file_samples import LINE, feature, write
from sightings import circle

SITES = [
    cf.Strip.rectangle(120, 25),
    cf.Strip.along([(0, 0), (50, 25), (100, 0)], 14),
    cf.Ring.along(circle(30), 12),
]


def scatter(site, seed, count=70):
    cameras = cf.deploy(site, count, seed=seed, fov=(20, 360), range=(5, 18), lifetime=(1, 9))
    return cameras.replace(fov=np.where(cameras.fov > 280, 360, cameras.fov))


@pytest.mark.parametrize("site", SITES)
def test_footprints_hold_the_points_that_the_model_says_are_seen(site):
    network = cf.Network(site, cameras := scatter(site, 1))
    shapes = network.footprints()
    assert shapely.is_valid(shapes).all()
    x, y = np.random.default_rng(0).uniform(site.bounds[:2], site.bounds[2:], (3000, 2)).T
    east, north = x - cameras.x[:, None], y - cameras.y[:, None]
    off = np.abs((np.degrees(np.arctan2(east, north)) - cameras.heading[:, None] + 180) % 360 - 180)
    apart, near = np.hypot(east, north), (cameras.height - 1.5) / np.tan(np.radians(60))
    seen = (apart >= near[:, None]) & (apart <= cameras.range[:, None])
    seen &= (off <= cameras.fov[:, None] / 2) & shapely.contains_xy(site.polygon, x, y)
    assert network.radii == pytest.approx(np.column_stack([near, cameras.range]))
    drawn = shapely.contains_xy(shapes[:, None], x, y)
    assert not (drawn & ~seen).any()
    which, point = np.nonzero(seen & ~drawn)
    assert shapely.dwithin(shapes[which], shapely.points(x[point], y[point]), 1e-3).all()
    assert np.flatnonzero(shapely.is_empty(shapes)).tolist() == network.blind.tolist()


@pytest.mark.parametrize("site", SITES)
def test_links_are_the_footprints_that_meet(site):
    network = cf.Network(site, scatter(site, 2))
    shapes = network.footprints()
    pairs = shapely.STRtree(shapes).query(shapes, "intersects").T
    assert network.links.tolist() == sorted(pairs[pairs[:, 0] < pairs[:, 1]].tolist())
    assert not network.links.flags.writeable


def test_on_terrain_linked_footprints_meet_and_any_selection_is_alike():
    site = cf.Strip.rectangle(40, 20)
    terrain = cf.Terrain(3 * np.sin(np.arange(60) / 2) * np.ones((40, 1)), origin=(-10, -10))
    network = cf.Network(site, scatter(site, 3, 25), terrain=terrain, resolution=0.5)
    shapes = network.footprints()
    assert shapely.is_valid(shapes).all()
    assert shapely.covers(site.polygon.buffer(1e-9), shapes[~shapely.is_empty(shapes)]).all()
    assert len(network.links) > 30
    assert shapely.intersects(*shapes[network.links.T]).all()
    assert shapely.equals(network._footprints.shapes(np.array([9, 4]), 1), shapes[[9, 4]]).all()


def test_a_network_without_cameras_has_empty_arrays():
    network = cf.Network(SITES[0], cf.Cameras(x=[], y=[], height=2, fov=360))
    assert network.footprints().shape == (0,)
    assert network.links.shape == network.radii.shape == (0, 2)
    assert cf.max_lifetime(network.to_graph()) == 0


def test_a_graph_is_given_only_where_it_has_the_same_barriers():
    refused = 0
    for seed in range(30):
        site = cf.Strip.rectangle(50, 7)
        network = cf.Network(site, scatter(site, seed, 12))
        if len(network._piece_graph.false_bridges()):
            refused += 1
            with pytest.raises(ValueError, match="is in pieces"):
                network.to_graph()
        else:
            assert cf.max_lifetime(network.to_graph()) == cf.schedule(network).lifetime
    assert 0 < refused < 30
    two_pieces = cf.Cameras(x=20, y=5, height=20, fov=360, range=30)
    with pytest.raises(ValueError, match="camera '0' is in pieces"):
        cf.Network(cf.Strip.rectangle(40, 10), two_pieces).to_graph()
    with pytest.raises(ValueError, match="a ring has no start"):
        cf.Network(SITES[2], scatter(SITES[2], 0)).to_graph()


def test_the_map_and_the_picture_show_the_footprints_planned_on(tmp_path):
    import matplotlib.pyplot as plt

    from camfence.io.geo import crs

    site = cf.read_site(write(tmp_path, "line.geojson", feature("LineString", LINE)), 20)
    west, south, east, north = site.bounds
    ground = np.sin(np.arange(int(east - west) + 40)) * np.ones((int(north - south) + 40, 1))
    terrain = cf.Terrain(ground, origin=(west - 20, south - 20))
    network = cf.Network(site, scatter(site, 4, 8), terrain=terrain, resolution=1)
    area = shapely.area(network.footprints()).sum()

    cf.write_schedule(tmp_path / "map.geojson", network, cf.Schedule.from_shifts([(1, [[0]])]))
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    drawn = [f["geometry"] for f in features if f["properties"]["kind"] == "footprint"]
    shapes = shapely.transform(
        [shapely.geometry.shape(shape) for shape in drawn],
        lambda points: crs.convert(points, crs.DEGREES, site.crs),
    )
    assert shapely.area(shapes).sum() == pytest.approx(area, rel=1e-3)

    figure = cf.plot(network)
    (layer,) = figure.findobj(lambda artist: artist.get_gid() == "footprints")
    rings = [shapely.Polygon(loop) for path in layer.get_paths() for loop in path.to_polygons()]
    plt.close(figure)
    assert sum(r.area * (1 if r.exterior.is_ccw else -1) for r in rings) == pytest.approx(area)


def test_replace_shares_the_coverage_unless_a_footprint_moves():
    site = cf.Strip.rectangle(100, 30)
    cameras = cf.deploy(site, 150, seed=4, range=20, lifetime=(10, 100))
    network = cf.Network(site, cameras.replace(id=[f"c{i}" for i in range(150)]))
    for fields, is_shared in (
        ({"lifetime": cameras.lifetime[::-1]}, True),
        ({"id": range(150), "range": 20, "lifetime": 3}, True),
        ({"range": 22}, False),
        ({"heading": cameras.heading + 90, "position_error": 0.2}, False),
    ):
        other, afresh = (
            network.replace(**fields),
            cf.Network(site, network.cameras.replace(**fields)),
        )
        assert (other._coverage is network._coverage) == is_shared
        assert other.cameras.id.tolist() == afresh.cameras.id.tolist()
        assert cf.schedule(other).shifts == cf.schedule(afresh).shifts != []
    assert network.cameras.lifetime.tolist() == cameras.lifetime.tolist()
    with pytest.raises(ValueError, match="lifetime"):
        network.replace(lifetime=-1)
    with pytest.raises(TypeError, match=r"terrain is no camera field.*make a new Network"):
        network.replace(terrain=None)


@pytest.mark.parametrize(("given", "expected"), [(None, 0.2), (0.5, 0.5)])
def test_replace_keeps_only_a_resolution_that_was_given(given, expected):
    site, terrain = cf.Strip.rectangle(40, 20), cf.Terrain(np.zeros((30, 50)))
    cameras = cf.Cameras(x=20, y=10, height=2, fov=360, range=30)
    assert cf.Network(site, cameras, None, terrain, given).replace(range=6).resolution == expected


def test_a_footprint_is_drawn_whole_where_its_edges_meet_the_sites():
    random, count = np.random.default_rng(0), 1500
    cameras = cf.Cameras(
        x=random.integers(-1, 22, count),
        y=random.integers(-1, 12, count),
        height=random.choice([1.6, 3], count),
        heading=random.integers(0, 24, count) * 15,
        fov=random.choice([90, 180, 270, 360], count),
        range=random.choice([5, 10, 13], count),
    )
    site = cf.Strip.rectangle(20, 10)
    nudged = cameras.replace(x=cameras.x + 1e-3, y=cameras.y + 2e-3, fov=cameras.fov - 0.01)
    areas = [shapely.area(cf.Network(site, each).footprints()) for each in (cameras, nudged)]
    assert areas[0] == pytest.approx(areas[1], abs=0.3)
