"""The crew pack: a workbook, KML and GPX. `pack.py` has what they say, and the rest the formats."""

from __future__ import annotations

from pathlib import Path

from camfence.io.crew.gpx import write_gpx
from camfence.io.crew.kml import write_kml
from camfence.io.crew.pack import Pack
from camfence.io.crew.workbook import write_workbook


def write_pack(path: Path, pack: Pack) -> None:
    {".xlsx": write_workbook, ".kml": write_kml, ".gpx": write_gpx}[path.suffix.lower()](path, pack)
