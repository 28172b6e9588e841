"""Visibility and speed beside GDAL's viewshed.

    python benchmarks/viewshed.py --data FOLDER [--compare] [--gdal-python /usr/bin/python3]

GDAL's bindings belong to the system's Python (Debian: python3-gdal), so viewshed_gdal.py runs there
and times its own calls: raster and results in memory, with no process start or file counted. Both
sides get the same cameras, on cell centres, and answer for the same cells. Each has one thread, and
its CPU time counts.

The folder of `--data` holds `lidar_1m_utm.tif` (opengeos/lidar, 1 m cells) and
`stormlake_30m_utm_nodata.tif` (USGS LANDFIRE, 30 m cells). On each, 1,000 cameras 6 m high stand on
random cell centres and look all round at a chin 1.5 m high.

`--compare` gives the share of cells with data and within range on which GDAL agrees, as it is and
with its observer's cell sunk. Three things explain the cells that differ.

- GDAL 3.6.2 hides ground downhill of the observer. It acts as if cells beside the observer were no
  lower than the ground under it. On a bare plane that falls 10 m in each 30 m cell, a 6 m mast sees
  almost nothing below it. Sinking undoes this: the one cell under the camera is sunk and the mast
  lengthened to match, which leaves the lens where it was.
- GDAL approximates. It carries a horizon from cell centre to cell centre, where camfence follows
  the line. With the cell sunk, at least 88% of the cells that differ are next to the edge of a
  shadow, and the median line passes within half a metre of the ground.
- GDAL sees across the fringe of missing data, which accounts for up to 13% of those that differ on
  Storm Lake.

Where the two differ, sampling the line at 2,000 points sides with camfence in at least 99% of the
cases checked.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_dilation

import camfence as cf
from camfence.footprints.viewsheds import viewsheds

HERE = Path(__file__).resolve().parent
COUNT, HEIGHT, TARGET = 1000, 6.0, cf.Target()
CHIN = TARGET.height - TARGET.face
WORKLOADS = [
    ("lidar_1m_utm.tif", 30),
    ("lidar_1m_utm.tif", 100),
    ("stormlake_30m_utm_nodata.tif", 300),
    ("stormlake_30m_utm_nodata.tif", 900),
]


def read(path):
    """The raster, moved so that cell centres are lattice points, and its cell size."""
    import rasterio

    with rasterio.open(path) as source:
        cell = source.res[0]
        return cf.Terrain(source.read(1, masked=True), cell, (-cell / 2, -cell / 2)), cell


def run_gdal(python, path, column, row, reach, repeats, compare):
    with tempfile.TemporaryDirectory() as folder:
        job, answer = Path(folder, "job.npz"), Path(folder, "answer.npz")
        fields = {"height": HEIGHT, "chin": CHIN, "repeats": repeats, "compare": compare}
        np.savez(job, column=column, row=row, reach=reach, **fields)
        subprocess.run([python, HERE / "viewshed_gdal.py", path, job, answer], check=True)
        with np.load(answer) as found:
            return dict(found)


def timed(cameras, terrain, cell, repeats):
    cf.set_threads(1)
    best = np.inf
    for _ in range(repeats):
        began = time.thread_time()
        views = viewsheds(cameras, TARGET, terrain, cell)
        best = min(best, time.thread_time() - began)
    return best, views


def clearances(terrain, eye, x, y):
    """The least height above ground of the lines to some chins, by 2,000 samples along each."""
    t = np.linspace(0, 1, 2000)[:, None]
    lens, chin = terrain.elevation_at(*eye) + HEIGHT, terrain.elevation_at(x, y) + CHIN
    ground = terrain.elevation_at(eye[0] + t * (x - eye[0]), eye[1] + t * (y - eye[1]))
    return (lens + t * (chin - lens) - ground).min(axis=0)


def compare(label, terrain, cell, cameras, views, theirs):
    """Over the cells with data within range: how often the answers differ, and why."""
    rows, columns = terrain.elevation.shape
    known = ~np.isnan(terrain.elevation[::-1])
    cells = differing = on_edge = 0
    margins, ours_seen = [], []
    for index, (i, j, window) in enumerate(views):
        eye = cameras.x[index], cameras.y[index]
        north, east = np.mgrid[j : j + window.shape[0], i : i + window.shape[1]]
        asked = known[north, east]
        asked &= np.hypot(east * cell - eye[0], north * cell - eye[1]) <= cameras.range[index]
        gdal = np.unpackbits(theirs[index], count=rows * columns).reshape(rows, columns)[::-1]
        ours = window.astype(bool)
        differs = asked & (ours != gdal[north, east])
        around = np.ones((3, 3), dtype=bool)
        edge = binary_dilation(ours, around) & binary_dilation(asked & ~ours, around)
        cells, differing = cells + asked.sum(), differing + differs.sum()
        on_edge += (differs & edge).sum()
        if differs.any() and len(margins) < 50:
            margins.append(clearances(terrain, eye, east[differs] * cell, north[differs] * cell))
            ours_seen.append(ours[differs])
    print(
        f"  {label} agrees on {1 - differing / cells:.3%} of {cells:,} cells; {differing:,} differ"
    )
    if not differing:
        return
    margin, seen = np.concatenate(margins), np.concatenate(ours_seen)
    print(f"    {on_edge / differing:.1%} are next to the edge of a shadow")
    print(f"    {np.isnan(margin).mean():.1%} are seen by GDAL across ground without data")
    print(f"    {np.mean(seen == (margin >= 0)):.1%} are decided our way by sampling the line")
    print(f"    the line passes {np.nanmedian(np.abs(margin)):.2f} m from the ground (median)")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--gdal-python", default="/usr/bin/python3")
    parser.add_argument("--data", type=Path, required=True, help="the folder of the GeoTIFFs")
    parser.add_argument("--repeats", type=int, default=5, help="the best time counts")
    parser.add_argument("--compare", action="store_true", help="compare the answers too")
    args = parser.parse_args()
    for name, reach in WORKLOADS:
        terrain, cell = read(args.data / name)
        random = np.random.default_rng(0)
        row, column = random.choice(np.argwhere(~np.isnan(terrain.elevation)), COUNT).T
        x, y = column * cell, (len(terrain.elevation) - 1 - row) * cell
        cameras = cf.Cameras(
            x=x, y=y, height=HEIGHT, fov=360, range=reach, min_angle=-90, max_angle=90
        )
        gdal = run_gdal(
            args.gdal_python, args.data / name, column, row, reach, args.repeats, args.compare
        )
        peer = float(gdal["seconds"])
        print(f"{name}, {COUNT:,} cameras, range {reach} m")
        print(f"  GDAL {gdal['version']}: {peer * 1e3:.1f} ms")
        narrow = cameras.replace(fov=60, heading=random.uniform(0, 360, COUNT))
        for label, which in (("fov 60", narrow), ("all round", cameras)):
            seconds, views = timed(which, terrain, cell, args.repeats)
            print(f"  {label}: {seconds * 1e3:.1f} ms, {peer / seconds:.2f} times as fast")
        if not args.compare:
            continue
        compare("GDAL", terrain, cell, cameras, views, gdal["seen"])
        compare(
            "GDAL with its observer's cell sunk", terrain, cell, cameras, views, gdal["corrected"]
        )


if __name__ == "__main__":
    main()
