"""Turned cameras come back from their saved file, and spots arrive in the site's frame."""

import json

import numpy as np
import pyproj
import pytest
import shapely

import camfence as cf
from camfence.io.project import reading
from camfence.io.project.options import Options
from camfence.io.spots import read_spots


@pytest.mark.parametrize("out", ["o.csv", "o.geojson"])
@pytest.mark.parametrize("header", ["heading", "heading (true north)", "grid bearing"])
@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [(2263, -72.3, 40.9), (3857, 11.5, 60), (27700, -5, 57), (2053, 28, -26), (32632, 11.9, 60)],
)
def test_headings_go_back_to_the_users_north(tmp_path, monkeypatch, crs, lon, lat, header, out):
    monkeypatch.chdir(tmp_path)
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    (tmp_path / "s.csv").write_text(f"lon,lat\n{lon},{lat}\n{lon + 0.001},{lat}\n")
    (tmp_path / "c.csv").write_text(f"x,y,{header}\n{x},{y},10\n{x},{y},200\n")
    args = Options(cameras="c.csv", site="s.csv", width=9, crs=str(crs), height="3")
    args.settle(None)
    site = reading.site_from(args)
    found = reading.cameras_from(args, site)
    both = found.cameras[[0, 1]].replace(heading=found.cameras.heading[[0, 0]])
    points, headings = found.layout.poses(both)
    assert headings == pytest.approx([10, 10], abs=1e-5)
    assert points.tolist() == [[x, y]] * 2

    moved = both.replace(x=both.x + 30)
    found.layout.write(tmp_path / out, moved, {"old_heading": [10.0, 200.0]})
    args.cameras = out
    again = reading.cameras_from(args, site)
    for name in ("x", "y", "heading"):
        assert getattr(again.cameras, name) == pytest.approx(getattr(moved, name), abs=1e-5)
    assert [note for note in again.notes if "old_heading" in note] == [
        'Passed over: the column "old_heading"'
    ]


def test_spots_of_every_kind(tmp_path):
    site = cf.Strip.along([(500000, 0), (500100, 0)], 20, crs="EPSG:32632")
    shapes = [shapely.Point(9, 0), shapely.LineString([(9, 0), (9.001, 0)])]
    shapes.append(shapely.box(9, 0, 9.001, 0.001))
    (path := tmp_path / "s.json").write_text(shapely.to_geojson(shapely.GeometryCollection(shapes)))
    point, line, parcel = read_spots(path, site)[0]
    assert np.allclose(point.coords, [(500000, 0)], rtol=0, atol=1e-6)
    assert (line.length, parcel.area) == pytest.approx((111.275, 111.275 * 110.53), rel=1e-4)
    (table := tmp_path / "s.csv").write_text("pole;lat;lon\na;0,0;9,0\n")
    assert read_spots(table, site)[0][0].distance(point) < 1e-6
    path.write_text(json.dumps({"type": "Feature", "geometry": None}))
    with pytest.raises(ValueError, match="feature 1: it has no shape"):
        read_spots(path, site)
