"""Checking an ESRI ASCII grid, since GDAL reads any word that is not a number as 0."""

from __future__ import annotations

import math
import re
from pathlib import Path

from camfence._messages import quoted
from camfence.io.source import MAX_BYTES, NotTextError, decode, read_bytes

_KEY = re.compile(r"\s*(n(?:cols|rows)|[xy]llc(?:orner|enter)|cellsize|d[xy]|nodata_value)\s+(\S+)")
_NUMBER = r"(?:[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?+|-?nan)"
_VALUES = re.compile(rf"(?:\s*+{_NUMBER}(?!\S))*+\s*+", re.ASCII)

MAX_GRID_CELLS = MAX_BYTES // 2
"""A digit and a space for each."""


def _check_size(name: str, path: Path) -> None:
    with path.open("rb") as file:
        head = file.read(4096).replace(b"\0", b"").lower()
    sizes = dict(re.findall(rb"n(cols|rows)\s+(\d+(?:\.\d*)?(?:e\+?\d+)?)\s", head))
    if (count := math.prod(map(float, sizes.values()))) > MAX_GRID_CELLS:
        raise ValueError(
            f"{name}: its ncols and nrows ask for {count:.3g} cells, and the limit for an ASCII "
            f"grid is {MAX_GRID_CELLS:,}; mend the header, or export it as a GeoTIFF"
        )


def clean_grid(name: str, path: Path) -> bytes:
    """The grid as plain ASCII with decimal points, all its values numbers."""
    _check_size(name, path)
    try:
        text = decode(name, read_bytes(path)).text.lower()
    except NotTextError:
        text = ""
    header, at = {}, 0
    text = text.replace(",", ".") if "." not in text[:100_000] else text
    while found := _KEY.match(text, at):
        header[found[1]], at = found[2].replace(",", "."), found.end()
    if not all(re.fullmatch(r"\d{1,9}", header.get(key, "")) for key in ("ncols", "nrows")):
        raise ValueError(
            f"{name} is neither a GeoTIFF nor an ESRI ASCII grid; "
            "convert it, as with gdal_translate -of GTiff"
        )
    for key, value in header.items():
        if not re.fullmatch(_NUMBER, value):
            raise ValueError(f"{name}: its {key} {quoted(value)} is not a number; mend it")
    corners = {key[0] for key in header if "llc" in key}
    if len(corners) < 2 or not ("cellsize" in header or {"dx", "dy"} <= header.keys()):
        raise ValueError(f"{name} lacks its xllcorner, yllcorner or cellsize; add it to the header")
    good = _VALUES.match(text, at)
    if good and (end := good.end()) < len(text):
        line = text.count("\n", 0, end) + 1
        raise ValueError(
            f"{name}, line {line}: {quoted(text[end : end + 99].split()[0])} is not a number; "
            "give an elevation with a decimal point, or the NODATA_value"
        )
    body = text[at:].lstrip().encode()
    count = sum(len(line.split()) for line in body.splitlines())
    if count != (wanted := int(header["ncols"]) * int(header["nrows"])):
        raise ValueError(
            f"{name} holds {count:,} values, but its ncols and nrows ask for {wanted:,}; "
            "export it again"
        )
    return "".join(f"{key} {header[key]}\n" for key in header).encode() + body
