"""The examples, and every Python and console block in the docs, run as written."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import transcripts

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield
    plt.close("all")


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
@pytest.mark.slow
def test_code_in_the_docs(page, capsys):
    """A comment after a print is what it prints."""
    for command, shown in transcripts.steps(page.read_text("utf-8")):
        printed = transcripts.run(command)
        assert transcripts.matches(shown, printed), f"$ {command}\n{printed}"
    code = "\n".join(blocks(page))
    exec(compile(code, str(page), "exec"), {"__name__": "docs"})
    printed = capsys.readouterr().out
    for promised in re.findall(r"^print\(.*\)  # prints (.*)", code, re.M):
        assert promised in printed.splitlines()


def test_a_transcript_must_match_whole_lines():
    printed = "one\ntwo words\nthree\n"
    for shown in (printed, "...\nthree\n", "one\ntwo ...\n...\n"):
        assert transcripts.matches(shown, printed)
    for shown in ("", "one\n", "...\ntwo\n...\n", "...\nthree\none\n"):
        assert not transcripts.matches(shown, printed)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    for page in ROOT.glob("docs/*.md"):
        assert f"](docs/{page.name})" in prose(ROOT / "README.md")


@pytest.mark.slow
def test_the_diagram():
    seen, sure, sector = runpy.run_path(str(ROOT / "docs/images/footprint.py"))["footprints"]()
    assert 0 < sure.area < seen.area < sector.area
    assert seen.buffer(0.01).contains(sure)


@pytest.mark.slow
def test_the_tour():
    names = runpy.run_path(str(ROOT / "examples/tour.py"))
    assert 0 < names["live"].lifetime <= names["plan"].lifetime - 50
    assert 50 < names["resumed"].lifetime <= names["plan"].lifetime
    assert 100 <= names["placed"].lifetime <= names["aimed"].lifetime
    assert Path("tour.png").stat().st_size > 10_000


@pytest.mark.slow
def test_larger_panels_guard_for_longer(capsys):
    runpy.run_path(str(ROOT / "examples/solar_simulation.py"), run_name="__main__")
    none, small, large = map(int, re.findall(r"(\d+)%", capsys.readouterr().out))
    assert 0 < none < small < large <= 100


@pytest.mark.slow
def test_cameras_in_processes_close_the_gap_of_one_that_is_killed():
    printed = subprocess.check_output([sys.executable, ROOT / "examples/udp_cameras.py"], text=True)
    before, killed, after = printed.splitlines()
    victim = re.fullmatch(r"Killed camera (\d); the site is open", killed)[1]
    assert victim in before
    assert victim not in after.partition("by cameras")[2]
