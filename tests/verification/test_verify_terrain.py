"""`verify` samples the terrain by itself."""

import numpy as np
import pytest
import shapely
from scipy import ndimage

import camfence as cf
from camfence._core import verifier_squares
from camfence.verification.footprints import Footprints
from camfence.verification.geometry.compiled import multipolygons
from sightings import circle, discs, seen, shifts
from towns import town

SITE = cf.Strip.rectangle(60, 30)


def hills(seed, cell=(3, 3)):
    noise = np.random.default_rng(seed).normal(size=(round(54 / cell[1]), round(84 / cell[0])))
    return cf.Terrain(500 + 9 * ndimage.gaussian_filter(noise, 1), cell, (-12.3, -11.1))


@pytest.mark.parametrize("cell", [(3, 3), (1, 10), (84, 2)])
def test_footprints_match_sampled_sight_lines(cell):
    rng = np.random.default_rng(0)
    cameras = cf.Cameras(
        x=rng.uniform(0, 60, 8),
        y=rng.uniform(0, 30, 8),
        height=rng.uniform(0.3, 3, 8),
        heading=rng.uniform(0, 360, 8),
        fov=rng.choice([90, 360], 8),
        min_angle=-15,
    )
    network = cf.Network(SITE, cameras, terrain=hills(1, cell), resolution=1)
    level = cf.Network(SITE, cameras)
    x, y = np.meshgrid(np.arange(1.0, 60), np.arange(1.0, 30))
    hidden = grazing = 0
    for camera, shape in enumerate(Footprints(network).clipped(np.arange(8))):
        truth, drawn = seen(network, [camera], x, y), shapely.intersects_xy(shape, x, y)
        assert not (drawn & ~truth).any()
        grazing += (truth & ~drawn).sum()  # samples can step over a crest
        hidden += (seen(level, [camera], x, y) & ~truth).sum()
    assert hidden > 300
    assert grazing <= hidden / 100


@pytest.mark.parametrize(("middle", "closed"), [(100, True), (130, False), (np.nan, False)])
def test_a_wall_or_a_hole_across_the_site(middle, closed):
    ground = np.full((25, 40), 100.0)
    ground[:, 25] = middle
    terrain = cf.Terrain(ground, 2, (-10, -10))
    network = cf.Network(SITE, discs(20, 15, 50), terrain=terrain, resolution=1)
    assert cf.verify(network, shifts([0])).ok == closed


@pytest.mark.parametrize(("offset", "closed"), [((0, 0), True), ((1, 0), True), ((1, 1), False)])
def test_seen_points_meet_only_one_step_apart(offset, closed):
    # Two thin beams lie along rows of the lattice. The first stops at (30, 15).
    cameras = discs(
        [-1, 61], [15, 15 + offset[1]], [31.2, 31.2 - offset[0]], heading=[90, 270], fov=1
    )
    terrain = cf.Terrain(np.zeros((5, 8)), 10, (-10, -10))
    network = cf.Network(SITE, cameras, terrain=terrain, resolution=1)
    assert cf.verify(network, shifts([0, 1])).ok == closed


@pytest.mark.parametrize("step", [0.01, 1, 30])
def test_outlines_of_random_squares(step):
    rng = np.random.default_rng(5)
    for share in np.linspace(0.1, 0.95, 30):
        filled = rng.random((12, 9)) < share
        everywhere = np.argwhere(np.ones_like(filled)) + 100_000
        points, offsets = everywhere[filled.ravel()], np.array([0, filled.sum()])
        (shape,) = multipolygons(verifier_squares(points, offsets, step, 6.5e-4, 1))
        assert shape.is_valid
        assert len(shape.geoms) == ndimage.label(filled)[1]
        assert (shapely.contains_xy(shape, everywhere * step) == filled.ravel()).all()
        assert shape.area == pytest.approx(filled.sum() * step**2, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_our_schedules_on_terrain_pass(seed):
    site = cf.Strip.along([(0.4, 8), (30, 22), (59, 9)], 15)
    cameras = cf.deploy(site, 60, seed=seed, height=(1, 3), range=18, lifetime=(10, 100))
    network = cf.Network(site, cameras, terrain=hills(seed), resolution=0.7)
    plan = cf.schedule(network)
    assert plan.lifetime > 0
    assert cf.verify(network, plan).problems == ()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_plans_among_obstacles_and_with_errors_verify(seed):
    site = cf.Ring.along(circle(11, 8), 10) if seed == 2 else cf.Strip.rectangle(36, 18)
    x, y = np.meshgrid(np.arange(70), np.arange(50))
    terrain = cf.Terrain(1.2 * np.sin(x / 4) * np.cos(y / 5), origin=(-24, -24))
    cameras = cf.deploy(site, 24, seed=seed, fov=360, range=12, position_error=0.4, lifetime=(1, 5))
    obstacles = town(site, 5, seed, solid=0.4)
    network = cf.Network(site, cameras, terrain=terrain, resolution=1, obstacles=obstacles)
    for breach_free in (False, True):
        plan = cf.schedule(network, breach_free=breach_free)
        report = cf.verify(network, plan)
        assert plan.lifetime > 0
        assert report.ok
    assert report.breach is None
