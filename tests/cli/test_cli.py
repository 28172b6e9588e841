import json
import re
import subprocess
import sys
import time

import numpy as np
import pytest
import shapely
from PIL import Image

from camfence.cli import main, progress
from camfence.cli.commands import demo
from file_samples import LINE, feature, geotiff, write

TWO_LINES = (
    "id,x,y,height,heading,fov,range,lifetime\n"
    "south,-10,10,4,90,4,130,3\nnorth,-10,30,4,90,4,130,2\nblind,50,60,4,0,60,30,1\n"
)
INPUT = "cameras.csv --site 100x40"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "cameras.csv", TWO_LINES)

    def call(command, status=0, *more):
        found = main([*command.split(), *map(str, more)])
        out, err = capsys.readouterr()
        assert found == status, out + err
        assert not (out and status == 2)
        return err if status == 2 else out

    return call


def save_plan(folder, *shifts, **keys):
    listed = [{"duration": duration, "barriers": [[name]]} for name, duration in shifts]
    write(
        folder, "plan.json", {"format": "camfence-schedule", "version": 1, "shifts": listed, **keys}
    )


def test_the_summary(run):
    text = run(f"plan {INPUT}")
    for part in ("lifetime 5,", "1 is blind", "Defaults used: min_angle -60", "2 wake-ups"):
        assert part in text
    (warning,) = (line for line in text.splitlines() if "waiting intruder" in line)
    assert "--breach-free" in warning
    assert "waiting intruder" not in run(f"plan {INPUT} --breach-free")


def test_json_is_printed_and_saved(run, tmp_path):
    printed = json.loads(run(f"plan {INPUT} -k 2 --json --out a.json --out a.csv"))
    assert (printed["k"], printed["lifetime"], printed["blind_count"]) == (2, 2, 1)
    assert json.loads((tmp_path / "a.json").read_text()).items() <= printed.items()
    assert (tmp_path / "a.csv").read_text().splitlines()[1:] == ["south,0,2,2", "north,0,2,2"]
    assert "OK" in run(f"verify a.json {INPUT}")


def test_no_barrier(run, tmp_path):
    assert "Unseen route" in run("plan cameras.csv --site 200x40 --out a.json --plot a.gif", 1)
    assert (tmp_path / "a.gif").read_bytes().startswith(b"GIF8")
    printed = json.loads(run("plan cameras.csv --site 200x40 --json", 1))
    assert (printed["lifetime"], printed["shifts"]) == (0, [])
    route = np.array(printed["unseen_route"])
    assert route[[0, -1], 1] == pytest.approx([40, 0], abs=0.01)
    assert route[:, 0].min() > 119
    assert "no barrier" in run("verify a.json cameras.csv --site 200x40", 1)
    assert "smaller -k" in run(f"plan {INPUT} -k 3", 1)


@pytest.mark.parametrize(("flag", "first"), [("", "north"), ("--reverse", "south")])
def test_verify_follows_the_direction_of_the_plan(run, flag, first):
    printed = json.loads(run(f"plan {INPUT} --breach-free --json --out a.json {flag}"))
    assert printed["shifts"][0]["barriers"] == [[first]]
    assert "No breach" in run(f"verify a.json {INPUT}")


def test_a_breach_fails_only_when_asked_or_claimed(run, tmp_path):
    save_plan(tmp_path, ("south", 3), ("north", 2))
    assert "Breach at time 3" in run(f"verify plan.json {INPUT}")
    printed = json.loads(run(f"verify plan.json {INPUT} --breach-free --json", 1))
    assert (printed["ok"], printed["passed"], printed["breach"]["time"]) == (True, False, 3)
    run(f"verify plan.json {INPUT} --breach-free --reverse")
    save_plan(tmp_path, ("south", 3), ("north", 2), breach_free=True)
    assert "claims to be breach-free" in run(f"verify plan.json {INPUT}", 1)


def test_a_faulty_plan_fails(run, tmp_path):
    save_plan(tmp_path, ("north", 4), ("blind", 1), lifetime=9)
    text = run(f"verify plan.json {INPUT}", 1)
    for part in ("'north' runs out", "shift 1 is no barrier", "states lifetime 9", "FAILED"):
        assert part in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "COMMAND"),
        ("plan gone.csv --site 100x40", "gone.csv: no such file"),
        ("plan cameras.csv --site 100x0", "width is 0"),
        (f"plan {INPUT} -k 0", "k is 0"),
        (f"plan {INPUT} -k 2 --method enhancing", "k = 1 only"),
        (f"plan {INPUT} --height nan", "--height nan is not a number"),
        (f"plan {INPUT} --resolution 1", "needs --terrain"),
        (f"plan {INPUT} --crs EPSG:1", "not a known map CRS"),
        (f"plan {INPUT} --column height", "lacks ="),
        (f"plan {INPUT} --out cameras.csv", "already a file of this run"),
        (f"plan {INPUT} --out a.json --out none/a.csv", "does not exist"),
        (f"plan {INPUT} --out a.json --plot a.doc", "end a picture's name"),
        (f"plan {INPUT} --out a.json --out a.csv --start 2030-01-01", "--time-unit hours"),
        (f"verify cameras.csv {INPUT}", "is not a schedule"),
        ("deploy --site 9x9 -n 0 --out a.csv", "--count is 0"),
        ("deploy --site 9x9 -n 5 --out a.csv --height 8 4", "a low and a finite high"),
    ],
)
def test_bad_input_is_status_2_and_writes_nothing(run, tmp_path, command, message):
    assert message in run(command, 2)
    assert [path.name for path in tmp_path.iterdir()] == ["cameras.csv"]


def test_skipped_rows_are_counted_and_ids_cannot_drive_the_terminal(run, tmp_path):
    write(
        tmp_path, "cameras.csv", TWO_LINES.replace("south", "s\x9b2J\x1b[0m") + "odd,1,1,4,up,4,9,1"
    )
    assert "--skip-invalid" in run(f"plan {INPUT}", 2)
    text = run(f"plan {INPUT} --skip-invalid")
    assert "Skipped 1 bad row" in text
    assert all(line.isprintable() for line in text.split("\n"))


def test_deploy_plan_and_verify_on_terrain(run, tmp_path):
    write(tmp_path, "site.geojson", feature("LineString", LINE))
    hills = 400 + np.add.outer(np.sin(np.arange(40) / 2), np.cos(np.arange(40) / 3))
    geotiff(tmp_path / "dem.tif", hills, (10, 0, 499_900, 0, -10, 5_205_350), 32632)
    site = "--site site.geojson --width 30"
    run(f"deploy {site} -n 60 --fov 120 --lifetime 2 9 --min-angle -60 -50 --out c.csv")
    text = run(f"plan c.csv {site} --terrain dem.tif --resolution 1.5 --out a.json")
    assert "on terrain at 1.5 m" in text
    assert "go unnoticed" not in text
    assert "gaps up to 8 m" in run(f"plan c.csv {site} --terrain dem.tif --resolution 8")
    assert "on terrain at 1.5 m" in run(f"verify a.json c.csv {site} --terrain dem.tif")
    assert "give the same --terrain" in run(f"verify a.json c.csv {site}", 2)


def test_pictures(run, tmp_path):
    run(f"plan {INPUT} --plot a.svg --plot a.gif --plot-3d a.png")
    assert "<svg" in (tmp_path / "a.svg").read_text()
    with Image.open(tmp_path / "a.gif") as moving, Image.open(tmp_path / "a.png") as relief:
        assert (moving.n_frames, relief.format) == (2, "PNG")


@pytest.mark.slow
def test_the_demo(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    assert main(["demo"]) == 0
    out, err = capsys.readouterr()
    assert err == ""
    steps = dict(re.findall(r"^([A-Z][a-z]+)  +(.*)", out, re.M))
    assert list(steps) == "Survey Place Aim Plan Verify Season Resume Simulate".split()  # noqa: SIM905
    assert "Obstacles: 4" in out
    assert "Errors allowed for" in out
    assert steps["Survey"].startswith("No barrier")
    placed, aimed = (int(re.findall(r"\d+", steps[step])[-1]) for step in ("Place", "Aim"))
    lifetime = {name: int(days) for name, days in re.findall(r"^ +([a-z-]+) +(\d+) ", out, re.M)}
    assert list(lifetime) == ["robust", "enhancing", "optimal", "breach-free"]
    assert max(lifetime.values()) == lifetime["optimal"] == aimed >= placed
    if shapely.geos_version >= (3, 14):  # an older GEOS scatters other cameras from the seed
        assert aimed > 1.5 * placed
    assert "optimal on day" in steps["Verify"]
    assert re.search(r"always seen under .*breach-free", out)
    days, night, planned, _ = map(int, re.findall(r"\d+", steps["Season"]))
    assert night > 50
    _, failed, kept = map(int, re.findall(r"\d+", steps["Resume"]))
    assert failed < kept <= planned <= days
    fixed, central = map(float, re.findall(r"([\d.]+)%", steps["Simulate"]))
    assert fixed < central
    for name in ("camfence-demo.png", "camfence-demo.html"):
        assert (tmp_path / name).stat().st_size > 10_000


def test_the_demo_names_a_missing_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    plots, (missing,) = demo._drawable(None)
    assert plots == ["camfence-demo.html"]
    assert "pip install" in missing
    assert main(["demo", "--plot", "mine.png"]) == 2
    assert "pip install matplotlib" in capsys.readouterr().err


def test_progress_goes_to_stderr(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    err = ""
    with progress.Display() as display:
        display("counting", 1, 4)
        for _ in range(3000):
            out, more = capsys.readouterr()
            assert not out
            if "counting 25%" in (err := err + more):
                break
            time.sleep(0.01)
    assert "counting 25%" in err


@pytest.mark.slow
def test_python_dash_m(tmp_path):
    cameras = write(tmp_path, "cameras.csv", TWO_LINES)
    command = [sys.executable, "-m", "camfence", "plan", cameras, "--site", "100x40", "-k", "3"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, "lifetime 0" in done.stdout) == (1, True)


def test_verify_does_not_reread_durations_in_another_unit(run, tmp_path):
    write(tmp_path, "cameras.csv", TWO_LINES.replace("lifetime", "lifetime (hours)"))
    save_plan(tmp_path, ("north", 2), time_unit="Days")
    assert "is in days, not hours" in run(f"verify plan.json {INPUT} --time-unit hours", 2)
    assert "runs out" in run(f"verify plan.json {INPUT} --time-unit d", 1)
    save_plan(tmp_path, ("north", 2), time_unit="moons")
    assert 'plan.json: time_unit is "moons"' in run(f"verify plan.json {INPUT}", 2)


def test_a_claim_for_another_kind_of_site_is_not_dropped(run, tmp_path):
    save_plan(tmp_path, ("south", 3), ("north", 2), breach_free=True, direction="inward")
    assert "the site that it was planned for" in run(f"verify plan.json {INPUT}", 2)


def test_verify_puts_a_gap_on_the_map(run, tmp_path):
    write(tmp_path, "line.csv", "lon,lat\n9,47\n9.001,47\n")
    write(tmp_path, "one.csv", "id,lon,lat,height,fov\nwest,9,47,3,360\n")
    save_plan(tmp_path, ("west", 1))
    text = run("verify plan.json one.csv --site line.csv --width 10", 1)
    assert "near (lat 47.000000, lon 9.00069" in text  # halfway from 30 m to 76 m


def test_no_barrier_names_dead_cameras_and_a_coarse_lattice(run, tmp_path):
    write(tmp_path, "dead.csv", "x,y,height,fov,lifetime\n10,5,3,360,0\n")
    assert "Dead: 1 camera" in run("plan dead.csv --site 20x10", 1)
    header = "ncols 3\nnrows 3\nxllcorner -50\nyllcorner -50\ncellsize 50\n"
    write(tmp_path, "level.asc", header + "0 0 0\n" * 3)
    write(tmp_path, "thin.csv", "x,y\n0,1\n20,1\n")
    write(tmp_path, "live.csv", "x,y,height,fov\n10,5,3,360\n")
    command = "plan live.csv --site thin.csv --width 1 --terrain level.asc --resolution"
    assert "finer --resolution" in run(f"{command} 2", 1)
    assert "lifetime 1," in run(f"{command} 0.5")
