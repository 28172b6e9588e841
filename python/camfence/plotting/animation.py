"""`animate`: a schedule as a GIF, a shift to a frame."""

from __future__ import annotations

import os
from datetime import datetime
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image

from camfence._arrays import positive, whole
from camfence._files import atomic_path
from camfence._host import Progress
from camfence.coverage.network import Network
from camfence.io.dates import clock_of
from camfence.maps.view import View, check
from camfence.model.clock import Clock
from camfence.plotting import layers, style, timeline
from camfence.scheduling.plan import Schedule
from camfence.verification.breach import Advance, Pursuit
from camfence.verification.seasons import in_own_light

_REACHED = to_rgba(style.INTRUDER, 0.28)


def animate(
    network: Network,
    plan: Schedule,
    path: str | os.PathLike[str],
    *,
    frames: int = 60,
    seconds: float | None = None,
    window: ArrayLike | None = None,
    time_unit: str | None = None,
    start: datetime | str | None = None,
    progress: Progress | None = None,
) -> None:
    """Write a GIF of the awake cameras, and of the ground that an intruder may have reached.

    A plan with more shifts than `frames` is sampled evenly, but the intruder is followed through
    every shift, and the first breach has a frame. `seconds` is the time that each frame is shown.
    `time_unit` and `start` are as for `plot`.
    """
    if plan is None:
        raise TypeError("plan is None; give a Schedule")
    check(network, plan)
    clock = clock_of(plan.season, time_unit, start)
    if Path(path).suffix.lower() != ".gif":
        raise ValueError(f"{os.fspath(path)}: an animation is a GIF; end the name with .gif")
    lasting = np.concatenate(plan._watches)
    if not len(lasting):
        raise ValueError("the plan has no shifts to animate; plot it to see the unseen route")
    count = min(whole("frames", frames, 1), len(lasting))
    pause = np.clip(10 / count, 0.2, 1.2) if seconds is None else positive("seconds", seconds)
    if not 0.02 <= pause <= 200:
        raise ValueError(f"seconds is {seconds}; a GIF shows a frame for 0.02 to 200 seconds")
    wanted = set(lasting[np.linspace(0, len(lasting) - 1, count).round().astype(int)].tolist())

    with atomic_path(path) as scratch:
        stage = _Stage(View(network, window, progress), plan, clock)
        images, breached_at = [], None
        for now in Pursuit(*in_own_light(network, plan), progress).advances():
            if breached_at is None and (now.reached & now.free.at_exit).any():
                breached_at = plan.shifts[now.shift].start
                wanted.add(now.shift)
            if now.shift in wanted:
                images.append(stage.frame(now, breached_at))
        palette = _palette(images)
        first, *rest = (
            image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images
        )
        pauses = [round(1000 * pause)] * len(rest) + [round(3000 * pause)]
        first.save(scratch, "GIF", save_all=True, append_images=rest, duration=pauses, loop=0)


def _palette(images: list[Image.Image]) -> Image.Image:
    """One palette for all frames keeps the still parts still, and the file small.

    The commonest colours go in unchanged, or safe ground could take on the intruder's red.
    """
    sample = np.vstack([np.asarray(images[at])[::2, ::2] for at in (0, len(images) // 2, -1)])
    codes, counts = np.unique(sample @ np.array([1, 1 << 8, 1 << 16]), return_counts=True)
    common = codes[np.argsort(-counts, kind="stable")[:16], None] >> np.array([0, 8, 16]) & 255
    palette = Image.fromarray(sample).quantize(112, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([*common.ravel().tolist(), *(palette.getpalette() or ())[: 3 * 112]])
    return palette


class _Stage:
    """A figure whose still parts are drawn once. It is unknown to pyplot."""

    def __init__(self, view: View, plan: Schedule, clock: Clock) -> None:
        self._view, self._plan, self._clock = view, plan, clock
        height = float(np.clip(8.2 * view.size[1] / view.size[0], 1, 5.5))
        figure = Figure((9, height + 2.2), dpi=100, layout="constrained")
        self._canvas = FigureCanvasAgg(figure)
        self._map: Axes
        self._map, self._bars = figure.subplots(2, height_ratios=[height, 0.6])
        layers.site(self._map, view)
        layers.side_names(self._map, view)
        layers.cameras(self._map, view, footprints=False)
        layers.awake(self._map, view, view.cameras[:0], style.colour(0), "awake")
        layers.key(self._map, "where an intruder may be", facecolor=_REACHED)
        layers.legend(self._map)
        timeline.draw(self._bars, plan, clock, lambda _, nth: style.colour(nth), ())
        self._title = figure.suptitle(
            "Shift", x=0.01, ha="left", fontsize=12, alpha=0, parse_math=False
        )
        self._canvas.draw()  # type: ignore[no-untyped-call]
        self._title.set_alpha(1)
        self._still = self._canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]

    def frame(self, now: Advance, breached_at: float | None) -> Image.Image:
        ax, shift = self._map, self._plan.shifts[now.shift]
        before = {*ax.get_children()}
        held = now.free.cells[now.reached]
        style.fill(ax, held, as_one=True, facecolor=_REACHED, edgecolor="none")
        lit = self._view.in_light_of(self._plan, now.shift)
        for nth, barrier in enumerate(shift.barriers):
            layers.awake(ax, lit, barrier, style.colour(nth), "_")
        start, stop = (edges[now.shift] for edges in timeline.spans(self._plan))
        cursor = self._bars.axvspan(
            start, stop, ymax=1 / timeline.HEADROOM, color=style.colour(0), lw=1
        )
        verdict = "no breach so far" if breached_at is None else "breached at "
        name = self._view.shift_name(self._plan, now.shift).capitalize()
        self._title.set(
            text=f"{name}, from {style.moment(self._clock, shift.start)}: {verdict}"
            + ("" if breached_at is None else style.moment(self._clock, breached_at)),
            color=style.INK if breached_at is None else style.INTRUDER,
        )
        self._canvas.restore_region(self._still)  # type: ignore[no-untyped-call]
        for artist in (*(a for a in ax.get_children() if a not in before), cursor):
            ax.draw_artist(artist)
            artist.remove()
        ax.draw_artist(self._title)
        pixels = np.asarray(self._canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        return Image.fromarray(pixels[..., :3].copy())
