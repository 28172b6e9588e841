"""The sites, cameras and graphs that every benchmark runs on."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

import camfence as cf

SIZES = {
    "small": (600, 300, 60),
    "long": (100_000, 20_000, 150),
    "surveyed": (100_000, 20_000, 150),
    "town": (100_000, 20_000, 150),
    "surveyed town": (100_000, 20_000, 150),
    "hills": (10_000, 5_000, 60),
    "surveyed hills": (10_000, 5_000, 60),
    "thin": (100_000, 20_000, 150),
    "wide": (100_000, 1_750, 1_750),
    "dense": (20_000, 1_000, 100),
    "million": (1_000_000, 200_000, 150),
    "clustered": (100_000, 5_000, 500),
    "grid": (100_000, 6_000, 500),
    "waist": (100_000, 6_000, 500),
}
"""Cameras, and the site's length and width."""

LARGE = ("long", "thin", "wide", "dense")
SHAPED = ("clustered", "grid", "waist")
LIFETIMES = {"equal": 1.0, "mixed": (10, 100), "real": (10.0, 100.0)}


class Arrays(NamedTuple):
    """The arguments of `cf.Graph`, which every solver gets alike."""

    edges: NDArray[np.int64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    lifetimes: NDArray[np.float64]


def workload(name: str, lifetimes: str = "mixed", seed: int = 1) -> tuple[cf.Strip, cf.Cameras]:
    count, length, width = SIZES[name]
    site, random = cf.Strip.rectangle(length, width), np.random.default_rng(2)
    cameras = cf.deploy(
        site, count, seed=seed, range=20, min_angle=10, max_angle=60, lifetime=LIFETIMES[lifetimes]
    )
    x, y = cameras.x, cameras.y
    if name == "thin":
        cameras = cameras[(np.minimum(x, length - x) <= 300) | (random.random(count) < 0.55)]
    elif name == "clustered":  # half of the cameras gather round 300 points
        centres = random.random((300, 2)) * (length, width)
        near = centres[random.integers(300, size=count)] + random.normal(0, 25, (count, 2))
        gathered = np.arange(count) % 2 == 0
        x, y = np.where(gathered, (near % (length, width)).T, (x, y))
        cameras = cameras.replace(x=x, y=y)
    elif name == "grid":
        rows = round((count * width / length) ** 0.5)
        column, row = np.divmod(random.permutation(count), rows)
        cameras = cameras.replace(x=(column + 0.5) * width / rows, y=(row + 0.5) * width / rows)
    elif name == "waist":  # the field narrows to 40 m at its middle
        half_width = 20 + np.abs(x - length / 2) / 2
        cameras = cameras[np.abs(y - width / 2) <= half_width]
    elif name.endswith("hills"):  # some of the ground is above the lens
        cameras = cameras.replace(range=30, min_angle=-20)
    elif name.endswith("town"):  # a camera that fell within an outline is drawn again
        x, y, tree = x.copy(), y.copy(), shapely.STRtree(obstacles(name).shapes)
        again = np.arange(count)
        while len(again):
            points = shapely.points(x[again], y[again])
            again = again[np.unique(tree.query(points, "intersects")[0])]
            x[again], y[again] = random.random((2, len(again))) * [[length], [width]]
        cameras = cameras.replace(x=x, y=y)
    if name.startswith("surveyed"):
        cameras = cameras.replace(position_error=0.5, heading_error=2)
    return site, cameras


def crowded(count: int = 12_000, seed: int = 1) -> tuple[cf.Strip, cf.Cameras]:
    """Cameras that see all round, with the default range and angles."""
    site = cf.Strip.rectangle(100, 60)
    return site, cf.deploy(site, count, seed=seed, fov=360, lifetime=LIFETIMES["mixed"])


def like_small(
    count: int = SIZES["small"][0], length: float = SIZES["small"][1], seed: int = 1
) -> tuple[cf.Strip, cf.Cameras]:
    site = cf.Strip.rectangle(length, SIZES["small"][2])
    optics = {"range": 20, "min_angle": 10, "max_angle": 60}
    return site, cf.deploy(site, count, seed=seed, lifetime=(10, 100), **optics)


def obstacles(name: str) -> cf.Obstacles | None:
    """For `town`, 20,000 turned boxes 3 to 12 m a side; every other one is 3 m high."""
    if not name.endswith("town"):
        return None
    count, random = 20_000, np.random.default_rng(3)
    sides = random.uniform(3, 12, (count, 1, 2))
    corners = (sides / 2 * [(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ np.array([1, 1j])
    corners *= np.exp(1j * random.uniform(0, np.pi, (count, 1)))
    corners += (random.random((count, 1, 2)) * SIZES[name][1:]) @ np.array([1, 1j])
    shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    return cf.Obstacles(shapes, np.where(np.arange(count) % 2, np.inf, 3))


def terrain(name: str) -> cf.Terrain | None:
    """For `hills`, smoothed noise in cells of 2 m, with a deviation of 2 m."""
    if not name.endswith("hills"):
        return None
    _, length, width = SIZES[name]
    noise = np.random.default_rng(1).normal(size=(width // 2 + 50, length // 2 + 50))
    noise = gaussian_filter(noise, 5)
    return cf.Terrain(2 * noise / noise.std(), 2.0, (-50, -50))


@cache
def graph_arrays(name: str, lifetimes: str = "mixed") -> Arrays:
    """A workload's links, sorted by camera as a spatial query returns them.

    The cameras are in random order. A footprint in several pieces counts as one node here.
    """
    site, cameras = workload(name, lifetimes)
    layout = cf.Network(site, cameras)._piece_graph
    owner = layout.owner.astype(np.int64)
    graph = cf.Graph(
        owner[layout.edges()], owner[layout.start], owner[layout.end], cameras.lifetime
    )
    ends = (np.unique(side).astype(np.int64) for side in (graph.start, graph.end))
    return Arrays(graph.edges.astype(np.int64), *ends, np.array(graph.lifetimes))


def disc_arrays(
    name: str,
    lifetimes: str = "mixed",
    seed: int = 1,
    cameras: str = "along",
    links: str = "sorted",
) -> Arrays:
    """Discs at a workload's positions, with as many links.

    `cameras` are numbered "along" the site or at "random". `links` are "sorted" by camera, or in
    the order in which a k-d "tree" finds them.
    """
    site, deployed = workload(name, lifetimes, seed)
    order = {"along": np.argsort(deployed.x), "random": np.arange(len(deployed))}[cameras]
    points = np.column_stack([deployed.x, deployed.y])[order]
    reach = _disc_reach(name)
    edges = KDTree(points).query_pairs(reach, output_type="ndarray").astype(np.int64)
    if {"sorted": True, "tree": False}[links]:
        edges = edges[np.argsort(edges[:, 0] * len(points) + edges[:, 1])]
    start = np.flatnonzero(points[:, 0] <= reach / 2)
    end = np.flatnonzero(points[:, 0] >= site.bounds[2] - reach / 2)
    return Arrays(edges, start, end, deployed.lifetime[order])


@cache
def _disc_reach(name: str) -> float:
    _, cameras = workload(name)
    tree = KDTree(np.column_stack([cameras.x, cameras.y]))
    wanted, reach = len(graph_arrays(name, "mixed").edges), 15.0
    for _ in range(2):
        reach *= (wanted / len(tree.query_pairs(reach, output_type="ndarray"))) ** 0.5
    return reach
