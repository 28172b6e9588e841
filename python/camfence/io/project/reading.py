"""From options to a site, its cameras and their network."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from camfence._arrays import Shapes
from camfence._messages import (
    Assumption,
    Caution,
    RiskyAssumption,
    Unused,
    WeakInput,
    deliver,
    option,
    renamed,
)
from camfence.coverage.network import Network
from camfence.io.cameras.frame import Survey
from camfence.io.cameras.layout import Layout
from camfence.io.cameras.reader import CameraFile, load_cameras
from camfence.io.cameras.settings import FIELDS, Settings, checked
from camfence.io.geo import crs as frames
from camfence.io.geo.downloads import HasBuildings
from camfence.io.project.listing import check_listed, saved_columns
from camfence.io.project.options import Options
from camfence.io.project.values import parse_speed
from camfence.io.sites import SiteFile, load_site
from camfence.io.tables.units import time_unit_name
from camfence.io.terrain import read_terrain
from camfence.io.unread import Contents
from camfence.model.cameras import RULES, Cameras
from camfence.model.sites import Site
from camfence.model.target import Target
from camfence.verification import cautions

DOUBTS = Assumption | WeakInput
"""What `strict` refuses."""


def site_from(options: Options) -> SiteFile:
    with renamed(layer="site_layer"):
        found = load_site(
            options.site,
            options.width,
            options.crs,
            options.terrain,
            None,
            options.site_layer,
            options.encoding,
            options.decimal,
        )
    return found._replace(site=found.site.reversed()) if options.reverse else found


def target_from(options: Options) -> Target:
    speed = 0.0 if options.speed is None else parse_speed(options.speed)
    return Target(options.target_height, options.target_face, speed)


def cameras_from(options: Options, place: SiteFile, *, needs_turns: bool = False) -> CameraFile:
    """Without a file there are none, laid out as the site's file is."""
    fills = {name: getattr(options, name) for name in FIELDS}
    settings = Settings(fills, options.pixels_per_metre, target_from(options), options.override)
    if options.cameras is not None:
        return load_cameras(
            options.cameras,
            place.site,
            settings,
            crs=options.crs,
            columns=options.column,
            skip_invalid=options.skip_invalid,
            time_unit=options.time_unit,
            layer=options.layer,
            encoding=options.encoding,
            decimal=options.decimal,
            needs_turns=needs_turns,
        )
    unit = None if options.time_unit is None else time_unit_name(options.time_unit)
    layout = Layout(
        Cameras(x=[], y=[], height=0, heading=0),
        Survey.of_site(place.site, place.crs, options.column.get("heading")),
        pixels=None if options.pixels_per_metre is None else np.empty(0),
        time_unit=unit,
        crs=frames.given_crs(options.crs),
        columns=options.column,
        filled=[*settings.given, *["time_unit"] * bool(unit)],
        layer=options.layer,
        encoding=options.encoding,
    )
    return CameraFile(layout.cameras, [], 0, unit, layout, {})


def spots_from(options: Options, site: Site, notes: list[str]) -> tuple[Shapes | None, Contents]:
    options.need_file("spots")
    if options.spots is None:
        return None, {}
    from camfence.io.spots import read_spots

    with renamed(crs="spots_crs", layer="spots_layer"):
        spots, said, contents = read_spots(
            options.spots,
            site,
            crs=options.spots_crs or options.crs,
            layer=options.spots_layer,
            encoding=options.encoding,
            decimal=options.decimal,
        )
    notes += [*said, *check_listed(options, {"spots": {options.spots: contents}})]
    return spots, contents


@dataclass(frozen=True)
class Reading:
    options: Options
    network: Network
    notes: list[str]
    skipped: int
    time_unit: str | None
    layout: Layout
    contents: dict[str, dict[str, Contents]]
    """What each file holds, by its key and its path."""

    @classmethod
    def read(
        cls,
        options: Options,
        place: SiteFile,
        stage: Callable[[str], object],
        found: CameraFile | None = None,
        planned: Cameras | None = None,
        *,
        is_last: bool = True,
    ) -> Self:
        """`found` are cameras already read. Ground is read for `planned`, if it has more.

        Unless it `is_last`, the caller has more notes to add, and must call `refuse_doubts`.
        """
        options.need_file("terrain")
        options.need_file("obstacles")
        site, target = place.site, target_from(options)
        stage("reading cameras")
        found = found or cameras_from(options, place)
        planned = found.cameras if planned is None else planned
        notes = _of_buildings([*place.notes, *found.notes], options)
        notes = list(_of_idle_keys(notes, options, found))
        contents = {"site": {options.site: place.contents}}
        contents |= {"cameras": {options.cameras: found.contents}} if options.cameras else {}
        terrain = obstacles = None
        if options.terrain is not None:
            stage("reading terrain")
            with renamed(crs="terrain_crs", unit="terrain_unit"):
                crs, unit = options.terrain_crs or options.crs, options.terrain_unit
                terrain = read_terrain(
                    options.terrain, site, planned, crs=crs, unit=unit, report=notes.append
                )
        if paths := list(dict.fromkeys(options.obstacles)):
            from camfence.io.obstacles.reader import load_obstacles

            stage("reading obstacles")
            with renamed(**{name: f"obstacle_{name}" for name in ("height", "crs", "layer")}):
                obstacles, said, sources = load_obstacles(
                    paths,
                    site,
                    planned,
                    options.obstacle_height,
                    options.solid,
                    options.obstacle_crs or options.crs,
                    options.obstacle_layer,
                    options.encoding,
                )
            notes += said
            contents["obstacles"] = {each.source.name: each.contents() for each in sources}
        notes += check_listed(options, contents)
        stage("linking footprints")
        network = Network(
            site, found.cameras, target, terrain, options.resolution, obstacles=obstacles
        )
        given = cls(options, network, notes, found.skipped, found.time_unit, found.layout, contents)
        if is_last:
            given.refuse_doubts()
        return given

    def refuse_doubts(self) -> None:
        notes = [*self.notes, *cautions.of_network(self.network)]
        deliver(notes, None, strict=self.options.strict, refused=DOUBTS)


def _of_buildings(notes: list[str], options: Options) -> list[str]:
    """A reader cannot know whether the buildings that it has seen are given as obstacles."""
    seen = [note for note in notes if isinstance(note, HasBuildings)]
    rest = [note for note in notes if not isinstance(note, HasBuildings)]
    if seen and not options.obstacles:
        rest.append(Caution(f"{seen[0]}, and the plan has none; give {option('obstacles')}"))
    return rest


def _of_idle_keys(notes: list[str], options: Options, found: CameraFile) -> Iterator[str]:
    """`place` and `aim` fill every cell, so a key that is changed after them reaches no camera."""
    for note in notes:
        field = note.keyword if isinstance(note, Unused) else ""
        if field not in RULES or not options.is_the_projects(field):
            yield note
            continue
        has_it = np.isclose(getattr(found.cameras, field), checked(field, getattr(options, field)))
        if not has_it.any() and saved_columns(found.contents):
            yield RiskyAssumption(note)
        elif not has_it.all():
            yield note
