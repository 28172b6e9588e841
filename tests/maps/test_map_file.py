"""Writing a map, from Python and from each command."""

import base64
import json
import re
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

import camfence as cf
from camfence.cli import main

SITE = cf.Strip.rectangle(60, 20)
CAMERAS = "id,x,y,height,heading,range,lifetime\na,-3,5,2,90,80,4\nb,-3,15,2,0,80,6\n"
GIVEN = ["cameras.csv", "--site", "60x20", "--quiet"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cameras.csv").write_text(CAMERAS)


def content(path):
    packed = re.search(r'<script id="data".*?>(.*?)<', Path(path).read_text("utf-8"))[1]
    raw = zlib.decompress(base64.b64decode(packed))
    return json.loads(raw[4 : 4 + int.from_bytes(raw[:4], "little")])


def test_each_command_writes_a_map():
    def run(*words):
        main([*words, *GIVEN, "--plot", "map.html"])
        found = content("map.html")
        Path("map.html").unlink()
        return found

    assert run("plan", "--time-unit", "h", "--out", "plan.json")["unit"] == "hours"
    assert run("verify", "plan.json")["cameras"]["ids"] == ["a", "b"]
    resumed = run("resume", "plan.json", "--at", "1", "--failed", "a", "--out", "next.json")
    assert resumed["plan"]["resumptions"][0]["failed"] == [0]
    assert resumed["route"]
    assert run("aim", "--out", "aimed.csv")["changes"]["turned"]["length"] == 1
    new = "height=3,range=40,lifetime=9"
    assert run("place", "--goal", "8", "--new", new, "--out", "more.csv")["changes"]["added"][
        "length"
    ]
    Path("cameras.csv").write_text(CAMERAS.replace(",80,4", ",80,1"))
    assert run("verify", "plan.json")["notes"][0].startswith("Problem: ")


@pytest.mark.slow
def test_it_needs_leaflet_and_not_matplotlib():
    def run(absent):
        code = f"import sys; sys.modules[{absent!r}] = None; from camfence.cli import main; main()"
        words = [sys.executable, "-c", code, "plan", *GIVEN, "--plot", "map.html"]
        return subprocess.run(words, capture_output=True, text=True).stderr

    assert "pip install xstatic-leaflet" in run("xstatic.pkg.leaflet")
    assert run("matplotlib") == ""
    page = Path("map.html").read_text("utf-8")
    assert "default-src 'none'" in page
    assert "img-src data:;" in page
    assert "Vladimir Agafonkin" in page


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--tiles", "https://tiles.invalid/{z}/{x}/{y}.png"], "add --plot map.html"),
        (["--tiles", "https://tiles.invalid/{z}/{x}/{y}.png", "--plot", "m.html"], "plain metres"),
        (["--tiles", "https://tiles.invalid/{z}/{x}/{y}?{key}", "--plot", "m.html"], "--tiles is"),
        (["--tiles", 'https://a.invalid;"/{z}/{x}/{y}', "--plot", "m.html"], "--tiles is"),
        (["--plot-3d", "m.html"], "end a picture's name"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(flags, words, capsys):
    assert main(["plan", *GIVEN, "--out", "plan.json", *flags]) == 2
    assert words in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["cameras.csv"]


def test_bad_arguments():
    network = cf.Network(SITE, cf.Cameras(x=[-3], y=5, height=2, heading=90, range=80))
    with pytest.raises(ValueError, match="names camera index 1"):
        cf.explore(network, cf.Schedule.from_shifts([(1, [[1]])]))
    with pytest.raises(TypeError, match="breach is"):
        cf.explore(network, breach=True)
    with pytest.raises(ValueError, match="follow"):
        cf.explore(network, follow=-1)
    with pytest.raises(ValueError, match=r"end the name with \.html"):
        cf.explore(network).save("map.png")
