"""A program written against a release keeps working. A fixture is never rewritten."""

import json
from pathlib import Path

import pytest

import camfence as cf
import public_surface

ROOT = Path(__file__).parents[1]
RELEASES = sorted((ROOT / "tests/fixtures").glob("public_*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def test_released_names_keep_their_parameters_and_defaults(release):
    today = public_surface.names()
    assert release["names"].keys() <= today.keys()
    for name, released in release["names"].items():
        positional = [p for p in released if not p.startswith("*")]
        assert today[name][: len(positional)] == positional, name
        before, after = ({p.lstrip("*") for p in listed} for listed in (released, today[name]))
        assert before <= after, name
        assert all("=" in p or f"**{p}" in today[name] for p in after - before), name


def test_released_flags_remain(release):
    today = public_surface.flags()
    for command, released in release["flags"].items():
        assert set(released) <= set(today[command]), command


def test_returned_types_are_public():
    site = cf.Strip.rectangle(100, 40)
    cameras = cf.Cameras(x=[-10, -10], y=[10, 30], height=4, heading=90, fov=4, range=130)
    plan = cf.Schedule.from_shifts([(1, [[0]]), (1, [[1]])])
    report = cf.verify(cf.Network(site, cameras), plan)
    assert type(report) is cf.Report
    assert type(report.breach) is cf.Breach
    assert type(report.breach.legs[0]) is cf.Leg


@pytest.mark.parametrize("name", ["Report", "Finding", "Breach", "Leg"])
def test_returned_types_are_documented(name):
    assert f"`{name}`" in (ROOT / "docs/api.md").read_text(encoding="utf-8")
