"""The map as a reader meets it: what the page says and draws is held against the schedule."""

import io
import re
from datetime import datetime
from importlib import resources
from zoneinfo import ZoneInfo

import numpy as np
import pygeomag
import pytest
import shapely
from PIL import Image

import camfence as cf
from browsing import DESKTOP, PHONE, chromium, load, watched

pytestmark = pytest.mark.slow
SITE = cf.Strip.rectangle(100, 40)
ODD = '</script><img src="x.png"><!-- $data ü\u2028'


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens a map, which may make no request."""
    path = tmp_path / "map.html"
    with watched(browser) as page:

        def show(drawn, viewport=DESKTOP):
            drawn.save(path)
            page.set_viewport_size(viewport)
            load(page, path)
            return page

        yield show
        assert set(page.requested) == {path.as_uri()}


def beams(**more):
    """Each camera closes the site alone: "south" along y = 10, and the other along y = 30."""
    fields = {"height": 4, "heading": 90, "fov": 6, "range": 130, "lifetime": [10, 20]}
    return cf.Network(SITE, cf.Cameras(x=-5, y=[10, 30], id=["south", ODD], **fields), **more)


def pixel(page, x, y):
    """Where a point lies on the screen, from the bounds of the drawn site alone."""
    colours = screen(page)
    rows, columns = np.nonzero((colours == (246, 243, 234)).all(axis=2))
    west, east, north, south = columns.min(), columns.max(), rows.min(), rows.max()
    return float(west + (east - west) * x / 100), float(south - (south - north) * y / 40)


def screen(page):
    clip = page.locator("#map").bounding_box()
    clip = {"x": 0, "y": 0, "width": clip["width"], "height": clip["y"] + clip["height"]}
    return np.asarray(Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")).astype(int)


def tints(page, places):
    """Blue for the awake barrier, and red for the intruder's ground."""
    colours, found = screen(page), []
    for x, y in np.array(places, dtype=int):
        red, _, blue = colours[y - 4 : y + 4, x - 4 : x + 4].mean(axis=(0, 1))
        found.append("blue" if blue > red + 25 else "red" if red > blue + 35 else "plain")
    return found


def untick(page, name):
    page.get_by_label(name, exact=True).uncheck()


def roster(page):
    return [row.split("\t") for row in page.locator("#roster tbody tr").all_inner_texts()]


def find(page, text):
    page.fill("#find", text)
    page.press("#find", "Enter")


def test_slider_click_and_roster(show):
    plan = cf.Schedule.from_shifts([(4, [[0]]), (20, [[1]]), (6, [[0]])])
    network = beams()
    page = show(cf.explore(network, plan, time_unit="h", notes=[ODD]))
    untick(page, "where an intruder may be")
    places = [pixel(page, 80, y) for y in (38, 30, 20, 10, 2)]
    camera = pixel(page, -5, 30)
    page.get_by_label("where an intruder may be").check()
    assert page.inner_text("#title") == "Lifetime 30 hours from 2 cameras"
    assert tints(page, places) == ["red", "red", "red", "blue", "plain"]
    assert page.inner_text("#warning") == ""

    track = page.locator("#time").bounding_box()
    page.mouse.click(track["x"] + track["width"] / 2, track["y"] + track["height"] / 2)
    assert "shift 1 (4 to 24), 1 camera awake" in page.inner_text("#now")
    assert tints(page, places) == ["red", "blue", "red", "red", "red"]
    assert "Breached" in page.inner_text("#warning")
    assert "breached at time 4 hours" in page.inner_text("#summary")

    page.mouse.click(*camera)
    assert page.text_content("#name") == ODD == page.text_content("#notes li")
    assert page.locator("img").count() == 0
    assert roster(page) == [["4", "24", "20 hours"]]
    page.fill("#time", "9")
    assert page.inner_text("#state") == "Awake; battery 15 hours"
    assert "fov\n6°" in page.inner_text("#fields")
    untick(page, "awake barrier")
    assert "blue" not in tints(page, places)


def test_keyboard_and_play_at_phone_width(show):
    plan = cf.Schedule.from_shifts([(4, [[1]]), (0, [[0, 1]]), (6, [[0]])])
    page = show(cf.explore(beams(), plan), PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    page.press("#time", "ArrowRight")
    assert "Time 4: shift 2" in page.inner_text("#now")
    page.press("#play", "Enter")
    page.get_by_text("the schedule has ended").wait_for()
    assert page.inner_text("#play") == "Play"
    find(page, "SOU")
    assert (page.inner_text("#name"), roster(page)) == ("south", [["4", "10", "6"]])
    page.keyboard.press("Escape")
    assert page.is_hidden("#camera")
    find(page, "<b>")
    assert page.inner_text("#found") == 'No camera\'s id holds "<b>".'
    scale = page.inner_text(".leaflet-control-scale")
    page.get_by_role("button", name="Whole site").press("Enter")
    assert page.inner_text(".leaflet-control-scale") != scale


def test_batteries_and_rosters_of_a_resumed_plan(show):
    cameras = cf.deploy(SITE, 60, seed=2, fov=360, range=18, lifetime=(10, 100))
    network = cf.Network(SITE, cameras)
    old = cf.schedule(network, k=2, standby=0.05, handover=1.5)
    at = old.lifetime / 3
    lost, measured = old.awake_at(at)[:2].tolist()
    plan = cf.resume(network, old, at, [lost], {measured: 7.0})
    page = show(cf.explore(network, plan))
    assert plan.outages
    assert "Outage" in page.inner_text("#warning")
    events, later = list(plan.events()), (at + plan.lifetime) / 2
    for camera in (lost, measured, *plan.shifts[-1].cameras[:2].tolist()):
        find(page, str(camera))
        times = [event.time for event in events if event.camera == camera]
        shown = [float(cell) for row in roster(page) for cell in row[:2]]
        assert shown == pytest.approx(times, rel=1e-5)
        for time in (round(at / 2, 3), round(at + 0.1, 3), round(later, 3)):
            page.fill("#time", str(time))
            state = page.inner_text("#state")
            assert state.startswith("Awake;") == (camera in plan.awake_at(time))
            assert f" {len(plan.awake_at(time))} cameras awake" in page.inner_text("#now")
            if time <= times[-1] or camera == lost:
                left = plan._ledger(network, time).charges()[camera]
                assert float(state.split()[-1]) == pytest.approx(left, rel=1e-5)


@pytest.mark.parametrize("in_season", [True, False])
def test_charge_follows_the_ledger_through_night_and_sun(show, in_season):
    hour = np.arange(72) % 24
    season = cf.Season(1, (hour < 7) | (hour > 16), 0.3 * (abs(hour - 12) < 3))
    fields = {"night_range": 27, "night_power": [1.7, 0.8, 2, 1.3], "solar": [9, 2, 0, 4]}
    cameras = cf.Cameras(x=20, y=[3, 4, 5, 6], height=1.6, fov=360, range=30, lifetime=12, **fields)
    network = cf.Network(cf.Strip.rectangle(40, 10), cameras)
    plan = cf.schedule(network, standby=0.02, handover=0.25, season=season if in_season else None)
    plan = cf.resume(network, plan, 3, [2], {1: 15.0})
    plan = cf.resume(network, plan, 11, repaired=[2])
    page = show(cf.explore(network, plan, follow=0))
    assert page.is_visible("#charge") == in_season
    times = np.linspace(0, plan.lifetime, 40, endpoint=False).round(3)
    expected = np.array([plan._charges(network, time) for time in times])
    states = """(times) => times.map((time) => {
        const slider = document.getElementById("time");
        slider.value = time;
        slider.dispatchEvent(new Event("input"));
        return document.getElementById("state").textContent;
    })"""
    for camera in range(4):
        find(page, str(camera))
        shown = np.array([float(s.split()[-1]) for s in page.evaluate(states, times.tolist())])
        last = max((event.time for event in plan.events() if event.camera == camera), default=0)
        paying = in_season | (times <= last)
        assert shown[paying] == pytest.approx(expected[paying, camera], rel=1e-5, abs=1e-6)


def test_each_shift_has_its_own_light_and_date(show):
    """Summer time ends three hours in. By night the south camera is blind."""
    start = datetime(2025, 10, 26, tzinfo=ZoneInfo("Europe/Zurich"))
    season = cf.Season(4, night=[False, True, True], start=start, time_unit="hours")
    network = beams().replace(night_range=[0, np.inf])
    plan = cf.Schedule.from_shifts([(4, [[0]]), (4, [[0]])], season=season)
    page = show(cf.explore(network, plan))
    untick(page, "where an intruder may be")
    places = [pixel(page, 80, y) for y in (20, 10, 2)]
    page.get_by_label("where an intruder may be").check()
    assert "footprints by night" in page.inner_text("#legend")
    assert "ends at 26 Oct 2025, 07:00 CET, and the season at" in page.inner_text("#summary")
    page.fill("#time", "2.5")
    assert page.inner_text("#now").startswith("Time 2.5 hours, 26 Oct 2025, 02:30 CEST, day: shift")
    assert tints(page, places) == ["red", "blue", "plain"]
    page.fill("#time", "3")
    assert "02:00 CET, day" in page.inner_text("#now")
    page.fill("#time", "5")
    assert "04:00 CET, night: shift 1" in page.inner_text("#now")
    assert tints(page, places) == ["red", "red", "red"]
    assert "mean 50%" in page.inner_text("#shares")
    find(page, "south")
    fields = page.inner_text("#fields")
    assert "by day only" in fields
    assert "night_range\n0 m" in fields
    assert not re.search("blind|solar|night_power", fields)


def test_the_fence_the_north_and_dates_without_a_season(show):
    """At 60 north and 3 degrees east of its meridian, UTM's north is 2.6 degrees east of true."""
    x, y = 667_295, 6_655_205
    site = cf.Strip.along([(x, y), (x + 40, y)], 10, crs="EPSG:32632")
    cameras = cf.Cameras(x=x - 5, y=y, height=1.6, heading=90, range=50, lifetime=2, id=["post"])
    network = cf.Network(site, cameras)
    plan = cf.schedule(network, handover=1 / 1440)
    start = datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Oslo"))
    page = show(cf.explore(network, plan, time_unit="days", start=start))
    summary = page.inner_text("#summary")
    assert "handover 1 minute" in summary
    assert "27 Mar 2027, 12:00 CET to 29 Mar 2027, 12:59 CEST" in summary
    assert page.inner_text("#north") == "true north"
    turn = page.get_attribute("#north path", "transform")
    assert float(turn.removeprefix("rotate(")[:-1]) == pytest.approx(-2.6, abs=0.01)

    def picture():
        return page.evaluate("document.querySelector('#map canvas').toDataURL()")

    with_fence = picture()
    page.get_by_label("fence line").uncheck()
    assert picture() != with_fence
    find(page, "post")
    assert "27 Mar 2027, 11:59 CET" in page.inner_text("#roster")
    bearings = dict(map(reversed, re.findall(r"([\d.]+)° from (\w+)", page.inner_text("#fields"))))
    assert (bearings["true"], bearings["grid"]) == ("92.6", "90")
    east = pygeomag.GeoMag().calculate(60, 12, 0, 2027.23).d
    assert float(bearings["magnetic"]) == pytest.approx(92.6 - east, abs=0.1)

    page = show(cf.explore(beams()))
    find(page, "south")
    assert page.inner_text("#north") == "y axis"
    assert "90° from the y axis" in page.inner_text("#fields")
    assert "fence" not in page.inner_text("#legend")


def test_a_fallback_and_a_repair(show):
    cameras = cf.Cameras(x=20, y=[5, 4], height=1.6, fov=360, range=25, lifetime=10)
    network = cf.Network(cf.Strip.rectangle(40, 10), cameras)
    plan = cf.resume(network, cf.schedule(network, k=2), 4, [1], fallback=True)
    page = show(cf.explore(network, cf.resume(network, plan, 7, repaired=[1], fallback=True)))
    assert "Lifetime 10 " in page.inner_text("body")
    find(page, "1")
    for time, state, is_outage in (
        (5, "Failed at 4; battery 0", True),
        (8, "Awake; battery 9", False),
        (16, "Awake; battery 1", True),
    ):
        page.fill("#time", str(time))
        assert page.inner_text("#state") == state
        assert ("1 of 2 barriers" in page.inner_text("#warning")) == is_outage


def test_every_layer_draws(show):
    x, y = np.meshgrid(np.arange(-20, 130, 2), np.arange(60, -20, -2))
    terrain = cf.Terrain(0.5 * np.sin(x / 9) * np.cos(y / 7), 2, (-20, -20))
    shapes = [
        shapely.box(50, 18, 55, 22),
        shapely.LineString([(9, 2), (30, 2)]),
        shapely.box(1, 18, 5, 22),
    ]
    obstacles = cf.Obstacles(shapes, [9, 1, 0], [False, False, True])
    network = beams(terrain=terrain, obstacles=obstacles)
    plan = cf.Schedule.from_shifts([(4, [[0]]), (5, [[1]])])
    breach, before = cf.verify(network, plan).breach, network.cameras[:1].replace(heading=70)
    story = {"breach": breach, "before": before, "gap": (20, 20), "route": [(70, 40), (70, 0)]}
    page = show(cf.explore(network, plan, **story), {"width": 720, "height": 480})
    names = page.locator("#legend label").all_inner_texts()
    assert {"relief", "breach", "new (1)", "turned (1)", "solid obstacle"} <= set(names)
    sheets = "[...document.querySelectorAll('#map canvas')].map((each) => each.toDataURL()).join()"
    changed = f"""[...document.querySelectorAll('#legend input')].map((box) => {{
        const before = {sheets};
        box.click();
        return before !== {sheets};
    }})"""
    assert dict(zip(names, page.evaluate(changed), strict=True)) == dict.fromkeys(names, True)


def test_no_barrier_no_plan_no_end_and_no_cameras(show):
    network = beams()
    short = cf.Network(SITE, network.cameras.replace(range=50))
    page = show(cf.explore(short, cf.schedule(short)))
    assert page.inner_text("#title").startswith("No barrier among 2 cameras")
    assert "unseen route" in page.inner_text("#legend")
    assert page.is_hidden("#clock")
    assert (
        show(cf.explore(cf.Network(SITE, network.cameras[:0]))).inner_text("#title") == "0 cameras"
    )

    mains = cf.Network(SITE, network.cameras.replace(lifetime=np.inf))
    page = show(cf.explore(mains, cf.schedule(mains), follow=0))
    assert "ground is not drawn" in page.inner_text("#notes")
    find(page, mains.cameras.id[cf.schedule(mains).shifts[0].cameras[0]][:5])
    assert page.inner_text("#state") == "Awake; on mains power"
    assert roster(page) == [["0", "never", "endless"]]


def test_a_notebook_shows_it_and_the_browser_knows_every_style(browser):
    with watched(browser) as page:
        page.add_init_script("delete Uint8Array.fromBase64")  # as in an older browser
        page.set_content(cf.explore(beams())._repr_html_())
        frame = page.frame_locator("iframe")
        frame.locator("body[data-ready]").wait_for()
        frame.locator("#find").fill("south")
        frame.locator("#find").press("Enter")
        assert frame.locator("#name").inner_text() == "south"
        style = (resources.files("camfence.maps") / "web/page.css").read_text()
        rules = re.findall(r"([\w-]+):\s([^;{}]+?)(?: !important)?;", style)
        assert len(rules) > 50
        assert page.evaluate("(all) => all.filter((rule) => !CSS.supports(...rule))", rules) == []
        assert page.requested == []


def test_a_base_map_asks_for_the_tiles_under_the_site(browser, tmp_path):
    """At 9 degrees east on the equator, UTM zone 32 has x = 500,000 and y = 0."""
    site = cf.Strip.along([(499_950, 0), (500_050, 0)], 40, crs="EPSG:32632")
    network = cf.Network(site, cf.Cameras(x=[500_000], y=0, height=4, fov=360, range=60))
    url, tile = "https://tiles.invalid/{z}/{x}/{y}.png", io.BytesIO()
    Image.new("RGB", (256, 256), "white").save(tile, "PNG")
    cf.explore(network, cf.schedule(network), tiles=url).save(tmp_path / "map.html")
    with watched(browser) as page:
        page.route("https://tiles.invalid/**", lambda route: route.fulfill(body=tile.getvalue()))
        load(page, tmp_path / "map.html")
        page.wait_for_selector(".leaflet-tile-loaded")
        z, x, y = np.array([re.findall(r"\d+", each) for each in page.requested[1:]], int).T
        assert (x + 0.5) / 2.0**z * 360 - 180 == pytest.approx(9, abs=0.002)
        assert (y + 0.5) / 2.0**z == pytest.approx(0.5, abs=1e-5)
        box = page.locator("#map").bounding_box()
        page.mouse.click(box["width"] / 2, box["y"] + box["height"] / 2)
        assert "longitude\n9.000000°" in page.inner_text("#fields")


def test_the_thinnest_place_is_drawn_in_its_shift(show):
    network = beams().replace(fov=[6, 4], trigger=0.25)
    plan = cf.Schedule.from_shifts([(10, [[0]]), (20, [[1]])])
    page = show(cf.explore(network, plan, exposure=cf.verify(network, plan).exposure))
    page.get_by_role("button", name="Thinnest place").click()
    drawn = screen(page)
    untick(page, "thinnest place (0.35 m in view)")
    assert (drawn != screen(page)).any()
    page.fill("#find", ODD[:8])
    page.press("#find", "Enter")
    assert "0.25 s" in page.inner_text("#fields")
    assert page.inner_text("#state").startswith("Awake")


def test_openstreetmap_is_asked_for_tiles_only_with_a_referer(browser, tmp_path):
    """Every request is answered here, and none leaves the browser."""
    site = cf.Strip.along([(499_950, 0), (500_050, 0)], 40, crs="EPSG:32632")
    network = cf.Network(site, cf.Cameras(x=[500_000], y=0, height=4, fov=360, range=60))
    url, tile, referers = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", io.BytesIO(), []
    Image.new("RGB", (256, 256), "white").save(tile, "PNG")
    cf.explore(network, tiles=url).save(tmp_path / "map.html")

    def answer(route):
        referers.append(route.request.headers.get("referer"))
        route.fulfill(body=tile.getvalue())

    with watched(browser) as page:
        page.route("https://tile.openstreetmap.org/**", answer)
        page.route(
            "https://maps.invalid/**", lambda route: route.fulfill(path=tmp_path / "map.html")
        )
        load(page, tmp_path / "map.html")
        assert ("opened from a file" in page.inner_text("#notes"), referers) == (True, [])
        page.goto("https://maps.invalid/secret/map.html")
        page.wait_for_selector(".leaflet-tile-loaded")
        assert set(referers) == {"https://maps.invalid/"}
        assert "© OpenStreetMap" in page.inner_text(".leaflet-control-attribution")
