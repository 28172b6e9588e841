"""A season from the command line."""

import re
import shutil
from pathlib import Path

import pytest

from seasons import sand_point

SITE = "c.csv --site 40x10"
DATES = "--weather w.csv --start 2030-10-01 --until 2030-11-15"


@pytest.fixture
def kit(call):
    shutil.copy(sand_point(), "w.csv")

    def write(panel=80, battery=360, reach=22):
        rows = (
            f"{name},20,{y},1.6,360,25,{reach},{battery},3,5,{panel}" for name, y in ("a3", "b7")
        )
        header = "id,x,y,height,fov,range,IR range,Battery (Wh),Draw (W),Night draw (W),Panel (W)"
        Path("c.csv").write_text("\n".join([header, *rows]))

    write()
    return write


def test_a_season_is_planned_verified_and_resumed_without_the_weather(call, kit):
    out = call(f"plan {SITE} {DATES} --panel-tilt 60 --handover 90s --out p.json --out r.csv")
    assert "lifetime 1080 hours, the whole season" in out
    assert "2030-10-01 00:00:00-09:00" not in Path("r.csv").read_text()
    assert "2030-09-30 23:58:30-09:00" in Path("r.csv").read_text()
    assert "is flat from" in call(
        f"verify p.json {SITE} --weather w.csv --panel-tilt 90 --panel-bearing 0", 1
    )
    Path("w.csv").unlink()
    assert call(f"verify p.json {SITE} --json")["lasts_season"]
    call(f"resume p.json {SITE} --at 2030-11-14T12:00 --failed a --out q.json")
    assert "OK" in call(f"verify q.json {SITE}")
    assert "season starts" in call(
        f"resume p.json {SITE} --at 5 --start 2030-01-01 --out q.json", 2
    )


def test_a_shortfall_names_its_date_its_cameras_and_sizes_that_hold(call, kit):
    kit(panel=10)
    out = call(f"plan {SITE} {DATES}", 1)
    assert re.search(r"NOT lasted: the schedule fails at 2030-10-\d\d", out)
    assert 'The cause is 2 cameras near (20.0, 3.0): "a", "b"' in out
    found = call(f"plan {SITE} {DATES} --json", 1)["shortfall"]
    for parts, name, size in ("panels", "panel", 10), ("batteries", "battery", 360):
        least, enough = found[parts]["least"], found[parts]["enough"]
        assert enough < 1.1 * least
        for factor, status in (least, 1), (enough, 0):
            kit(**{"panel": 10, name: size * factor})
            call(f"plan {SITE} {DATES}", status)
    kit(panel=0)
    assert "They need panels of over" in call(f"plan {SITE} {DATES}", 1)


def test_a_camera_with_no_panel_is_given_one(call, kit):
    Path("c.csv").write_text(Path("c.csv").read_text().removesuffix("80") + "0")
    assert "They need panels of over" in call(f"plan {SITE} {DATES} -k 2", 1)
    out = call(
        f"place {SITE} --new height=2,fov=360,range=25 --watts 3 --lifetime 9 -k 3 --out d.csv"
    )
    assert "solar" not in out.partition("New cameras: ")[2]


def test_a_site_that_is_open_by_night_is_closed_by_place(call, kit):
    kit(reach=15)
    out = call(f"plan {SITE} --weather w.csv --start 2030-10-01T12:00 --until 2030-10-09", 1)
    assert "fails at 2030-10-01 19:00-09:00" in out
    assert "Unseen route" in out
    new = "--new height=1.6,fov=360,range=25,watt_hours=900,watts=3,night_watts=5,panel_watts=200"
    out = call(f"place {SITE} {new} {DATES} --out d.csv")
    assert "night_range 15" in out
    assert "Added 2 cameras" in out
    assert "lasts the season" in out
    call(f"plan d.csv --site 40x10 {DATES}")
    assert call(f"aim d.csv --site 40x10 {DATES} --out e.csv --json")["lasts_season"]
    assert "always night" in call("plan d.csv --site 40x10")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--weather w.csv", "--start DATE and --until DATE"),
        ("--start 2030-10-01 --until 2030-11-01", "needs a place"),
        ("--weather w.csv --start 2030-10-01 --until 2030-09-01", "--until is not after --start"),
        ("--panel-tilt 30", "needs --weather"),
        (f"{DATES} --panel-tilt 100", "--panel-tilt 100"),
        (f"{DATES} --breach-free", "one way only"),
        (f"{DATES} --out w.csv", "already a file"),
    ],
)
def test_bad_flags(call, kit, flags, message):
    assert message in call(f"plan {SITE} {flags}", 2)
