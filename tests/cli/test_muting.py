"""What a solver prints from C never reaches a command's stdout."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs the C library and /dev/stdout")

# Every schedule chatters: once into C's buffer, and once straight to the descriptor.
CHATTY = """
import ctypes, os, sys
from camfence.scheduling import solve
real = solve.schedule
def chatty(*args, **options):
    ctypes.CDLL(None).puts(b"HighsMipSolverData::buffered")
    os.write(1, b"HighsMipSolverData::direct")
    os.write(2, b"chattered")
    return real(*args, **options)
solve.schedule = chatty
from camfence.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    "command", ["plan --json", "aim --json", "place --json --new height=3,range=20"]
)
@pytest.mark.slow
def test_stdout_holds_the_file_and_the_json_alone(tmp_path, command):
    (tmp_path / "c.csv").write_text("id,x,y,height,fov,range\ngate,10,5,3,360,20\n")
    (tmp_path / "out.csv").symlink_to("/dev/stdout")
    words = f"{command} c.csv --site 20x10 --min-angle -90 --max-angle 90 --out out.csv".split()
    done = subprocess.run(
        [sys.executable, "-c", CHATTY, *words],
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    assert "chattered" in done.stderr
    assert "Highs" not in done.stdout
    table, brace, rest = done.stdout.partition("{")
    assert "gate" in table
    assert json.loads(brace + rest)["lifetime"] == 1
