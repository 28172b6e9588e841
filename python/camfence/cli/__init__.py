"""The `camfence` command: it parses, calls the library and prints."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence

from camfence import __version__
from camfence._messages import worded
from camfence.cli import flags
from camfence.cli.commands import (
    aim,
    demo,
    deploy,
    experiment,
    init,
    place,
    plan,
    resume,
    simulate,
    verify,
)
from camfence.cli.text import printable
from camfence.cli.wording import Flags
from camfence.io.project.options import Options

_COMMANDS = {
    "demo": (demo, "do the whole job on an invented site, and draw it"),
    "init": (init, "write a project file, so that no command needs the inputs again"),
    "plan": (plan, "schedule cameras on a site"),
    "verify": (verify, "check a saved schedule, and seek a breach in it"),
    "resume": (resume, "carry on with a saved schedule after cameras fail"),
    "simulate": (simulate, "find how often the site is open in service, under each policy"),
    "place": (place, "add the fewest cameras that close a site"),
    "aim": (aim, "turn the cameras for the longest lifetime"),
    "deploy": (deploy, "scatter cameras over a site, and save them"),
    "experiment": (experiment, "rerun the paper's experiments, or a sweep of your own"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0 when done, 1 for no barrier or a failed check, 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an id must not fail on a narrow console
    try:
        args = _parser().parse_args(argv, Options())
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        with worded(Flags()):
            status = _run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except MemoryError:
        return _fail("out of memory; use fewer cameras, a smaller site or a coarser --resolution")
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, ModuleNotFoundError) as error:
        return _fail(str(error))


def _run(args: Options) -> int:
    if "needs" not in vars(args):
        return int(args.run(args))
    flags.settle(args)
    with args.worded(has_flags=True):
        return int(args.run(args))


def _fail(message: str, status: int = 2) -> int:
    print(f"camfence: {printable(message)}", file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="camfence",
        description="Schedule battery-powered cameras so that nobody crosses a site unseen.",
        epilog="Exit status: 0 done, 1 no barrier or a failed check, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"camfence {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, purpose) in _COMMANDS.items():
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=purpose, description=sentence, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
