"""`aim` keeps each camera's limit, and saves a file that `plan` reads with the same flags."""

from pathlib import Path

import pytest

from saved_rows import rows

BOX = "--site 50x10 --min-angle=-60 --max-angle 60"
# "a" closes the west as it is; "b" looks north, and would close the east if it looked west.
HEAD = "id,x,y,height,heading,fov,range,lifetime"
A, B = "a,-3,5,2,90.123456789,60,30,5", "b,53,5,2,350,60,30,7"


def write(column=None, a="", b=""):
    lines = [f"{HEAD},{column}", f"{A},{a}", f"{B},{b}"] if column else [HEAD, A, B]
    Path("c.csv").write_text("\n".join(lines))


@pytest.fixture
def run(call):
    write()
    return call


def test_the_file_the_summary_and_the_json_agree(run):
    facts = run(f"aim c.csv {BOX} --strict --out o.csv --json")
    assert (facts["lifetime_before"], facts["lifetime"], facts["turned"]) == (0, 5, ["b"])
    assert facts["upper_bound"] >= 5
    a, b = rows()
    assert (a["heading"], a["old_heading"], a["turned"]) == ("90.123456789", "90.123456789", "no")
    assert (b["old_heading"], b["turned"]) == ("350", "yes")
    (turn,) = facts["turns"]
    assert turn["heading"] == float(b["heading"]) == pytest.approx(350 + turn["by"])
    assert run(f"plan o.csv {BOX} --strict --json")["lifetime"] == 5
    out = run(f"aim c.csv {BOX} --out o.geojson --crs local --plot o.png")
    assert "0 before, 5 after" in out
    line = ["b", "350.00", f"{turn['heading']:.2f}", f"{-turn['by']:.2f}", "anticlockwise"]
    assert line in [each.split() for each in out.splitlines()]
    assert Path("o.png").stat().st_size > 10_000
    assert "No camera is turned" in run(f"aim o.csv {BOX} --strict --out again.csv")


@pytest.mark.parametrize(
    ("column", "b", "flags", "status", "kept"),
    [
        ("turn", "0", "", 1, {"turn": "0"}),
        ("turn", "fixed", "--turn 180", 1, {"turn": "0"}),
        ("turn", "none", "", 1, {"turn": "0"}),
        ("turn", "", "--turn 20", 1, {"turn": ""}),
        ("turn", "", "", 0, {"turn": ""}),
        ("Max turn (deg)", "±90", "--turn 0", 0, {"turn": "90"}),
        ("pan_limit", "20", "", 1, {"turn": "20"}),
        ("Play (rad)", "1.5", "--column 'turn=Play (rad)'", 0, {"Play (rad)": "1.5"}),
    ],
)
def test_a_column_limits_the_turn(run, column, b, flags, status, kept):
    write(column, "0", b)
    facts = run(f"aim c.csv {BOX} {flags} --strict --out o.csv --json", status)
    assert kept.items() <= rows()[1].items()
    assert bool(facts["error"]) == bool(status)
    same = "" if flags.startswith("--turn") else flags
    again = run(f"plan o.csv {BOX} {same} --strict --json", status)
    assert again["lifetime"] == facts["lifetime"] == 5 * (not status)


@pytest.mark.parametrize(
    ("header", "old", "flags", "column"),
    [
        ("heading", 350, "", "old_heading"),
        ("heading (grid north)", 350, "--crs EPSG:32632", "old_heading"),
        ("Aim (gon)", 390, "--column 'heading=Aim (gon)'", "old_heading (gon)"),
    ],
)
def test_headings_stay_in_the_users_terms(run, header, old, flags, column):
    pytest.importorskip("pyproj")
    Path("line.csv").write_text("lon,lat\n11.5,47\n11.5003,47\n")
    Path("c.csv").write_text(
        f"id,lon,lat,height,{header},fov,range,lifetime\nb,11.50035,47,2,{old},20,30,7\n"
    )
    flags += " --site line.csv --width 10"
    assert run(f"aim c.csv {flags} --out o.csv --json")["lifetime"] == 7
    (row,) = rows()
    assert (row["longitude"], row[column]) == ("11.50035", str(old))
    assert float(row[header]) == pytest.approx(300 if "gon" in header else 270, abs=25)
    assert run(f"plan o.csv {flags} --json")["lifetime"] == 7


def test_a_goal_out_of_reach_saves_the_best_and_names_a_cure(run):
    out = run(f"aim c.csv {BOX} --time-unit h --goal 1day --out o.csv", 1)
    assert "the goal of 24 hours" in out
    assert run(f"plan o.csv {BOX} --json")["lifetime"] == 5
    (cure,) = (line for line in out.splitlines() if line.startswith("  camfence place o.csv"))
    assert run(cure.removeprefix("  camfence") + " --json")["lifetime"] >= 24


def test_plan_names_aim_only_if_a_camera_can_turn(run):
    (cure,) = (line for line in run(f"plan c.csv {BOX}", 1).splitlines() if "camfence aim" in line)
    assert run(cure.removeprefix("  camfence") + " --json")["turned"] == ["b"]
    write("turn", "0", "0")
    assert "camfence aim" not in run(f"plan c.csv {BOX}", 1)


def test_plan_does_not_depend_on_turns_and_place_keeps_them(run):
    for column in ("turn", "turn (shift)", "max_turn,pan_limit"):
        write(column, *["night" + ",1" * column.count(",")] * 2)
        assert "Passed over" in run(f"plan c.csv {BOX} --strict", 1)
    write("turn", "0", "15")
    run(f"place c.csv {BOX} --new height=2,range=30 --out o.csv")
    assert [row["turn"] for row in rows()] == ["0", "15", ""]


@pytest.mark.parametrize(
    ("column", "cell", "flags", "said"),
    [
        (None, "", "--turn 200", "--turn 200 is out of bounds"),
        (None, "", "--turn left", "--turn left is not a number"),
        (None, "", "--goal soon", "--goal soon"),
        (None, "", "--goal 3days", "--time-unit"),
        (None, "", "--seed -1", "--seed is -1"),
        (None, "", "-k 0", "k is 0"),
        (None, "", "--out c.csv", "already a file of this run"),
        (None, "", "--out o.txt", ".csv, .tsv or .geojson"),
        (None, "", "--column heading= --heading 0", "heading would be lost"),
        (None, "", "--column turn=Play", 'no columns named "Play"'),
        ("turn", "270", "", 'row 3 (id "b"): turn 270 is out of bounds'),
        ("turn (m)", "1", "", "not a unit of turn"),
        ("trun", "1", "", "misspelled turn"),
        ("pan range", "90", "--strict", "may hold the turn"),
    ],
)
def test_bad_input_is_refused_before_the_search(run, monkeypatch, column, cell, flags, said):
    monkeypatch.setattr("camfence.aim", lambda *_, **__: pytest.fail("the search began"))
    write(column, "0", cell)
    assert said in run(f"aim c.csv {BOX} --out o.csv {flags}", 2)
    assert not Path("o.csv").exists()
