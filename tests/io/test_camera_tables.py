"""Tables as crews and registers write them: read rightly, noted, or refused."""

import json
import zipfile

import openpyxl
import pandas as pd
import pytest

import camfence as cf
from camfence._messages import Assumption
from camfence.io.tables import delimited, table
from file_samples import LINE, feature, write

BASE = {
    "id": "a",
    "x": 1,
    "y": 2,
    "height": 3,
    "heading": 90,
    "fov": 60,
    "range": 20,
    "lifetime": 5,
}
FOOT = 0.3048


def row(without="", **changes):
    return {k: v for k, v in BASE.items() if k not in without.split()} | changes


def save(folder, records, kind):
    frame = pd.DataFrame(records)
    if kind == "csv":
        frame.to_csv(folder / "a.csv", index=False)
    elif kind == "xlsx":
        frame.to_excel(folder / "a.xlsx", index=False)
    elif kind == "json":
        (folder / "a.json").write_text(json.dumps(records))
    return frame if kind == "frame" else folder / f"a.{kind}"


@pytest.fixture(params=["csv", "xlsx", "json", "frame"])
def read(request, tmp_path):
    return lambda *rows, **options: cf.read_cameras(save(tmp_path, rows, request.param), **options)


@pytest.fixture
def site(tmp_path):
    return cf.read_site(write(tmp_path, "site.geojson", feature("LineString", LINE)), 40)


def workbook(folder, rows, change):
    book = openpyxl.Workbook()
    for cells in [list(rows[0]), *(list(each.values()) for each in rows)]:
        book.active.append(cells)
    change(book.active)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


READ = [
    ("range", {"range": 50, "Range Units": "Feet"}, 50 * FOOT),
    ("range", {"detectionDistance": 50, "distance_uom": "yd"}, 45.72),
    ("range", {"Reichweite": 900, "Reichweite Einheit": "cm"}, 9),
    ("range", {"Range'": 50}, 50 * FOOT),
    ("range", {"ft_range": 50}, 50 * FOOT),
    ("range", {"Portée (pieds)": 50}, 50 * FOOT),
    ("range", {"range": "999 m"}, 999),
    ("height", {"height": 10, "length_unit": "ft"}, 10 * FOOT),
    ("height", {"height": 412, "camera_height": 2}, 2),
    ("height", {"Height ASL": 412, "mount_height": 2}, 2),
    ("height", {"height_mm": 999}, 0.999),
    ("height", {"camera_hei": 2}, 2),
    ("lifetime", {"Battery %": 80, "battery_days": 7}, 7),
    ("lifetime", {"Days of battery": 7}, 7),
    ("heading", {"heading": "S 30° W"}, 210),
    ("heading", {"Heading (from true north)": "N45E"}, 45),
    ("id", {"Camera No.": 123.0}, "123"),
    ("id", {"_id": "5f3a", "name": "ridge"}, "ridge"),
    ("id", {"id": None, "Site": "ridge"}, "ridge"),
    ("id", {"id": "#1"}, "#1"),
]


@pytest.mark.parametrize(("field", "cells", "wanted"), READ)
def test_a_plain_meaning_is_read(read, field, cells, wanted):
    assert getattr(read(row(field) | cells), field)[0] == pytest.approx(wanted)


@pytest.mark.parametrize("name", ["range_ft_night", "Feet seen", "IR (night, ft)", "RANGEFT"])
def test_a_unit_counts_anywhere_in_a_chosen_name(read, name):
    assert read(row("range") | {name: 50}, columns={"range": name}).range == 50 * FOOT


REFUSED = [
    (row("lifetime", battery_pct=80), "not a unit of lifetime"),
    (row("lifetime") | {"Battery charge (%)": 80}, "is a percentage"),
    (row("range", detection_radius=8), "seems to hold the range"),
    (row(lifetime="80%"), "unknown unit"),
    (row(range_unit="cubits"), "unknown unit"),
    (row(unit="ft"), "could give the unit"),
    (row("range", range_m=5, range_unit="ft"), "the header says m"),
    (row("range", EffectiveDistance=8), '"EffectiveDistance" seems to hold the range'),
    (row(range=None, PIR_range="8 m"), "seems to hold the range"),
    (row("fov", lens_angle=40), "seems to hold the fov"),
    (row("lifetime", days_remaining=4), "seems to hold the lifetime"),
    (row("height", Hoehe=4), 'if the column "Hoehe" holds it'),
    (row(heading=-9999), "not a bearing"),
    (row(range=9999), "code for unknown"),
    (row(height=999), "code for unknown"),
    (row("heading", bearing_mag=10), "magnetic north"),
    (row("fov", heading="0-90", camera_type="PTZ"), "is an arc"),
    (row(fov=30, heading="0-90"), "is an arc"),
    (row(status="stolen"), "no working camera"),
]


@pytest.mark.parametrize(("cells", "message"), REFUSED)
def test_what_could_claim_a_false_barrier_is_refused(read, cells, message):
    with pytest.raises(ValueError, match=message):
        read(cells)


ASSUMED = [
    (row("range"), {}, "Defaults used: range 30"),
    (row("range", Visible_Range=8), {"range": 9}, "may hold the range"),
    (row("lifetime", battery_pct=80), {"lifetime": 9}, "may hold the lifetime"),
    (row(Notes="Stolen in May"), {}, "taken as working"),
    (row(status="B"), {}, "taken as working"),
    (row(heading=-1), {}, "code for unknown"),
    (row(height=150), {}, "centimetres or above the sea"),
    (row(camera_height=2), {}, 'from "camera_height" and not "height"'),
    (row("id", trail_cam_tag="x"), {}, "may name them"),
]


@pytest.mark.parametrize(("cells", "options", "message"), ASSUMED)
def test_an_assumption_is_noted_and_strict_refuses_it(tmp_path, cells, options, message):
    notes, path = [], save(tmp_path, [cells], "csv")
    cf.read_cameras(path, report=notes.append, **options)
    assert any(message in note and isinstance(note, Assumption) for note in notes)
    with pytest.raises(ValueError, match=f"(?s)strict=True.*{message}"):
        cf.read_cameras(path, strict=True, **options)


def test_every_column_is_accounted_for(read):
    notes, others = [], {"State": "Ohio", "Unit": "B2", "storage": 1, "online": "no"}
    read(row("range", reach_ft=9) | others, strict=True, report=notes.append)
    assert 'range from "reach_ft" (ft)' in notes[1]
    assert notes[2] == 'Passed over: the columns "State", "Unit", "storage", "online"'


@pytest.mark.parametrize(
    ("name", "on", "off"),
    [
        ("Camera Status", "In service", "Out of service"),
        ("État", "actif", "hors service"),
        ("is_active", True, False),
        ("Working?", 1, 0),
        ("stolen", "no", "YES"),
        ("surveillance", "public", "indoor"),
        ("tags.surveillance:type", "camera", "gunshot_detector"),
        ("removed:man_made", None, "surveillance"),
    ],
)
def test_rows_that_are_no_working_camera_are_left_out(read, name, on, off):
    rows = row("id") | {name: off}, row("id") | {name: on}
    assert read(*rows, strict=True).id.tolist() == ["1"]
    assert len(read(*rows, columns={"status": ""})) == 2


@pytest.mark.parametrize("device", ["cameraID", "Serial No."])
def test_deployments_of_one_camera_are_not_several(read, device):
    rows = [row(id=f"d{n}", x=n, start=f"2030-0{n}-01") | {device: "K7"} for n in (1, 2)]
    with pytest.raises(ValueError, match='"K7" is listed 2 times'):
        read(*rows)
    assert len(read(*rows, columns={"device": ""})) == 2


@pytest.mark.parametrize("arc", ["315-45", "NW-NE", "315° to 45°", "-45..45"])
@pytest.mark.parametrize("fov", [None, 360])
def test_an_arc_is_heading_and_fov(tmp_path, arc, fov):
    cameras = cf.read_cameras(save(tmp_path, [row("fov", heading=arc)], "csv"), fov=fov)
    assert (cameras.heading[0], cameras.fov[0]) == (0, 90)


@pytest.mark.parametrize(
    "cells",
    [
        {"geom": "SRID=4326;POINT Z (9.001 47.0005 400)"},
        {"Coordinates": "47.0005, 9.001"},
        {"lon/lat": "9.001 47.0005"},
        {"lat, lon": "(47.0005,9.001)"},
        {"GPS Position": "47 deg 0' 1.80\" N, 9 deg 0' 3.60\" E"},
        {"Location": "E9.001 N47.0005"},
        {"Lat (DD)": 47.0005, "Long (NAD83)": 9.001},
        {"GPSLatitude": "47 deg 0' 1.80\" N", "GPSLongitude": 9.001, "GPSLongitudeRef": "East"},
    ],
)
def test_spellings_of_a_position(read, site, cells):
    got, wanted = (read(row("x y") | c, site=site) for c in (cells, {"lat": 47.0005, "lon": 9.001}))
    assert (got.x[0], got.y[0]) == pytest.approx((wanted.x[0], wanted.y[0]), abs=1e-6)


@pytest.mark.parametrize("cells", [{"Lon (°W)": 9}, {"lon": 9, "lon_ref": "W"}])
def test_a_hemisphere_stated_elsewhere(tmp_path, cells):
    site = cf.read_site(write(tmp_path, "s.csv", 'WKT\nPOINT (-9 47)\n"POINT (-8.999 47)"'), 10)
    cameras = cf.read_cameras(save(tmp_path, [row("x y", lat=47) | cells], "csv"), site)
    assert cameras.x[0] == pytest.approx(site.bounds[0], abs=0.1)


def test_a_unit_column_beside_a_crs_in_feet(tmp_path):
    line = write(tmp_path, "s.csv", "x,y\n1000000,200000\n1000100,200000")
    site, place = cf.read_site(line, 10, crs=2263), row(x=1_000_000, y=200_000)
    bare, told = (
        cf.read_cameras(save(tmp_path, [cells], "csv"), site, crs=2263)
        for cells in (place, place | {"coordinate_units": "ft"})
    )
    assert told.x == pytest.approx(bare.x, abs=1e-6)


def test_a_marked_row_of_units_and_an_unnamed_column(tmp_path):
    notes, text = [], "id,x,y,height,fov,\n#,m,m,ft,deg,\na,1,2,10,360,8\n//b,1,2,3,360,"
    cameras = cf.read_cameras(write(tmp_path, "a.csv", text), report=notes.append)
    assert cameras.height.tolist() == [10 * FOOT]
    assert "Passed over: cells beyond the last named column" in notes


def test_rows_switched_off(tmp_path):
    rows = [row(), row(id="#b", lifetime=None), row(id="c")]
    assert cf.read_cameras(save(tmp_path, rows, "csv")).id.tolist() == ["a", "c"]
    path = workbook(tmp_path, rows, lambda page: setattr(page.row_dimensions[4], "hidden", True))
    assert cf.read_cameras(path).id.tolist() == ["a", "#b"]


def test_merged_cells_and_number_formats(tmp_path):
    def change(page):
        page["G2"].number_format = '0.0\\ "ft"'
        page.merge_cells("G2:G3")

    path = workbook(tmp_path, [row(), row(id="b")], change)
    assert cf.read_cameras(path).range.tolist() == [20 * FOOT] * 2
    path = workbook(
        tmp_path, [row(lifetime=0.8)], lambda p: setattr(p["H2"], "number_format", "0%")
    )
    with pytest.raises(ValueError, match='unknown unit "%"'):
        cf.read_cameras(path)


def test_a_formula_saved_as_zero(tmp_path):
    path = workbook(tmp_path, [row(heading="=90+90")], lambda page: None)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            data = old.read(name).replace(b"<v></v>", b"<v>0</v>")
            new.writestr(name, data.replace(b"<v />", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>"))
    with pytest.raises(ValueError, match="formula without a value"):
        cf.read_cameras(tmp_path / "b.xlsx")


@pytest.mark.parametrize("ids", [["#a", "b"], ["1.0", "2.0"], ["'#a", "=b"]])
def test_written_cameras_are_not_taken_for_anything_else(tmp_path, ids):
    cameras = cf.Cameras(x=[0, 1], y=0, height=3, fov=360, range=[999, 5], id=ids)
    cf.write_cameras(tmp_path / "a.csv", cameras)
    back = cf.read_cameras(tmp_path / "a.csv", strict=True)
    assert (back.id.tolist(), back.range.tolist()) == (ids, [999, 5])


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS"])
def test_too_large_a_table_is_refused_unparsed(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(table, limit, 9)
    monkeypatch.setattr(delimited, "from_rows", None)
    with pytest.raises(ValueError, match=r" 9 (rows|cells)"):
        cf.read_cameras(write(tmp_path, "a.csv", "x,y\n" + "1,2\n" * 10))
