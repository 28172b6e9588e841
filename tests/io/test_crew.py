"""The crew pack, as GDAL, openpyxl and a plain count of hours read it."""

import html
import json
from datetime import date, datetime, timedelta
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
import shapely

import camfence as cf
from camfence.io.crew import workbook
from camfence.io.geo.compass import Compass

ZURICH = ZoneInfo("Europe/Zurich")
GEOD = pyproj.Geod(ellps="WGS84")
ODD = ["=1+1", "#N/A", '<b onclick="x">&amp;]]>', "007", "$[name]", "Tür 門", "@SUM(A1)"]


def posts(crs="EPSG:32632", x=667_295, y=6_655_205, across=(-3, 0, 3), **fields):
    """Each camera closes the site alone. At this place, grid north is 2.6 degrees east of true."""
    site = cf.Strip.along([(x, y), (x + 30, y)], 16, crs=crs)
    fields = {"lifetime": [30, 20, 10], "heading": 90, "y": y + np.array(across)} | fields
    return cf.Network(site, cf.Cameras(x=x - 5, height=1.6, fov=40, range=50, **fields))


def sheets(path):
    book = openpyxl.load_workbook(path)
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in tables.items()
    }


def about(path):
    return " ".join(row["About this plan"] for row in sheets(path)["About"])


def by_gdal(path, layer):
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer)
    names = dict(zip(map(str.lower, meta["fields"]), columns, strict=True))["name"]
    return list(names), shapely.from_wkb(shapes)


@pytest.mark.parametrize(
    ("day", "latitude", "longitude", "published"),
    [
        (date(2025, 1, 1), 80, 0, 1.28),
        (date(2025, 1, 1), 0, 120, -0.16),
        (date(2025, 1, 1), -80, -120, 68.78),
        (date(2027, 7, 2), 80, 0, 2.59),
        (date(2027, 7, 2), 0, 120, -0.24),
        (date(2027, 7, 2), -80, -120, 68.49),
    ],
)
def test_declination_matches_noaas_test_values_for_wmm2025(day, latitude, longitude, published):
    compass = Compass.at(np.array([[longitude, latitude]], float), day)
    assert compass.declination[0] == pytest.approx(published, abs=0.007)


def test_a_compass_says_where_and_when_it_cannot_be_trusted():
    here, pole = np.array([[9.0, 47.0]]), np.array([[139.0, 85.8]])
    assert Compass.at(here, date(2027, 1, 1)).cautions == []
    assert "WMM-2015" in Compass.at(here, date(2016, 1, 1)).source
    for where, day, why in (pole, 2026, "magnetic pole"), (here, 2090, "no magnetic bearings"):
        compass = Compass.at(where, date(day, 1, 1))
        assert np.isnan(compass.declination).all()
        assert why in compass.cautions[0]


@pytest.mark.parametrize(
    "place",
    [
        ("EPSG:32632", 667_295, 6_655_205),
        ("EPSG:27700", 200_000, 800_000),
        ("EPSG:32760", 819_440, 8_117_998),  # across the antimeridian
    ],
)
def test_gdal_reads_posts_footprints_and_fence_back(tmp_path, place):
    network = posts(*place)
    cameras, plan = network.cameras, cf.schedule(network)
    back = pyproj.Transformer.from_crs(4326, place[0], always_xy=True)

    def moved(shapes):
        return shapely.transform(shapes, lambda p: np.column_stack(back.transform(*p.T)))

    for name, layer in ("c.kml", "Posts"), ("c.gpx", "waypoints"):
        cf.write_schedule(tmp_path / name, network, plan)
        ids, points = by_gdal(tmp_path / name, layer)
        assert ids == list(cameras.id)
        assert shapely.distance(moved(points), shapely.points(cameras.x, cameras.y)).max() < 0.01
    ids, shapes = by_gdal(tmp_path / "c.kml", "Footprints")
    assert ids == list(cameras.id)
    whole = [shapely.union_all(shapely.get_parts(s)).buffer(0.005) for s in moved(shapes)]
    assert shapely.hausdorff_distance(whole, network.footprints(), 0.1).max() < 0.1
    ends = shapely.points([place[1:], (place[1] + 30, place[2])])
    for name, layer in ("c.kml", "Site"), ("c.gpx", "tracks"):
        ids, shapes = by_gdal(tmp_path / name, layer)
        assert shapely.distance(moved(shapes)[ids.index("Fence")], ends).max() < 0.01


def test_a_post_has_its_place_bearings_times_and_charge(tmp_path):
    network = posts(min_angle=-10, max_angle=30, lifetime=[30, 20, np.inf])
    shifts = [(18, [[0]]), (15, [[1]]), (3, [[0]]), (2, [[2]])]
    plan = cf.Schedule.from_shifts(shifts, handover=0.5)
    start = datetime(2027, 10, 30, 8, 30, tzinfo=ZURICH)  # summer time ends 18.5 hours later
    cf.write_schedule(path := tmp_path / "c.xlsx", network, plan, start=start, time_unit="hours")
    first, second, mains = sheets(path)["Posts"]

    degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
    x, y = network.cameras.x[0], network.cameras.y[0]
    assert (first["longitude"], first["latitude"]) == pytest.approx(degrees(x, y), abs=1e-7)
    true = GEOD.inv(*degrees(x, y), *degrees(x + 10, y))[0]
    assert first["bearing from true north (deg)"] == pytest.approx(true, abs=0.06)
    east = Compass.at(np.array([degrees(x, y)]), start.date()).declination[0]
    assert 4 < east < 8
    assert first["bearing from magnetic north (deg)"] == pytest.approx(true - east, abs=0.06)
    assert (first["height (m)"], first["tilt, up from level (deg)"]) == (1.6, -10)

    assert (first["first wake"], first["first wake: zone"]) == (datetime(2027, 10, 30, 8), "CEST")
    assert (first["last sleep"], first["wake-ups"]) == (datetime(2027, 10, 31, 19, 30), 2)
    assert [row["charge at the end"] for row in (first, second, mains)] == [0.267, 0.225, None]
    assert [row["swap order"] for row in (first, second, mains)] == [2, 1, None]
    rows = sheets(path)["Roster"]
    assert [row["id"] for row in rows] == list("0012")
    for row in rows:
        ahead = {"CEST": timedelta(hours=2), "CET": timedelta(hours=1)}
        wake, sleep = (row[name] - ahead[row[f"{name}: zone"]] for name in ("wake", "sleep"))
        assert (sleep - wake) / timedelta(hours=1) == row["awake for (hours)"]
    assert "Dates are in the time of Europe/Zurich" in about(path)


def test_charge_counts_the_nights_draw_and_the_sun(tmp_path):
    network = posts(lifetime=[30, 20, 10], night_power=2, solar=[0, 0, 1])
    shifts = [(2, [[2]]), (4, [[0]])]
    season = cf.Season(2, night=[1, 0, 1], sun=[0, 0.5, 0])
    for sky, left in (None, [22 / 30, 1, 0.6]), (season, [24 / 30, 1, 0.7]):
        plan = cf.Schedule.from_shifts(shifts, season=sky)
        cf.write_schedule(tmp_path / "c.xlsx", network, plan)
        rows = sheets(tmp_path / "c.xlsx")["Posts"]
        assert [row["charge at the end"] for row in rows] == pytest.approx(left, abs=0.001)


def test_what_changed(tmp_path):
    network, path = posts(id=list("abc"), heading=[90, 85, 90]), tmp_path / "c.xlsx"
    plan = cf.Schedule.from_shifts([(5, [[0]]), (5, [[1]]), (5, [[2]])])
    before = network.cameras[:2].replace(heading=[90, 355])
    cf.write_schedule(path, network, plan, before=before)
    changes = [row["what changed"] for row in sheets(path)["Posts"]]
    assert changes == [None, "turn 90.0° clockwise", "new"]

    plan = cf.schedule(network, handover=1)
    lost = int(plan.awake_at(12)[0])
    resumed = cf.resume(network, plan, 12, [lost])
    cf.write_schedule(path, network, resumed, before_plan=plan, notes=["Mind the bull"])
    rows = sheets(path)["Posts"]
    assert (rows[lost]["what changed"], rows[lost]["charge at the end"]) == ("failed", None)
    assert "new times" in [row["what changed"] for row in rows]
    assert min(row["sleep"] for row in sheets(path)["Roster"]) > 12
    assert "the site is OPEN from time 12 to time 13" in about(path)
    assert "Mind the bull" in about(path)


def test_a_pack_admits_that_there_is_no_barrier_and_hides_the_way(tmp_path):
    network = posts(heading=270)
    for name in ("c.xlsx", "c.kml", "c.gpx"):
        cf.write_schedule(tmp_path / name, network, cf.schedule(network))
    assert "NOT GUARDED" in about(tmp_path / "c.xlsx")
    assert "NOT GUARDED" in (tmp_path / "c.gpx").read_text("utf-8")
    assert by_gdal(tmp_path / "c.kml", "Site")[0] == ["Site", "Fence"]
    assert (tmp_path / "c.kml").read_text("utf-8").count("<LineString>") == 1


def test_users_text_stays_text(tmp_path):
    ids = [*ODD, "_x0041_", "bell\a"]
    network = posts(id=ids, lifetime=1, across=np.linspace(-3, 3, len(ids)))
    for name in ("c.xlsx", "c.kml", "c.gpx"):
        cf.write_schedule(tmp_path / name, network, cf.schedule(network), notes=ODD)
    book = openpyxl.load_workbook(tmp_path / "c.xlsx")
    assert {cell.data_type for sheet in book for cell in sheet["A"]} == {"s"}
    written = [row["id"] for row in sheets(tmp_path / "c.xlsx")["Posts"]]
    assert list(map(openpyxl.utils.escape.unescape, written)) == [*ids[:-1], r"bell\x07"]
    for name, layer in ("c.kml", "Posts"), ("c.gpx", "waypoints"):
        assert by_gdal(tmp_path / name, layer)[0] == [*ids[:-1], r"bell\x07"]
    balloons = ElementTree.parse(tmp_path / "c.kml").iterfind(".//{*}description")
    pages = " ".join(each.text for each in balloons).replace("<br>", " ")
    assert "<" not in pages
    assert "$[" not in pages
    assert all(name in html.unescape(pages) for name in ODD)


def test_off_the_map_and_without_an_end(tmp_path):
    network = posts(None, lifetime=np.inf).replace(fov=360)
    plan = cf.schedule(network)
    cf.write_schedule(path := tmp_path / "c.xlsx", network, plan)
    row = sheets(path)["Posts"][plan.awake_at(0)[0]]
    assert (row["x (m)"], row["bearing from the y axis (deg)"]) == (667_290, "all round")
    assert (row["last sleep"], row["awake for"]) == ("never", "endless")
    for name in ("c.kml", "c.gpx"):
        with pytest.raises(ValueError, match="no place on the map"):
            cf.write_schedule(tmp_path / name, network, plan)
    with pytest.raises(ValueError, match="stand nowhere"):
        cf.write_schedule(path, network.to_graph(), plan)


def test_a_long_table_goes_on_in_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    cf.write_schedule(tmp_path / "c.xlsx", posts(), cf.schedule(posts()))
    found = sheets(tmp_path / "c.xlsx")
    assert [row["id"] for name in ("Posts", "Posts 2") for row in found[name]] == list("012")


def test_a_saved_season_keeps_its_time_zone(tmp_path):
    start = datetime(2027, 3, 27, 20, tzinfo=ZURICH)
    season = cf.Season(10, night=[1, 0], start=start, time_unit="hours")
    network, path = posts(), tmp_path / "p.json"
    cf.write_schedule(path, network, cf.schedule(network, season=season))
    assert json.loads(path.read_text())["season"]["time_zone"] == "Europe/Zurich"
    assert (
        cf.read_schedule(path, network).season.date(10).isoformat() == "2027-03-28T07:00:00+02:00"
    )


@pytest.mark.parametrize("name", ["c.xlsx", "c.kml", "c.gpx"])
def test_a_pack_is_no_camera_file(tmp_path, name):
    network = posts()
    cf.write_schedule(tmp_path / name, network, cf.schedule(network))
    with pytest.raises(ValueError, match="is a crew pack"):
        cf.read_cameras(tmp_path / name, network.site, height=2, fov=360, skip_invalid=True)
