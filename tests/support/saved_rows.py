"""The rows of a camera file that a command has saved."""

import csv
from pathlib import Path


def rows(path="o.csv"):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))
