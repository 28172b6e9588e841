import json
import math

import numpy as np
import pytest
import shapely

import camfence as cf

FLAT = cf.read_site("100x40")
BOX = shapely.box(10, 10, 20, 20)


def geojson(path, *rows, **extra):
    features = [
        {"type": "Feature", "geometry": getattr(shape, "__geo_interface__", shape), "properties": p}
        for shape, p in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **extra}))
    return path


@pytest.fixture
def read(tmp_path):
    def read(*rows, **options):
        path = geojson(tmp_path / "o.geojson", *rows)
        return cf.read_obstacles(path, FLAT, crs="local", **options)

    return read


@pytest.fixture
def site(tmp_path):
    line = shapely.LineString([(8, 50), (8.002, 50)])
    return cf.read_site(geojson(tmp_path / "site.geojson", (line, {})), 60)


def test_heights_have_units_and_only_empty_ones_are_filled(read):
    notes, cells = [], ["12 m", "40'", "3,5", 2, None, "tall", -1, "3;4"]
    found = read(*((BOX, {"Height": cell}) for cell in cells), height=7, report=notes.append)
    assert found.height == pytest.approx([12, 12.192, 3.5, 2, 7, *[math.inf] * 3])
    assert "height 7 for 1 obstacle" in notes[0]
    assert "unreadable" in notes[1]
    assert read((BOX, {"height_ft": 10})).height == pytest.approx([3.048])
    assert read((BOX, {"height (asl)": 3, "elevation": 2})).height == [math.inf]


def test_solid_fills_empty_cells(read):
    found = read(*((BOX, {"solid": c}) for c in (True, "no", 0, 1.0, None)), solid=True)
    assert found.solid.tolist() == [True, False, False, True, True]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((shapely.Point(1, 1), {}), "feature 1: it is or holds a point"),
        ((None, {}), "feature 1: it has no shape"),
        (({"type": "Polygon", "coordinates": [[1, 2]]}, {}), "feature 1: its geometry"),
        ((BOX, {"solid": "perhaps"}), "give true or false"),
        ((shapely.box(9000, 9000, 9001, 9001), {}), "no obstacle is near"),
    ],
)
def test_bad_obstacles(read, row, message):
    with pytest.raises(ValueError, match=message):
        read(row)


def test_mending_hides_no_less_and_stops_no_more(read):
    random = np.random.default_rng(0)
    for _ in range(25):
        ring, probes = random.uniform(0, 40, (7, 2)), random.uniform(0, 40, (200, 2))
        found = read((shapely.Polygon(ring), {"solid": True}))
        rays = (ring - probes[:, None]) @ [1, 1j]
        winding = np.rint(np.angle(np.roll(rays, 1, axis=1) / rays).sum(axis=1) / math.tau)
        hides, stops = (shapely.union_all(each.shapes) for each in (found, found[found.solid]))
        assert shapely.contains_xy(hides, probes)[winding != 0].all()
        assert (winding[shapely.contains_xy(stops, probes)] % 2 == 1).all()


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "kml", "geojson", "frame"])
def test_formats_in_another_crs(tmp_path, site, suffix):
    geopandas = pytest.importorskip("geopandas")
    source = geopandas.GeoDataFrame({"height": [3.0]}, geometry=[BOX], crs=site.crs).to_crs(3857)
    if suffix != "frame":
        driver = {"kml": "LIBKML"}.get(suffix)
        if driver and driver not in pytest.importorskip("pyogrio").list_drivers():
            pytest.skip("this pyogrio cannot write the sample")
        source.to_file(source := tmp_path / f"o.{suffix}", driver=driver)
    found = cf.read_obstacles(source, site)
    assert found.shapes[0].hausdorff_distance(BOX) < 1e-3
    assert found.height == [3]


def test_an_export_goes_by_its_tags_and_keeps_what_was_drawn_into_it(read):
    wall, road = {"@id": "way/1", "barrier": "wall"}, {"@id": "way/2", "highway": "path"}
    gate = shapely.Point(1, 1), {"@id": "node/1", "barrier": "gate"}
    assert shapely.area(read((BOX, wall), (BOX, road), gate, (BOX, {})).shapes).tolist() == [0, 100]


def test_swapped_axes(tmp_path, site):
    path = geojson(tmp_path / "o.geojson", (shapely.box(50, 8, 50.0001, 8.0001), {}))
    with pytest.raises(ValueError, match="swapped"):
        cf.read_obstacles(path, site)


NODES = dict(enumerate([(0, 0), (9, 0), (9, 9), (0, 9), (3, 3), (6, 3), (6, 6), (3, 6)], 1))
RING = [1, 2, 3, 4, 1]
WAYS = [
    ([1, 2, 3], {}),
    ([1, 4, 3], {}),
    ([5, 6, 7, 8, 5], {}),
    (RING, {"barrier": "wall", "height": "2"}),
    (RING, {"barrier": "hedge", "area": "yes", "height": "3"}),
    ([1, 2, 3, 99, 1], {"building": "yes", "height": "4"}),
    (RING, {"building": "yes", "height": "5", "min_height": "3"}),
    (RING, {"building": "roof"}),
    (RING, {"building": "no"}),
    (RING, {"building": "yes", "location": "underground"}),
    (RING, {"barrier": "fence"}),
    ([98, 99], {"barrier": "wall"}),
]


def extract(path):
    places = {n: (8 + x / 1e5, 50 + y / 1e5) for n, (x, y) in NODES.items()}
    tags = {"type": "multipolygon", "building": "yes", "building:levels": "2"}
    members = [("w", 1, "outer"), ("w", 2, "outer"), ("w", 3, "inner")]
    if path.suffix == ".json":
        items = [{"type": "node", "id": n, "lon": x, "lat": y} for n, (x, y) in places.items()]
        items += [
            {"type": "way", "id": n, "nodes": w, "tags": t} for n, (w, t) in enumerate(WAYS, 1)
        ]
        ways = [{"type": "way", "ref": ref, "role": role} for _, ref, role in members]
        items.append({"type": "relation", "id": 1, "members": ways, "tags": tags})
        path.write_text(json.dumps({"elements": items}))
        return path
    osmium = pytest.importorskip("osmium")
    make, camera = osmium.osm.mutable, {"man_made": "surveillance", "camera:direction": "E"}
    with osmium.SimpleWriter(str(path)) as file:
        for n, place in places.items():
            file.add_node(make.Node(id=n, location=place, tags=camera if n == 2 else {}))
        for n, (nodes, own) in enumerate(WAYS, 1):
            file.add_way(make.Way(id=n, nodes=nodes, tags=own))
        file.add_relation(make.Relation(id=1, members=members, tags=tags))
    return path


@pytest.mark.parametrize("name", ["a.json", "a.osm", "a.osm.pbf"])
def test_openstreetmap(tmp_path, site, name):
    notes, path = [], extract(tmp_path / name)
    found = cf.read_obstacles(path, site, solid=True, report=notes.append)
    found = found[np.argsort(found.height)]
    assert found.height.tolist() == [2, 3, 4, 5, math.inf]
    assert found.solid.tolist() == [True, True, False, False, True]
    areas = shapely.area(found.shapes)
    assert areas / areas[1] == pytest.approx([0, 1, 0.5, 1, 8 / 9], rel=1e-3)
    for words in ('no corners for "way 12"', "fences (1), roofs (1), underground (1)", '"way 6"'):
        assert words in "\n".join(notes)
    if name != "a.json":
        cameras = cf.read_cameras(path, site, height=4)
        assert cameras.id.tolist() == ["2"]
        assert cameras.heading == pytest.approx([90], abs=0.01)
