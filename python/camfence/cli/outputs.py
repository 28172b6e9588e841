"""Schedules, pictures and maps, and the checks on their paths that precede any long work."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from camfence._files import atomic_path
from camfence._host import need
from camfence._messages import Assumption
from camfence.cli import flags
from camfence.cli.described import no_error
from camfence.cli.inputs import Inputs
from camfence.cli.progress import Display
from camfence.coverage.network import Network
from camfence.io.project.options import Options
from camfence.io.project.reading import site_from
from camfence.io.schedules.files import FOR_A_CREW, check_schedule_path, write_schedule
from camfence.io.sites import SiteFile
from camfence.model.clock import Clock
from camfence.scheduling.plan import Schedule

SCHEDULES = ".json, a roster as .csv, layers as .geojson; for a crew: .xlsx, .kml or .gpx"
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def add_report(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    add = group.add_argument
    add("--json", action="store_true", help="print JSON instead of the summary")
    add(
        "--plot",
        action="append",
        default=[],
        metavar="FILE",
        help=".png, .svg, .pdf, .gif, or .html for an interactive map",
    )
    add("--tiles", metavar="URL", help="a base map for .html; its server learns where the site is")
    add("--plot-3d", metavar="FILE", help="a picture of ground, cameras and footprints in relief")
    add("--quiet", action="store_true", help="show no progress")
    return group


def check_paths(outputs: Sequence[str | None], inputs: Sequence[str | None]) -> None:
    """Each output can be written, and replaces no input and no other output."""
    sources = [path for path in inputs if path and os.path.exists(path)]
    seen = set()
    for path in (path for path in outputs if path is not None):
        file = Path(path).resolve()
        if file.is_dir():
            raise ValueError(f"{path} is a folder; give a file name")
        if not file.parent.is_dir():
            raise ValueError(f"{path}: the folder {file.parent} does not exist; create it first")
        if not os.access(file if file.exists() else file.parent, os.W_OK):
            raise ValueError(f"{path} cannot be written; choose another file or folder")
        if file in seen or (file.exists() and any(map(file.samefile, sources))):
            raise ValueError(f"{path} is already a file of this run; choose another name")
        seen.add(file)


def check_pictures(
    plots: Sequence[str], relief: str | None = None, tiles: str | None = None
) -> None:
    for path in plots:
        _check_picture(path, (*_PICTURES, ".gif", ".html"))
    check_stills([] if relief is None else [relief])
    if tiles is not None:
        from camfence.maps.tiles import Tiles

        Tiles.checked(tiles)
        if not any(map(_is_map, plots)):
            raise ValueError("--tiles sets the base of an interactive map; add --plot map.html")


def check_stills(paths: Sequence[str]) -> None:
    for path in paths:
        _check_picture(path, _PICTURES)


def _check_picture(path: str, suffixes: Sequence[str]) -> None:
    if Path(path).suffix.lower() not in suffixes:
        raise ValueError(f"{path}: end a picture's name with one of {', '.join(suffixes)}")
    if _is_map(path):
        from camfence.maps.page import leaflet_folder

        leaflet_folder()
    else:
        need("matplotlib", "plot", "a picture")


def _is_map(path: str) -> bool:
    return Path(path).suffix.lower() == ".html"


def read_site(args: Options, display: Display) -> SiteFile:
    """And refuse the outputs that it rules out, before any long work."""
    display("reading the site")
    place = site_from(args)
    for path in getattr(args, "schedules", ()):
        check_schedule_path(path, place.site)
    if getattr(args, "tiles", None) is not None:
        from camfence.maps.tiles import check_site

        check_site(place.site)
    return place


def check(args: Options, *, saves_cameras: bool = False) -> None:
    """For a command with `add_report`.

    It parts `--out` into `args.schedules` and `args.camera_files`, whose first is then `args.out`.
    """
    out = getattr(args, "out", [])
    args.schedules = [p for p in out if not saves_cameras or Path(p).suffix.lower() in FOR_A_CREW]
    args.camera_files = [path for path in out if path not in args.schedules]
    args.out = next(iter(args.camera_files), None)
    own = (getattr(args, name, None) for name in ("plan", "remaining"))
    check_paths(paths(args), [*flags.sources(args), *own])
    check_pictures(args.plot, args.plot_3d, args.tiles)


def paths(args: Options) -> list[str | None]:
    return [*args.camera_files, *args.schedules, *args.plot, args.plot_3d]


def write(
    given: Inputs, network: Network, plan: Schedule, clock: Clock, *notes: str, **changes: Any
) -> None:
    """Each file that holds the schedule. A crew is told the cautions too."""
    assumed = (note for note in given.notes if isinstance(note, Assumption))
    said = list(dict.fromkeys([*notes, *given.warnings(), *assumed, *no_error(network)]))
    for path in given.options.schedules:
        write_schedule(
            path, network, plan, start=clock.start, time_unit=clock.unit, notes=said, **changes
        )


def draw(
    args: Options,
    network: Network,
    plan: Schedule,
    clock: Clock,
    display: Display,
    notes: Sequence[str] = (),
    **story: Any,
) -> None:
    """`story` is for `plot` and `explore`, as a route is. With no shifts, a GIF is still."""
    plots, relief = args.plot, args.plot_3d
    times: dict[str, Any] = {"time_unit": clock.unit, "start": clock.start}
    if maps := list(filter(_is_map, plots)):
        from camfence.maps.page import explore

        display("drawing the map")
        drawn = explore(
            network, plan, tiles=args.tiles, notes=notes, progress=display, **times, **story
        )
        for path in maps:
            drawn.save(path)
    plots = [path for path in plots if not _is_map(path)]
    if not plots and relief is None:
        return
    display("drawing")
    without_screen()
    from camfence import animate, plot, plot_3d

    for path in plots:
        if Path(path).suffix.lower() == ".gif" and plan._shifts.durations[plan._standing > 0].any():
            animate(network, plan, path, progress=display, **times)
        else:
            save(plot(network, plan, progress=display, **times, **story), path)
    if relief is not None:
        save(plot_3d(network, plan, progress=display), relief)


def without_screen() -> None:
    import matplotlib

    matplotlib.use("agg")


def save(figure: Any, path: str) -> None:
    import matplotlib.pyplot as plt

    try:
        with atomic_path(path) as scratch:
            if scratch.suffix.lower() == ".gif":
                from PIL import Image

                figure.canvas.draw()
                size = figure.canvas.get_width_height()
                Image.frombytes("RGBA", size, bytes(figure.canvas.buffer_rgba())).save(scratch)
            else:
                figure.savefig(scratch)
    finally:
        plt.close(figure)


def saved(*paths: str | None) -> list[str]:
    names = ", ".join(path for path in paths if path)
    return [f"Saved {names}"] if names else []
