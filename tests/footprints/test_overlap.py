"""Clipping and the overlap search, against shapely from inside and from outside."""

import numpy as np
import pytest
import shapely

import camfence as cf
from camfence.coverage import coverage
from camfence.footprints.sectors import radii

UTM = np.array([612_345.678, 5_234_567.891])


def sector(x, y, heading, fov, inner, outer):
    """Within 0.1 mm of the true shape."""
    steps = int(np.radians(fov) / (2 * np.arccos(1 - 1e-4 / outer))) + 2
    bearings = np.radians(np.linspace(heading - fov / 2, heading + fov / 2, steps))
    arc = np.column_stack([np.sin(bearings), np.cos(bearings)])
    if fov == 360:
        holes = [(x, y) + inner * arc[:-1]] if inner else []
        return shapely.Polygon((x, y) + outer * arc[:-1], holes)
    return shapely.Polygon(np.add((x, y), np.vstack([outer * arc, inner * arc[::-1]])))


def clipped(site, cameras):
    columns = cameras.x, cameras.y, cameras.heading, cameras.fov, *radii(cameras, cf.Target())
    shapes = [sector(*row) if row[-1] else shapely.Polygon() for row in zip(*columns, strict=True)]
    return shapely.intersection(shapes, site.polygon)


def scene(seed, offset=(0, 0)):
    """Odd seeds put everything on a grid, so that shapes touch and coincide."""
    random, count = np.random.default_rng(seed), 14
    stations = np.arange(0, 61, 10.0)
    middle = random.choice([0, 10, 20], 7) if seed % 4 > 1 else np.full(7, 10)
    half = random.choice([2, 5, 10])
    sides = [np.column_stack([stations, middle + way * half]) + offset for way in (1, -1)]
    if seed % 2:
        x, y = random.integers(-1, 14, count) * 5.0, random.integers(-1, 6, count) * 5.0
        heading, reach = random.integers(8, size=count) * 45, random.choice([10, 15, 20], count)
        height = random.choice([1.5, 6.5, 11.5], count)
    else:
        x, y = random.uniform(-5, 65, count), random.uniform(-5, 25, count)
        heading, reach = random.uniform(0, 360, count), random.uniform(8, 30, count)
        height = random.uniform(1.5, 14, count)
    fov = random.choice([1, 60, 90, 180, 270, 359, 360, 360], count)
    return cf.Strip(*sides), cf.Cameras(
        x=x + offset[0],
        y=y + offset[1],
        height=height,
        heading=heading,
        fov=fov,
        range=reach,
        min_angle=-90,
        max_angle=45,
    )


def pairs(owner, links):
    return {tuple(sorted(pair)) for pair in owner[links].tolist()}


def compare(seed, offset):
    site, cameras = scene(seed)
    layout = cf.Network(*scene(seed, offset))._piece_graph
    owner, shapes = layout.owner, clipped(site, cameras)
    found = pairs(owner, layout.edges())
    cores = shapely.buffer(shapes, -0.005)
    for a, b in shapely.STRtree(cores).query(cores, "intersects").T.tolist():
        assert a >= b or (a, b) in found
    for side, pieces in ((site.start, layout.start), (site.end, layout.end)):
        reached = shapely.dwithin(cores, shapely.LineString(side), 0.0051)
        assert set(np.flatnonzero(reached)) <= set(owner[pieces])
    if seed % 2:
        return  # a footprint that only grazes the site has no area for shapely to measure from
    assert all(shapes[a].dwithin(shapes[b], 1e-3) for a, b in found)
    for side, pieces in ((site.start, layout.start), (site.end, layout.end)):
        assert shapely.dwithin(shapes[owner[pieces]], shapely.LineString(side), 1e-3).all()

    # Piece by piece: each has the neighbours that one of shapely's parts has.
    parts, part_owner = shapely.get_parts(shapes[~shapely.is_empty(shapes)], return_index=True)
    part_owner = np.flatnonzero(~shapely.is_empty(shapes))[part_owner]
    meeting = shapely.STRtree(parts).query(parts, "intersects").T

    def outline(owners, links):
        links = links[links[:, 0] != links[:, 1]]
        return sorted(
            (camera, sorted(owners[links[links[:, 0] == piece, 1]].tolist()))
            for piece, camera in enumerate(owners.tolist())
        )

    both_ways = np.vstack([layout.edges(), layout.edges()[:, ::-1]])
    assert outline(owner, both_ways) == outline(part_owner, meeting)


@pytest.mark.parametrize("offset", [(0, 0), UTM], ids=["local", "utm"])
@pytest.mark.slow
def test_links_and_pieces_agree_with_shapely(offset):
    for seed in range(40):
        compare(seed, offset)


@pytest.mark.slow
def test_grazing_shapes_claim_nothing_that_a_millimetre_would_not_give():
    for seed in range(1, 60, 2):
        site, cameras = scene(seed)
        layout = cf.Network(site, cameras)._piece_graph
        columns = cameras.x, cameras.y, cameras.heading, cameras.fov, *radii(cameras, cf.Target())
        grown = [
            sector(*row).buffer(4e-4, quad_segs=2) if row[-1] else shapely.Polygon()
            for row in zip(*columns, strict=True)
        ]
        shapes = shapely.intersection(grown, site.polygon)
        parts = np.where(shapely.is_empty(shapes), 0, shapely.get_num_geometries(shapes))
        assert (np.bincount(layout.owner, minlength=len(cameras)) >= parts).all()
        assert all(shapes[a].intersects(shapes[b]) for a, b in pairs(layout.owner, layout.edges()))


@pytest.mark.slow
def test_outlines_lie_within_the_footprints_and_follow_their_edges():
    for seed in range(24):
        site, cameras = scene(seed)
        points, offsets, owner = cf.Network(site, cameras)._footprints.outlines(0.02).arrays()
        loops = [shapely.LineString([*loop, loop[0]]) for loop in np.split(points, offsets[1:-1])]
        for camera, shape in enumerate(clipped(site, cameras)):
            drawn = shapely.union_all(np.array(loops)[owner == camera])
            assert seed % 2 or drawn.is_empty or shape.buffer(5e-4).covers(drawn)
            for part in shapely.get_parts(shape):
                if part.area > 0.1:
                    rim = shapely.points(part.exterior.coords[::10])
                    assert shapely.distance(rim, drawn).max() < 0.021


@pytest.mark.parametrize("offset", [(0, 0), UTM, (1e8, -1e8)])
@pytest.mark.parametrize(("gap", "lifetime"), [(-0.05, 1), (0, 1), (1e-3, 0)])
def test_touching_is_a_link_and_a_millimetre_is_not(offset, gap, lifetime):
    site = cf.Strip.along(np.add([(0, 5), (38, 5)], offset), width=10)
    x, y = np.add([(9, 5), (29 + gap, 5)], offset).T
    cameras = cf.Cameras(x=x, y=y, height=4, fov=360, range=10)
    assert cf.max_lifetime(cf.Network(site, cameras)) == lifetime


def test_the_index_misses_no_pair_among_discs_of_all_sizes():
    random = np.random.default_rng(0)
    for length, width in [(900, 300), (40, 3000)]:
        x, y = random.random((2, 1500)) * [[length], [width]]
        reach = np.where(random.random(1500) < 0.01, 400, random.uniform(1, 15, 1500))
        cameras = cf.Cameras(x=x, y=y, height=1.7, fov=360, range=reach, max_angle=90)
        network = cf.Network(cf.Strip.rectangle(length, width), cameras)
        near = np.triu(np.hypot(x[:, None] - x, y[:, None] - y) <= reach[:, None] + reach, 1)
        layout = network._piece_graph
        assert pairs(layout.owner, layout.edges()) == set(map(tuple, np.argwhere(near).tolist()))
        assert network.link_count == near.sum()


@pytest.mark.parametrize(
    ("height", "angles", "reach", "expected"),
    [
        (6, (10, 60), 30, (2.598, 24.387)),
        (6, (10, 60), 20, (2.598, 20)),
        (0.5, (-60, 60), 30, (0.693, 30)),
        (0.5, (10, 60), 30, (0, 0)),
    ],
)
def test_known_radii(height, angles, reach, expected):
    low, high = angles
    cameras = cf.Cameras(
        x=0, y=0, height=height, fov=360, range=reach, min_angle=low, max_angle=high
    )
    assert np.ravel(radii(cameras, cf.Target())) == pytest.approx(expected, abs=1e-3)


def test_radii_follow_the_rule_for_every_sign_of_angle():
    random = np.random.default_rng(0)
    low, high = np.sort(random.choice([-90, -50, -5, 0, 5, 50, 90], (2, 500)), axis=0)
    height, distance = random.uniform(0, 5, 500), random.uniform(0, 30, (200, 1))
    cameras = cf.Cameras(x=0, y=0, height=height, fov=360, min_angle=low, max_angle=high)
    inner, outer = radii(cameras, cf.Target())
    crown, chin = (np.degrees(np.arctan2(height - z, distance)) for z in (1.7, 1.5))
    assert np.array_equal(
        (distance >= inner) & (distance <= outer), (crown >= low) & (chin <= high)
    )


@pytest.mark.slow
def test_too_many_links_are_refused(monkeypatch):
    monkeypatch.setattr(coverage, "MAX_LINKS", 1000)
    for count in (100, 20_000):
        cameras = cf.Cameras(x=np.full(count, 5), y=5, height=4, fov=360)
        with pytest.raises(ValueError, match="more than 1000 links"):
            cf.Network(cf.Strip.rectangle(10, 10), cameras)


def test_all_round_cameras_are_not_linked_between_the_arms_of_a_site():
    cameras = cf.Cameras(x=[0, 30], y=3, height=1.6, fov=360, range=18)
    bent = cf.Strip.along([(0, 0), (0, 100), (30, 100), (30, 0)], width=10)
    straight = cf.Strip.along([(-5, 3), (35, 3)], width=10)
    assert cf.max_lifetime(cf.Network(bent, cameras)) == 0
    assert cf.max_lifetime(cf.Network(straight, cameras)) == 1
