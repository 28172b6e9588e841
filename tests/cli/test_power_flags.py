"""--standby and --handover."""

from pathlib import Path

import pytest

SITE = "c.csv --site 40x10"
HOURS = f"{SITE} --time-unit hours"


@pytest.fixture(autouse=True)
def _cameras(call):
    rows = "".join(f"{name},20,5,1.6,360,25,10\n" for name in "ab")
    Path("c.csv").write_text(f"id,x,y,height,fov,range,lifetime\n{rows}")


def test_the_roster_wakes_before_the_start(call):
    out = call(f"plan {HOURS} --standby 2% --handover 90s --out r.csv --start 2030-06-01T18:00")
    assert "Allowed for: a standby of 2% and a handover of 90 seconds" in out
    assert ",2030-06-01 17:58:30," in Path("r.csv").read_text()
    call(f"plan {SITE} --handover 1 --out r.csv")
    assert ",-1,9,10" in Path("r.csv").read_text()


def test_verify_takes_the_files_costs_or_higher_ones(call):
    assert "taken as free" in call(f"plan {SITE} --out plain.json")
    assert "runs out" in call(f"verify plain.json {SITE} --standby 0.1", 1)
    call(f"plan {SITE} --standby 0.1 --out plan.json")
    assert call(f"verify plan.json {SITE} --json")["standby"] == 0.1
    assert "planned with a standby of 0.1" in call(f"verify plan.json {SITE} --standby 0", 2)


def test_place_and_aim_take_them(call):
    new = "--new height=1.6,fov=360,range=25,lifetime=10"
    placed = call(f"place {SITE} {new} --goal 20 --handover 1 --out more.csv --json")
    assert (len(placed["added"]), placed["lifetime"]) == (1, pytest.approx(27))
    assert "--handover 1" in call(f"aim {SITE} --goal 20 --handover 1 --out aimed.csv", 1)


def test_a_handover_that_leaves_no_shift_is_named(call):
    assert "No shift as long as the handover" in call(f"plan {SITE} --handover 90", 1)


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--standby 2", "0.02 or 2%"),
        ("--standby nan", "0.02 or 2%"),
        ("--handover 90s", "--time-unit"),
        ("--handover inf", "endless"),
        ("--handover=-1", "--handover"),
    ],
)
def test_bad_values(call, flag, message):
    assert message in call(f"plan {SITE} {flag}", 2)
