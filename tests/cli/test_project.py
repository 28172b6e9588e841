"""camfence.toml: the same site as the flags give, or a stop that says why not."""

import json
import os
import pickle
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import camfence as cf
from camfence.io.project.keys import KEYS
from seasons import sand_point

FIXTURES = Path(__file__).parents[1] / "fixtures"
CAMERAS = "id,x,y,Mast,fov,range,lifetime,owner\na,20,5,1.6,360,25,10,me\nb,20,4,1.6,360,25,20,me\n"
FLAGS = "--site 40x10 --column height=Mast --time-unit hours --position-error 0.5 --handover 6min"
WALL = {"type": "LineString", "coordinates": [[30, 0], [30, 9.5]]}
DATED = "--start 2027-10-30T18:00 --time-zone Europe/Zurich"


@pytest.fixture(autouse=True)
def _cameras(call):
    Path("c.csv").write_text(CAMERAS)


def edit(old, new, path="camfence.toml"):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def walls(path, **tags):
    Path(path).write_text(json.dumps({"type": "Feature", "properties": tags, "geometry": WALL}))


def test_a_project_gives_what_its_flags_give(call, tmp_path, monkeypatch):
    walls("w.geojson", height=0.1, colour="red")
    flags = f"{FLAGS} --obstacles w.geojson --crs local --solid -k 2 --breach-free --standby 1%"
    flags += " --override range=24 --speed 5km/h --trigger 300ms --reverse"
    wanted = call(f"plan c.csv {flags} --json")
    assert wanted["lifetime"] > 0
    Path("site").mkdir()
    call(f"init c.csv {flags} --project site/p.toml")
    assert 'cameras = "../c.csv"' in Path("site/p.toml").read_text()
    # The folder may be moved as a whole, and the command run from anywhere.
    shutil.copytree(tmp_path, tmp_path / "moved")
    for name in ("c.csv", "w.geojson"):
        Path(name).unlink()
    found = call("plan --project moved/site/p.toml --json")
    assert found | {"notes": 0} == wanted | {"notes": 0}

    monkeypatch.chdir("site")
    project = pickle.loads(pickle.dumps(cf.read_project("../moved/site/p.toml")))
    plan = cf.schedule(project.network, **project.options)
    assert (plan.lifetime, plan.k, plan.breach_free) == (wanted["lifetime"], 2, True)
    assert (project.time_unit, plan.handover) == ("hours", pytest.approx(0.1))


def test_every_key_is_a_flag_of_init_and_stands_in_the_file(call):
    call("init --site 40x10")
    text, usage = Path("camfence.toml").read_text(), call("init --help")
    for name in KEYS:
        assert f"\n# {name}" in text or f"\n{name} = " in text
        assert name in ("cameras", "k") or f"--{name.replace('_', '-')}" in usage


def test_the_first_version_opens(call):
    stored = pickle.loads((FIXTURES / "project_v4.pickle").read_bytes())
    assert cf.schedule(stored.network, **stored.options).lifetime == pytest.approx(29.8)
    assert stored.start.tzinfo.key == "Europe/Zurich"
    shutil.copy(FIXTURES / "project_v1.toml", "camfence.toml")
    project = cf.read_project()
    assert project.network.cameras.position_error.tolist() == [0.5, 0.5]
    assert project.start.isoformat() == "2027-10-30T18:00:00+02:00"
    assert call("plan --json")["lifetime"] == pytest.approx(29.8)


def test_flags_override_it(call):
    walls("w.geojson")
    call(f"init c.csv {FLAGS} --obstacles w.geojson --obstacle-crs local --override range=24 -k 2")
    assert call("plan --json", 1)["obstacle_count"] == 1
    assert call("plan --obstacles '' --json")["k"] == 2
    facts = call("plan --obstacles '' -k 1 --handover 0 --override lifetime=3 --json")
    assert (facts["lifetime"], facts["max_position_error"]) == (6, 0.5)
    assert "range 24, lifetime 3" in " ".join(facts["notes"])
    edit("# reverse", "reverse")
    assert "entry from the south" in call("plan", 1)
    assert "entry from the north" in call("plan --no-reverse", 1)
    assert len(cf.read_project(obstacles=[], lifetime=5).options) == 6
    assert cf.read_project(obstacles="").network.obstacles is None


def test_a_command_that_names_its_inputs_ignores_it_and_says_so(call):
    call(f"init c.csv {FLAGS} -k 2")
    facts = call("plan c.csv --site 40x10 --height 1.6 --column height= --json")
    assert (facts["k"], facts["lifetime"]) == (1, 30)
    assert "camfence.toml is not used" in facts["notes"][0]
    assert "Site: a strip 30 m long" in call("plan --site 30x10")
    assert "-k 2" not in call("plan --site 99x10", 1)
    os.remove("camfence.toml")
    assert "--site is required" in call("plan c.csv", 2)
    assert "`camfence init` writes one" in call("plan --project none.toml", 2)


def test_the_whole_job_needs_no_input_twice(call):
    call(
        f"init c.csv {FLAGS.replace('40x10', '80x10')} --new height=1.6,fov=360,lifetime=9 {DATED}"
    )
    cure = call("plan", 1).splitlines()[-1]
    assert "--site" not in cure
    call(shlex.join(shlex.split(cure)[1:]))
    assert 'cameras = "placed.csv"' in call("place --out placed.csv --out new.xlsx")
    assert "new" in [row[1] for row in openpyxl.load_workbook("new.xlsx")["Posts"].values]
    edit("c.csv", "placed.csv")
    call("aim --out aimed.xlsx")
    call("plan --out p.json")
    assert "OK" in call("verify p.json")
    assert "OK" in call("verify p.json --quiet placed.csv")
    assert call("simulate --policy p.json --runs 1 --json")["policies"]["p.json"]["closed"] == 1
    call("resume p.json --at 2027-10-30T19:00 --out r.xlsx")
    assert "Deployed 3" in call("deploy -n 3 --out d.csv")


@pytest.mark.parametrize(
    ("header", "cell", "cure"),
    [
        ("Obstructed", "yes", 'ignored.cameras: "Obstructed"'),
        ("night range", "24", 'used.cameras: "night range"'),
        ("Bemerkung \u202e", "", r'ignored.cameras: "Bemerkung \U0000202E"'),
    ],
)
def test_a_new_column_stops_every_command_until_it_is_listed(call, header, cell, cure):
    call(f"init c.csv {FLAGS}")
    call("plan --out p.json")
    Path("c.csv").write_text(
        CAMERAS.replace("owner", f"owner,{header}").replace(",me", f",me,{cell}")
    )
    for command in (
        "plan c.csv",
        "verify p.json",
        "resume p.json --at 1 --out r.json",
        "simulate",
        "aim --out o.csv",
        "place --new height=2 --out o.csv",
    ):
        assert f"add to {cure}" in call(command, 2)
    with pytest.raises(ValueError, match=r"camfence\.toml does not list"):
        cf.read_project()
    which, name = cure.split(": ")
    edit(f"\n{which} = [", f"\n{which} = [{name}, ")
    call("plan")


def test_so_does_a_new_tag_or_a_column_in_a_saved_file(call):
    walls("w.geojson", height=0.2)
    walls("s.geojson")
    call(f"init c.csv {FLAGS} --crs local --obstacles w.geojson --spots s.geojson")
    place = "place --new height=1.6,fov=360,lifetime=9 --goal 5 --out o.csv"
    call(place)
    Path("o.csv").write_text(Path("o.csv").read_text().replace("\n", ",Owner 2\n"))
    assert 'cameras: "Owner 2"' in call("plan o.csv", 2)
    walls("s.geojson", owner="me")
    assert 'ignored.spots: "owner"' in call(place, 2)
    walls("w.geojson", height=0.2, crown=4)
    assert 'add to ignored.obstacles: "crown"' in call("plan", 2)
    walls("other.geojson", crown=4, height=0.2)
    assert '"crown" is not read' in call("plan --obstacles other.geojson")


def test_the_lists_cannot_say_what_is_not_so(call):
    call(f"init c.csv {FLAGS}")
    edit('"range", "lifetime"]', '"lifetime", "owner"]')
    edit('ignored.cameras = ["owner"]', 'ignored.cameras = ["range"]')
    assert 'switch it off with column.range = ""' in call("plan --speed 1", 2)
    edit("version = 1", 'version = 1\ncolumn.range = ""')
    assert 'nothing is read from "owner"' in call("plan")


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("widht = 3", "did you mean width?"),
        ("night-range = 3", "did you mean night_range?"),
        ("Terain = 'a'", "did you mean terrain?"),
        ("columns.fov = 'a'", "did you mean column?"),
        ("used.camera = []", "did you mean used.cameras?"),
        ("[plan]\nk = 2", "keys need no heading"),
        ("zzz = 1", "the keys are cameras, site"),
        ("k = 1.5", 'k is "1.5"; give a whole number'),
        ("solid = 'no'", "give true or false"),
        ("standby = 2%", "not TOML"),
        ("standby = '200%'", 'standby = "200%" in camfence.toml is no share'),
        ("fov = 'wide'", 'fov = "wide" in camfence.toml'),
        ("method = 'best'", "camfence.toml: method is"),
        ("resolution = 1", "resolution in camfence.toml needs --terrain"),
        ("override.rnage = 1", 'override in camfence.toml: "rnage" is no field'),
        ('terrain = "maps\\north.tif"', "write paths with /"),
        ("time_zone = 'Zurich'", "did you mean Europe/Zurich?"),
        ("used.spots = 3", "no list of names"),
        ("site = '1x1'", "give each key once"),
    ],
)
def test_a_fault_in_the_file_is_named_with_its_cure(call, line, cure):
    call(f"init c.csv {FLAGS}")
    with open("camfence.toml", "a") as file:
        file.write(line)
    assert cure in call("plan", 2)


def test_it_opens_as_windows_saves_it_and_not_from_the_future(call):
    call(f"init c.csv {FLAGS}")
    edit("version = 1", "version = 1\nstart = 2027-06-01T18:00:00")
    text = Path("camfence.toml").read_text()
    for encoding in ("utf-8-sig", "utf-16"):
        Path("camfence.toml").write_text(text, encoding, newline="\r\n")
        assert cf.read_project().start == datetime(2027, 6, 1, 18)
    Path("camfence.toml").write_text(text.replace("version = 1", "version = 2"))
    assert "upgrade camfence" in call("plan", 2)


def test_nothing_is_overwritten_and_nothing_bad_is_written(call):
    for flags in ("--standby 3", "--failures 1", "--new fov=9", "--weather none.epw", "--turn 999"):
        call(f"init c.csv {FLAGS} {flags}", 2)
    assert os.listdir() == ["c.csv"]
    assert "is there already" in call(f"init c.csv {FLAGS} --project c.csv", 2)
    call(f"init c.csv {FLAGS}")
    assert "is there already" in call(f"init c.csv {FLAGS}", 2)
    shutil.copy("c.csv", "other.csv")
    assert "already a file of this run" in call("plan other.csv --out c.csv", 2)
    assert Path("c.csv").read_text() == CAMERAS


def test_dates_cross_a_change_of_the_clocks(call):
    """Summer time ends nine hours in."""
    out = call(f"plan c.csv {FLAGS} {DATED} --out p.json --out r.csv --handover 0")
    assert "from 2027-10-30 18:00+02:00 to 2027-10-31 23:00+01:00 (Europe/Zurich)" in out
    assert "2027-10-31 23:00:00+01:00" in Path("r.csv").read_text()
    resume = f"resume p.json c.csv {FLAGS.removesuffix('--handover 6min')} --out r.json --json --at"
    assert call(f"{resume} 2027-10-31T04:00")["at"] == 11
    assert call(f"{resume} 2027-10-31T02:30+01:00")["at"] == 9.5
    assert "comes twice" in call(f"{resume} 2027-10-31T02:30", 2)
    skipped = call(f"plan c.csv {FLAGS} --start 2027-03-28T02:30 --time-zone europe/zurich", 2)
    assert "is skipped" in skipped


def test_a_saved_plan_keeps_what_flags_made_it_with(call):
    call(f"init c.csv {FLAGS} {DATED}")
    call("plan --start 2027-12-01T06:00 --handover 1 -k 2 --out p.json")
    assert call("verify p.json --json")["handover"] == 1
    assert call("simulate --policy p.json --runs 1 --json")["k"] == 2
    assert call("resume p.json --at 2027-12-01T08:00 --out r.json --json")["at"] == 2
    edit('"6min"', '"2h"')
    assert "plan again to allow for it" in call("resume p.json --at 1 --out r.json")


def test_a_bare_start_still_asks_for_dates(call):
    inputs = f"c.csv {FLAGS.removesuffix('--handover 6min')}"
    call(f"plan {inputs} --start 2027-06-01 --out p.json")
    call(f"resume p.json {inputs} --at 1 --out r.csv")
    assert Path("r.csv").read_text().startswith("id,wake (hours)")
    call(f"resume p.json {inputs} --at 2027-06-01T02:00 --out r.csv")
    assert "2027-06-01 00:00:00" in Path("r.csv").read_text()


def test_a_column_that_goes_stops_it_too(call):
    call(f"init c.csv {FLAGS}")
    call("aim --out a.csv --out a.tsv")
    assert "Cameras: 2" in call("plan a.tsv")
    for path in ("c.csv", "a.csv"):
        rows = [line.split(",") for line in Path(path).read_text().splitlines()]
        at = rows[0].index("range")
        Path(path).write_text("\n".join(",".join(row[:at] + row[at + 1 :]) for row in rows))
        assert '"range"' in call(f"plan {path}", 2)


def test_a_key_that_is_changed_after_aiming_gets_a_caution(call):
    call(f"init c.csv {FLAGS} --breach-free")
    assert "the project plans breach-free" in call("aim --out a.csv")
    assert "changes nothing" not in call("plan a.csv")
    edit("position_error = 0.5", "position_error = 5")
    assert "Caution: position_error in camfence.toml changes nothing" in call("plan a.csv")


def test_a_plan_keeps_its_own_season_and_direction(call):
    Path("w.csv").write_bytes(Path(sand_point()).read_bytes())
    call(f"init c.csv {FLAGS} {DATED} --weather w.csv --until 2027-10-31 --reverse")
    call("plan --until 2027-10-31T06:00 --no-reverse --out p.json")
    facts = call("verify p.json --json")
    assert (facts["ok"], facts["lasts_season"], facts["direction"]) == (True, True, "left-to-right")
    assert call("verify p.json --reverse --json")["direction"] == "right-to-left"
    call("plan --weather '' --until '' --out p.json")
    assert "has no season, so the project's is not used" in call("verify p.json")
