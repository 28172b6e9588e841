"""The `console` blocks of a page: commands after `$ `, each followed by what it prints."""

import contextlib
import io
import re
import runpy
import shlex
from pathlib import Path

from camfence.cli import main

ROOT = Path(__file__).parents[2]


def steps(text):
    """Each command, and the output that the page shows for it."""
    for block in re.findall(r"^```console\n(.*?)^```", text, re.M | re.S):
        yield from re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M)


def matches(shown, printed):
    """A line `...` stands for any lines, and a line that ends in ` ...` for any ending."""
    pattern = ""
    for line in shown.splitlines():
        if line == "...":
            pattern += r"(?:.*\n)*"
        else:
            pattern += re.escape(line.removesuffix(" ...")) + ".*" * line.endswith(" ...") + r"\n"
    return re.fullmatch(pattern, printed) is not None


def run(command):
    """As much of a shell as the pages use, in this process."""
    words = shlex.split(command.replace("\\\n", ""))
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        match words:
            case ["camfence", *arguments]:
                main([*arguments, "--quiet"])
            case ["python", script]:
                runpy.run_path(str(ROOT / script), run_name="__main__")
            case ["sed", "-i", script, path]:
                _, old, new, _ = script.split("/")
                Path(path).write_text(re.sub(old, new, Path(path).read_text("utf-8")), "utf-8")
            case _:
                raise ValueError(f"cannot run {command}")
    return printed.getvalue()
