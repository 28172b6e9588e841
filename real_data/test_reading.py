"""Each real file is read rightly, or refused with its cause and cure."""

import json

import numpy as np
import pytest
import rasterio

import camfence as cf
from file_samples import GEOD, feature, project, write
from real_files import DATA


@pytest.fixture
def site_at(tmp_path):
    def make(lon, lat):
        line = feature("LineString", [[lon, lat], [lon + 0.002, lat]])
        return cf.read_site(write(tmp_path, "site.geojson", line), 40)

    return make


@pytest.mark.parametrize("name", ["st_gallen_cameras.csv", "osm_switzerland.json"])
def test_st_gallen(name):
    site = cf.read_site(DATA / "st_gallen_line.geojson", 40)
    for reach, barriers in ((20, 1), (25, 2), (30, 6)):
        cameras = cf.read_cameras(DATA / name, site, fov=360, range=reach, height=3)
        assert cf.max_lifetime(cf.Network(site, cameras)) == barriers


@pytest.mark.parametrize(
    ("name", "count"), [("osm_geneva.geojson", 68), ("dakar_cctv.geojson", 103)]
)
def test_positions_without_heights(site_at, name, count):
    features = json.loads((DATA / name).read_text(encoding="utf-8"))["features"]
    places = [each["geometry"]["coordinates"] for each in features]
    site = site_at(*places[0])
    with pytest.raises(ValueError, match="no height; fill it in, or give height="):
        cf.read_cameras(DATA / name, site)
    cameras = cf.read_cameras(DATA / name, site, height=4, fov=360)
    assert (len(cameras), set(cameras.height)) == (count, {4})
    apart = np.hypot(cameras.x[-1] - cameras.x[0], cameras.y[-1] - cameras.y[0])
    assert apart == pytest.approx(GEOD.inv(*places[0], *places[-1])[2], rel=1e-3)


def test_camtrap(site_at):
    cameras = cf.read_cameras(DATA / "camtrapdp_deployments.csv", site_at(4.774, 51.496))
    assert (cameras.height.tolist(), cameras.range.tolist()) == ([1.3, 0.7, 0.8, 1], [3.2, 3, 3, 4])
    assert (cameras.id[0], cameras.heading[0]) == ("00a2c20d", pytest.approx(285, abs=0.01))


def test_mangled_coordinates_cannot_be_skipped_past(site_at):
    with pytest.raises(ValueError, match=r"thousands separators.*export it again"):
        cf.read_cameras(
            DATA / "osm_geneva_mangled.csv",
            site_at(6.14, 46.2),
            height=3,
            fov=360,
            skip_invalid=True,
        )


def test_boundaries():
    ring = cf.read_site(DATA / "zion_national_park.geojson", 60)
    assert isinstance(ring, cf.Ring)
    assert ring.polygon.length / 2 == pytest.approx(164_000, rel=0.01)
    with pytest.raises(ValueError, match="cut it into overlapping sections"):
        cf.read_site(DATA / "us_mexico_border_ibwc.geojson", 60)


@pytest.mark.parametrize("name", ["lidar_1m_utm.tif", "stormlake_30m_utm_nodata.tif"])
def test_projected_rasters(name):
    terrain = cf.read_terrain(DATA / name)
    with rasterio.open(DATA / name) as file:
        np.testing.assert_equal(
            terrain.elevation, file.read(1, masked=True).astype(float).filled(np.nan)
        )
        assert terrain.bounds == pytest.approx(tuple(file.bounds), abs=1e-6)


def test_a_raster_in_degrees():
    path = DATA / "west_bijou_1arcsec_degrees.asc"
    with pytest.raises(ValueError, match='name its CRS, as in crs="EPSG:4326"'):
        cf.read_terrain(path)
    terrain = cf.read_terrain(path, crs=4326)
    with rasterio.open(path) as file:
        centres = project([file.xy(30, column) for column in range(1, 128)], 4326, terrain.crs)
        assert terrain.elevation_at(*centres.T) == pytest.approx(file.read(1)[30, 1:128], abs=3)
