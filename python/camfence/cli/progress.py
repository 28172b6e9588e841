"""Progress on stderr. A run that ends within a second shows none."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from typing import Self

QUIET_SECONDS = 1.0
_TICK = 0.2
_LOG_EVERY = 5.0
_BAR = 24


class Display:
    """A `progress` callback, shown within `with`: one line on a terminal, a few in a log.

    A thread draws it, so that the clock runs through the stages that report no steps.
    """

    def __init__(self, *, quiet: bool = False) -> None:
        self._quiet = quiet
        self._state = ("", 0, 0)

    def __call__(self, stage: str, done: int = 0, total: int = 0) -> None:
        self._state = (stage, done, total)

    def __enter__(self) -> Self:
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        if not self._quiet:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        stream, began = sys.stderr, time.monotonic()
        live, width, logged = stream.isatty(), 0, 0.0
        stages: set[str] = set()
        try:
            wait = QUIET_SECONDS
            while not self._stop.wait(wait):
                wait, now, (stage, done, total) = _TICK, time.monotonic() - began, self._state
                share = min(done / total, 1) if total else 0
                bar = f"[{'#' * int(share * _BAR):-<{_BAR}}] " if live else ""
                line = f"{now:4.0f} s  {stage}" + (f" {bar}{share:.0%}" if total else "")
                if live:
                    line = line[: shutil.get_terminal_size().columns - 1]
                    print(f"\r{line:<{width}}", end="", file=stream, flush=True)
                    width = len(line)
                elif stage not in stages or now - logged >= _LOG_EVERY:
                    print(line, file=stream, flush=True)
                    logged = now
                    stages.add(stage)
            if width:
                print(f"\r{'':<{width}}\r", end="", file=stream, flush=True)
        except OSError:
            pass  # nobody is reading, which is no reason to stop the work
