"""`place` saves a file that `plan` reads with the same flags, in the user's own terms."""

import json
from pathlib import Path

import pytest

from camfence._messages import near
from camfence.io.cameras.layout import Layout
from camfence.planning.placing.problem import CannotPlaceError
from saved_rows import rows

NEW = "--new height=3,fov=90,range=20,lifetime=5"
PLAIN = "id,x,y,height,heading,fov,range,lifetime\n=a,2,10,3,80,90,20.1250,5\n"
BOX = "--site 80x20"
LINE = "--site line.csv --width 20"
FAR = "--site far.geojson --width 20"
REST = "height,fov,range,lifetime\n"


def layer(geometry, crs=None, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": geometry}]
    document = {"type": "FeatureCollection", "name": "Cams", "features": features}
    return json.dumps(document | ({"crs": crs} if crs else {}))


@pytest.fixture
def run(call):
    Path("c.csv").write_text(PLAIN)
    Path("line.csv").write_text("lon,lat\n11.5,47\n11.501,47\n")
    far = {"type": "LineString", "coordinates": [[690000, 5208000], [690080, 5208000]]}
    Path("far.geojson").write_text(layer(far, "EPSG:32632"))
    return call


POINT = {"type": "Point", "coordinates": [690002, 5208000]}
CASES = [
    (PLAIN, f"{BOX} --strict --decimal ,", {"id": "'=a", "x": "2", "range": "20.1250"}),
    (PLAIN + "bad,?,1,3,0,9,9,9\n", f"{BOX} --skip-invalid --position-error 0.5", {}),
    (PLAIN.replace("=a", "Юг"), f"{BOX} --encoding cp1251", {"id": "Юг"}),
    (PLAIN, f"{BOX} --pixels-per-metre 50 --pixels 1500 --layer c", {"pixels": "1500"}),
    (PLAIN, f"{BOX} --column id= --tilt -20 --vertical-fov 80 --time-unit h", {}),
    (
        "x (ft),y (ft),Mast (ft),dir,fov,range,Akku (d),ok\n7,30,10,80,90,20,1,yes\n",
        f"{BOX} --column 'height=Mast (ft)' --column 'lifetime=Akku (d)' --column status=ok "
        "--time-unit hours",
        {"x (ft)": "7", "Mast (ft)": "10", "Akku (d)": "24 hours"},
    ),
    (f"lon,lat,heading,{REST}11.5,47,80,3,90,20,5 d\n", f"{LINE} --strict", {"latitude": "47"}),
    (f"at,heading,{REST}POINT (11.5 47),80,3,90,20,5\n", f"{LINE} --column position=at", {}),
    (
        f"E,N,heading (true north),{REST}690002,5208000,80,3,90,20,5\n",
        f"{FAR} --crs EPSG:32632 --column x=E --column y=N --strict",
        {"E": "690002", "heading (true north)": "80"},
    ),
    (
        layer(POINT, "EPSG:25832", height=3, heading=80, fov=90, range=20, lifetime=5),
        f"{FAR} --layer Cams",
        {"x": "690002", "heading": "80", "xy_crs": "EPSG:25832"},
    ),
    (None, f"{FAR} --strict", {"xy_crs": "EPSG:32632"}),
    (None, f"{LINE} --strict", {}),
]


@pytest.mark.parametrize(("text", "flags", "first"), CASES, ids=[case[1] for case in CASES])
def test_plan_reads_the_file_with_the_same_flags(run, text, flags, first):
    if text:
        Path("c.csv").write_text(text, "cp1251")
    flags += " --min-angle=-60 --max-angle 60" * ("--strict" in flags)
    for out in ("o.csv", "o.tsv" if BOX in flags else "o.geojson"):
        placed = run(f"place {'c.csv' * bool(text)} {flags} {NEW} --out {out} --json")
        planned = run(f"plan {out} {flags} --json")
        assert planned["lifetime"] == placed["lifetime"] >= 5
        assert planned["camera_count"] == bool(text) + len(placed["added"])
        assert 0 <= placed["lower_bound"] <= len(placed["added"])
    assert first.items() <= rows()[0].items()
    assert [row["id"] for row in rows() if row["added"] == "yes"] == placed["added"]


def test_units_errors_and_nothing_to_add(run):
    new = "--new height=10ft,fov=90,range=20,lifetime=3days"
    placed = run(f"place {BOX} {new} --goal 96h --heading-error 2 --out o.csv --json")
    assert (placed["goal"], placed["time_unit"]) == (4, "days")
    assert placed["lifetime"] >= 6
    assert {(float(row["height"]), row["heading_error"]) for row in rows()} == {(3.048, "2")}
    text = run(f"place o.csv {BOX} {new} --out p.csv")
    assert f"Nothing to add: lifetime {placed['lifetime']:g} days" in text
    assert "largest heading_error of the old, 2" in text


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        ("--new fov=60", "no height"),
        ("--new height=4,heading=3", "for place to choose"),
        ("--new height=4,fov=400", "out of bounds"),
        ("--new height=4,range=2,5", "no FIELD=VALUE"),
        ("--new height=4,lifetime=3days", "--time-unit"),
        ("--new height=4 --strict", "For new cameras, defaults used"),
        (f"{NEW} --goal soon", "--goal soon is not a number"),
        (f"{NEW} --goal 1month --time-unit days", "do not convert"),
        (f"{NEW} --column range= --range 9", "range would be lost"),
        (f"{NEW} --spots line.csv", "no place on the map"),
    ],
)
def test_bad_input_is_refused_before_placing(run, monkeypatch, flags, why):
    monkeypatch.setattr("camfence.place", None)
    assert why in run(f"place c.csv {BOX} {flags} --out o.csv", 2)
    assert not Path("o.csv").exists()


def test_spots(run):
    Path("s.csv").write_text("x,y\n" + "".join(f"{x},10\n" for x in range(0, 81, 10)))
    placed = run(f"place {BOX} {NEW} --spots s.csv --out o.csv --json")
    assert {(at["x"] % 10, at["y"]) for at in placed["places"]} == {(0, 10)}
    road = {"type": "LineString", "coordinates": [[11.5, 47], [11.501, 47]]}
    Path("s.json").write_text(layer(road))
    placed = run(f"place {LINE} {NEW} --spots s.json --out o.csv --json")
    assert {round(at["latitude"], 7) for at in placed["places"]} == {47}


@pytest.mark.slow
def test_what_cannot_be_done_saves_no_cameras(run):
    Path("s.csv").write_text("x,y\n5,10\n")
    refused = run(f"place {BOX} {NEW} --spots s.csv --out o.csv --plot o.png --json", 1)
    assert refused["error"]
    assert 0 <= refused["gap"][0] <= 80
    assert Path("o.png").exists()
    assert not Path("o.csv").exists()


def test_a_gap_is_placed_on_the_map(run, monkeypatch):
    def refuse(network, *_, **__):
        error = CannotPlaceError(f"open {near(network.site, 0, 0)}: add spots")
        error.place = (0.0, 0.0)
        raise error

    monkeypatch.setattr("camfence.place", refuse)
    text = run(f"place {LINE} {NEW} --out o.csv", 1)
    assert "open near (lat 47.000000, lon 11.500500): add spots" in text


def test_a_file_that_loses_the_barrier_replaces_nothing(run, monkeypatch):
    write = Layout.write

    def faulty(self, path, cameras, extra, **options):
        write(self, path, cameras.replace(range=5) if extra else cameras, extra, **options)

    monkeypatch.setattr(Layout, "write", faulty)
    Path("o.csv").write_text("mine")
    assert "lifetime of 0 and not" in run(f"place c.csv {BOX} {NEW} --out o.csv", 1)
    assert Path("o.csv").read_text() == "mine"


@pytest.mark.parametrize("k", [1, 2])
def test_plan_names_a_command_that_works(run, k):
    Path("my c.csv").write_text("x,y,Mast h,fov,range\n20,10,1.6,360,25\n60,10,1.6,360,25\n")
    flags = f"--site {80 if k > 1 else 120}x20 --column 'height=Mast h' --min-angle=-70 -k {k}"
    command = run(f"plan 'my c.csv' {flags}", 1).splitlines()[-1]
    assert "Added" in run(command.removeprefix("  camfence "))
    run(f"plan 'my c-placed.csv' {flags}")
