"""The peak memory of a script, in an interpreter of its own."""

import subprocess
import sys
from pathlib import Path

_PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def printed_and_peak(script: str) -> list[float]:
    """The numbers that it prints, and last its peak in KiB. It may import the benchmarks."""
    command = [sys.executable, "-c", f"{script}; {_PEAK}"]
    return [float(n) for n in subprocess.check_output(command, cwd=Path(__file__).parent).split()]
