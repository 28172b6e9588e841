"""`plot`, `plot_3d` and `animate`."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

import camfence as cf
from camfence.plotting import style
from sightings import assert_unseen, case, circle, discs, shifts


@pytest.fixture(autouse=True)
def _headless():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def panels(figure):
    figure.canvas.draw()
    return {ax.get_label(): ax for ax in figure.axes}


def drawn(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def pixel(ax, x, y):
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    column, row = ax.transData.transform((x, y))
    return pixels[len(pixels) - round(row), round(column), :3] / 255


def test_map_and_timeline():
    network = case("two_lines")
    plan = cf.schedule(network)
    figure = cf.plot(network, plan)
    axes = panels(figure)
    assert list(axes) == ["map", "timeline"]
    assert "Lifetime 5" in figure.get_suptitle()
    assert "bottleneck (2 cameras)" in legend(axes["map"])
    assert {"entry", "exit", "start", "end", "north", "south"} == {
        text.get_text() for text in axes["map"].texts
    }
    (bars,) = drawn(axes["timeline"], "shifts")
    assert [tuple(bar.get_extents().intervalx) for bar in bars.get_paths()] == [
        (shift.start, shift.start + shift.duration) for shift in plan.shifts
    ]


def test_a_blind_spot_is_not_filled():
    ax = panels(cf.plot(case("blind_spot"), shifts([0])))["map"]
    assert pixel(ax, 10, 8) == pytest.approx(to_rgb(style.SITE), abs=0.01)
    red, _, blue = pixel(ax, 30, 8)
    assert blue > red + 0.1


def test_no_barrier_shows_a_route():
    network = case("meet_outside")
    figure = cf.plot(network, cf.schedule(network))
    (route,) = drawn(panels(figure)["map"], "route")
    assert_unseen(network, range(4), route.get_xydata())
    assert "No barrier" in figure.get_suptitle()


def test_too_few_barriers_show_no_route():
    network = case("five_batteries")
    figure = cf.plot(network, cf.schedule(network, k=6))
    assert not drawn(panels(figure)["map"], "route")
    assert "6 barriers" in figure.get_suptitle()


def test_a_breach_is_drawn_between_its_shifts():
    network, plan = case("crossing"), cf.Schedule.from_shifts([(3, [[0]]), (2, [[1]])])
    breach = cf.verify(network, plan).breach
    ax = panels(cf.plot(network, plan, breach=breach))["map"]
    assert np.array_equal(drawn(ax, "route")[0].get_xydata(), breach.route)
    assert {"awake in shift 0", "awake in shift 1", "breach"} <= set(legend(ax))
    assert "waits until 3" in [text.get_text() for text in ax.texts]


def test_k_barriers_have_a_colour_each():
    network = case("five_batteries")
    ax = panels(cf.plot(network, cf.schedule(network, k=3), shift=-1))["map"]
    assert len({tuple(layer.get_facecolor()[0]) for layer in drawn(ax, "awake")}) == 3


def test_the_callers_axes_are_used_and_pyplot_is_not():
    network, figure = case("two_lines"), Figure()
    left, right = figure.subfigures(1, 2)
    ax, bars = left.subplots(), right.subplots()
    assert cf.plot(network, shifts([0]), ax=ax, timeline=bars, window=(0, 5, 50, 20)) is figure
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 50), (5, 20))
    assert drawn(bars, "shifts")
    assert not plt.get_fignums()


def test_ids_stay_text():
    names = [r"$\nonsense$", "<b>&\x00\n", "東門"]
    network = cf.Network(cf.Strip.rectangle(20, 10), discs(10, [1, 5, 9], 30, id=names))
    texts = panels(cf.plot(network, cf.schedule(network)))["map"].texts
    assert {r"$\nonsense$", "<b>&  ", "index 2"} <= {text.get_text() for text in texts}


def test_an_endless_shift_on_a_ring():
    site = cf.Ring(circle(60), circle(30))
    network = cf.Network(site, discs(*circle(45, 12).T, 14, lifetime=math.inf))
    plan = cf.Schedule.from_shifts([(math.inf, [range(12)])])
    axes = panels(cf.plot(network, plan))
    assert len(drawn(axes["map"], "barriers")[0].get_segments()) == 12
    assert np.isfinite(axes["timeline"].get_xlim()).all()


@pytest.mark.slow
def test_a_long_site_gets_a_close_up_of_its_gap():
    x = np.arange(0, 60_000, 10)
    network = cf.Network(cf.Strip.rectangle(59_990, 10), discs(x[x != 41_000], 5, 8))
    stages = set()
    axes = panels(cf.plot(network, shifts(), progress=lambda stage, *_: stages.add(stage)))
    assert len(drawn(axes["overview"], "cameras")[0].get_xdata()) == 5_999
    west, east = axes["map"].get_xlim()
    assert 40_500 < west < 41_000 < east < 41_500
    assert {"seeking an unseen route", "drawing footprints"} <= stages


def ridge():
    ground = np.tile(300 - np.abs(np.arange(-20, 20.0)), (20, 1))
    ground[:3, :12] = np.nan
    terrain = cf.Terrain(ground, 2, (-10, -10))
    return cf.Network(cf.Strip.rectangle(60, 28), discs([31, 5], [10, 4], [45, 5]), terrain=terrain)


def test_the_hillshade_is_lit_from_the_north_west():
    ax = panels(cf.plot(ridge()))["map"]
    shade = drawn(ax, "hillshade")[0].get_array()
    assert shade[-1, 15] > shade[-1, -15] + 0.3
    assert shade.mask[0, 6]
    assert "no elevation data" in legend(ax)


@pytest.mark.parametrize("terrain", [False, True])
def test_3d_cameras_stand_on_the_ground(terrain):
    network = ridge() if terrain else cf.Network(ridge().site, ridge().cameras)
    (ax,) = panels(cf.plot_3d(network, shifts([0]))).values()
    x, y, z = drawn(ax, "cameras")[0].get_data_3d()
    assert z == pytest.approx(4 + terrain * ridge().terrain.elevation_at(x, y))
    assert len(drawn(ax, "footprints")) == 2


def test_a_window_without_cameras():
    network = case("meet_outside")
    for picture in (cf.plot, cf.plot_3d):
        (ax, *_) = panels(picture(network, shifts([0]), window=(500, 500, 600, 600))).values()
        assert not drawn(ax, "footprints")


def reddened(path):
    """How many pixels of each frame show the intruder's ground."""
    with Image.open(path) as gif:
        for frame in range(gif.n_frames):
            gif.seek(frame)
            red, green, _ = np.asarray(gif.convert("RGB"), dtype=int).T
            yield np.count_nonzero(red > green + 30)


def test_the_animation_shows_the_intruders_ground(tmp_path):
    network, path = case("two_lines"), tmp_path / "plan.gif"
    cf.animate(network, shifts([1], [0]), path)
    north, south = reddened(path)
    assert south / north == pytest.approx(28 / 8, rel=0.1)
    with Image.open(path) as gif:
        safe = np.abs(np.asarray(gif.convert("RGB")) / 255 - to_rgb(style.SITE)).max(axis=2) < 0.02
    assert safe.sum() / north == pytest.approx(28 / 8, rel=0.1)
    cf.animate(network, shifts([0], [1]), path)
    assert list(reddened(path))[1] / north == pytest.approx(36 / 8, rel=0.1)
    assert not plt.get_fignums()


def test_a_sampled_animation_keeps_the_breach(tmp_path):
    plan = shifts(*[[0]] * 5, *[[1]] * 5)
    cf.animate(case("two_lines"), plan, tmp_path / "plan.gif", frames=2)
    before, breached, after = reddened(tmp_path / "plan.gif")
    assert min(breached, after) > 1.2 * before


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda n: cf.plot(cf.Graph([], [0], [0], [1])), TypeError, "needs a Network"),
        (lambda n: cf.plot(n, shifts([2])), ValueError, "camera index 2"),
        (lambda n: cf.plot(n, shifts([0]), shift=1), ValueError, "from 0 to 0"),
        (lambda n: cf.plot(n, window=(5, 0, 1, 9)), ValueError, "west, south"),
        (lambda n: cf.plot(n, shifts([0]), breach=True), TypeError, r"\.breach"),
        (lambda n: cf.plot_3d(n, ax=Figure().subplots()), ValueError, "projection"),
        (lambda n: cf.animate(n, shifts([0]), "plan.mp4"), ValueError, r"\.gif"),
        (lambda n: cf.animate(n, shifts(), "plan.gif"), ValueError, "no shifts"),
        (lambda n: cf.animate(n, shifts([0]), "plan.gif", frames=0), ValueError, "frames"),
        (lambda n: cf.animate(n, shifts([0]), "none/plan.gif"), ValueError, "does not exist"),
    ],
)
def test_bad_arguments(call, error, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        call(case("two_lines"))
    assert not list(tmp_path.iterdir())
    assert not plt.get_fignums()


def day_and_night():
    """Either camera closes the site by day, but only the northern one by night."""
    fields = {"height": 4, "heading": 90, "fov": 6, "range": 130, "lifetime": [40, 60]}
    cameras = cf.Cameras(x=-5, y=[10, 30], night_range=[0, 110], night_power=2, solar=1, **fields)
    start = datetime(2025, 12, 1, 6)
    season = cf.Season(12, [0, 1] * 5, [0.25, 0] * 5, start=start, time_unit="hours")
    return cf.Network(cf.Strip.rectangle(120, 40), cameras), season


def test_a_shift_has_the_footprints_of_its_light(tmp_path):
    network, season = day_and_night()
    plan = cf.Schedule.from_shifts([(12, [[0]]), (12, [[1]])], season=season)
    for shift, name, east in ((0, "day", 120), (1, "night", 105)):
        ax = panels(cf.plot(network, plan, shift=shift))["map"]
        (awake,), (night,) = drawn(ax, "awake"), drawn(ax, "night")
        assert awake.get_paths()[0].get_extents().x1 == pytest.approx(east, abs=0.2)
        assert len(night.get_paths()) == 1
        assert {"footprint by night", f"awake in {name} shift {shift}"} <= set(legend(ax))
    assert "awake in day shift 0" in legend(cf.plot_3d(network, plan).axes[0])

    # With the night's footprints, the day shift would be breached, and its title red.
    cf.animate(network, plan, tmp_path / "season.gif")
    with Image.open(tmp_path / "season.gif") as gif:
        for shift in (0, 1):
            gif.seek(shift)
            title = np.asarray(gif.convert("RGB"), dtype=int)[:25]
            assert (title[..., 0] > title[..., 2] + 80).any() == bool(shift)


def test_charge_through_a_season():
    network, season = day_and_night()
    network = network.replace(night_range=[0, np.inf])
    plan = cf.schedule(network, season=season, standby=0.01)
    plan = cf.resume(network, plan, 20, remaining={1: 30.0})
    axes = panels(cf.plot(network, plan))
    ax = axes["charge"]
    (mean,), (spent,), (end,) = (drawn(ax, gid) for gid in ("mean", "bottleneck", "end"))
    for time, share in mean.get_xydata()[::97]:
        assert share == pytest.approx(np.mean(plan._charges(network, time) / [40, 60]))
    assert spent.get_xydata()[-1] == pytest.approx([plan.lifetime, 0], abs=1e-6)
    assert end.get_xdata()[0] == plan.lifetime < season.duration
    ticks = {label.get_position()[0]: label.get_text() for label in ax.get_xticklabels()}
    assert ticks[18].endswith("02")  # the midnight that begins 2 December
    assert ax.get_xlim() == axes["timeline"].get_xlim() == (0, season.duration)


def test_mains_power_has_no_charge_and_a_lasted_season_no_end():
    network, season = day_and_night()
    mains = network.replace(night_range=np.inf, lifetime=np.inf)
    assert "charge" not in panels(cf.plot(mains, cf.schedule(mains, season=season)))
    mixed = mains.replace(lifetime=[40, np.inf])
    plan = cf.Schedule.from_shifts([(12, [[0]]), (108, [[1]])], season=season)
    ax = panels(cf.plot(mixed, plan))["charge"]
    assert drawn(ax, "mean")[0].get_ydata().min() == pytest.approx(1 - 12 * 0.75 / 40)
    assert drawn(ax, "end") == drawn(ax, "bottleneck") == []


@pytest.mark.parametrize("end", [(0, 200), (20, 90), (200, 0)])
def test_a_legend_is_never_cut_off(end):
    site = cf.Strip.along([(0, 0), end], 30)
    cameras = cf.deploy(site, 200, range=20, night_range=16, lifetime=5)
    walls = cf.Obstacles([shapely.box(n, n, n + 1, n + 1) for n in (2, 5, 8)], [1, 9, 9], [0, 0, 1])
    network = cf.Network(site, cameras, obstacles=walls)
    plan = cf.resume(network, cf.schedule(network, k=2), 1, [0], fallback=True)
    figure = cf.plot(network, plan, before=cameras[:-2])
    figure.draw_without_rendering()
    legend = figure.axes[0].get_legend()
    assert "fence line" in [text.get_text() for text in legend.get_texts()]
    for artist in (legend, *figure.texts):
        assert all(figure.bbox.contains(*corner) for corner in artist.get_window_extent().corners())


def test_dates_follow_the_sites_clock():
    """The 28th of March has 23 hours."""
    network = cf.Network(cf.Strip.rectangle(20, 9), cf.Cameras(x=9, y=4, height=2, fov=360))
    network = network.replace(lifetime=120)
    start = datetime(2027, 3, 26, tzinfo=ZoneInfo("Europe/Zurich"))
    plan, times = cf.schedule(network), {"time_unit": "hours", "start": start}
    for ax in (
        cf.plot(network, plan, **times).axes[-1],
        cf.simulate(network, plan, 120).plot(**times).axes[2],
    ):
        labels = (label.get_text() for label in ax.get_xticklabels())
        hours = dict(zip(labels, ax.get_xticks(), strict=True))
        assert [hours["28"], hours["29"]] == pytest.approx([48, 71])
        assert ax.get_xlabel() == "date in Europe/Zurich, from 26 Mar 2027, 00:00 CET"
