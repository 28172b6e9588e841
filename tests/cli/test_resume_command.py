"""`resume` says when the site is open, and leaves the old plan alone."""

from pathlib import Path

import pytest

CAMERAS = """id,x,y,height,heading,fov,range,lifetime (h)
a,20,5,1.6,0,360,25,10
b,20,4,1.6,0,360,25,10
c,20,3,1.6,0,360,25,10
"""
RESUME = "resume p.json c.csv --site 40x10 --out r.json"


@pytest.fixture
def planned(call):
    def plan(flags=""):
        """The cameras in the order of their shifts."""
        Path("c.csv").write_text(CAMERAS)
        shifts = call(f"plan c.csv --site 40x10 --out p.json --json {flags}")["shifts"]
        return [name for shift in shifts for barrier in shift["barriers"] for name in barrier]

    return plan


def test_an_awake_failure_opens_the_site_in_summary_roster_and_check(call, planned):
    first = planned("--handover 30min")[0]
    when = "--start 2030-06-01T18:00 --at 2030-06-01T22:00"
    out = call(f"{RESUME} {when} --failed {first} --out r.csv --plot r.png")
    assert f'An awake camera has failed, "{first}": the site is OPEN for 30 minutes' in out
    assert "from 2030-06-01 22:00 to 2030-06-01 22:30, while" in out
    assert "holds again from 4.5 hours (2030-06-01 22:30:00)" in out
    assert "Lifetime: 28.5 before, 23.5 hours after" in out
    assert Path("r.csv").read_text().count("2030-06-01 22:00:00") == 2
    assert "Outage: the site is OPEN for 30 minutes from 2030-06-01 22:00" in call(
        "verify r.json c.csv --site 40x10"
    )
    facts = call(f"{RESUME} --at 240min --failed {first} --json")
    assert (facts["opened"], facts["guaranteed_from"]) == (True, 4.5)
    assert sorted(facts["changed"]) == ["a", "b", "c"]


def test_other_failures_leave_it_closed(call, planned):
    last = planned()[-1]
    facts = call(f"{RESUME} --at 4 --failed {last} --json")
    assert (facts["opened"], facts["lifetime"], facts["changed"]) == (False, 20, [last])
    assert "Rosters changed: none" in call(f"{RESUME} --at 4")
    first = planned("-k 2 --handover 0.5")[0]
    assert "closed by 1 of its 2 barriers from 1 to 1.5" in call(
        f"{RESUME} --at 1 --failed {first}"
    )


def test_a_failure_and_a_repair(call, planned):
    planned("-k 3")
    out = call(f"{RESUME} --at 4 --failed a --out r.csv --plot r.png --plot r.html", 1)
    assert "Barriers: 2 from 4 hours; none from 10 hours" in out
    assert (
        'Best repair: "a" at (20.0, 5.0), which gives 3 barriers for up to 6 hours from now' in out
    )
    assert Path("r.csv").read_text().count(",0,10,10") == 2
    assert "closed by 2 of its 3 barriers from 4 to 10" in call("verify r.json c.csv --site 40x10")
    again = "resume r.json c.csv --site 40x10 --out s.json"
    out = call(f"{again} --at 7 --repaired a")
    assert "Barriers: 3 from 7 hours; 1 from 10 hours; none from 17 hours" in out
    assert "The guarantee holds again from 7 hours" in out
    assert call("verify s.json c.csv --site 40x10 --json")["lifetime"] == 10
    assert call(f"{again} --at 40 --repaired a --json", 1)["outages"][-1]["end"] == 50
    before = Path("s.json").read_text()
    assert '--repaired names "b", which has not failed' in call(f"{again} --at 7 --repaired b", 2)
    assert '--repaired names "z", which is no' in call(f"{again} --at 7 --repaired z", 2)
    assert "record the news at 4 or later" in call(f"{again} --at 3 --repaired a", 2)
    assert Path("s.json").read_text() == before
    assert call(f"{RESUME} --at 4 --failed a --no-fallback --json", 1)["shift_count"] == 1


def test_the_summary_admits_to_every_open_stretch(call, planned):
    planned("--handover 0.5 --breach-free")
    call(f"{RESUME} --at 1 --failed a,b,c", 1)
    again = "resume r.json c.csv --site 40x10 --out s.json"
    assert "the site is OPEN from 1 hour" in call(f"{again} --at 2", 1)
    assert call(f"{again} --at 2 --repaired a --json")["opened"]
    out = call("resume s.json c.csv --site 40x10 --out t.json --at 2.25")
    assert "Outage: the site is OPEN from 1 to 2.5 hours" in out
    assert "Breach-free only for those who enter from 2.5 hours on" in out
    assert "stays closed" not in out


def test_a_failed_write_names_its_file(call, planned, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    planned()
    monkeypatch.setattr("camfence.io.schedules.files.dump", full)
    assert "r.json: No space left on device" in call(f"{RESUME} --at 4", 2)
    assert sorted(path.name for path in Path().iterdir()) == ["c.csv", "p.json"]


def test_a_file_that_contradicts_itself_is_refused(call, planned):
    planned()
    Path("p.json").write_text(
        Path("p.json").read_text().replace('"lifetime": 30', '"lifetime": 29')
    )
    assert "it states lifetime 29, but its shifts last 30" in call(f"{RESUME} --at 4", 2)


def test_nothing_left(call, planned):
    planned()
    out = call(f"{RESUME} --at 4 --failed a,b --failed c", 1)
    assert "No barrier is left: the site is OPEN from 4 hours" in out
    assert "Unseen route: from (" in out
    assert call("verify r.json c.csv --site 40x10 --json")["lifetime"] == 4


@pytest.mark.parametrize(
    "table",
    [
        "id,battery\nb,2.5\nc,\n",
        "Round of Monday\nCamera;Remaining (min)\nb;150\n",
        "id,lifetime,remaining\nb,10,150 min\n",
        '[{"id": "b", "battery": 2.5}]',
    ],
)
def test_measured_batteries(call, planned, table):
    planned()
    Path("left.txt").write_text(table)
    facts = call(f"{RESUME} --at 0 --remaining left.txt --json")
    assert (facts["lifetime"], facts["resumptions"][0]["remaining"]) == (22.5, {"b": 2.5})


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ("--at inf", "", "give a time from its start on"),
        ("--at soon", "", "--at soon is not a number"),
        ("--at 2030-06-01T22:00", "", "--start"),
        ("--at 2030-06-01T22:00Z --start 2030-06-01T18:00", "", "UTC offset"),
        ("--at 4 --failed z", "", '"z", which is no camera'),
        ("--at 4 --out p.json", "", "already a file of this run"),
        ("--at 4 --site 90x10", "", "does not hold for these cameras"),
        ("--at 4", "id,battery (%)\na,50", "is no time"),
        ("--at 4", "id,battery %\na,50", "is no time"),
        ("--at 4", "id,battery\na,50%", "is a percentage"),
        ("--at 4 --strict --vertical-fov 90 --tilt 0", "id,battery\na,50", "not as percentages"),
        ("--at 4", "id,battery\nz,5", 'row 2 (id "z"): no camera'),
        ("--at 4", "id,battery\na,5\na,6", "keep one"),
        ("--at 4", "id,battery\na,-5", "0 or more"),
        ("--at 4", "id,colour\na,red", "needs the columns id and battery"),
        ("--at 4", "a,5", "no header"),
    ],
)
def test_bad_input(call, planned, flags, table, message):
    planned()
    old = Path("p.json").read_bytes()
    Path("left.csv").write_text(table)
    assert message in call(f"{RESUME} {flags}" + " --remaining left.csv" * bool(table), 2)
    assert Path("p.json").read_bytes() == old
    assert not Path("r.json").exists()
