"""Batteries, draws, panels and infrared ranges, as data sheets give them."""

import numpy as np
import pytest

import camfence as cf


@pytest.fixture
def read(tmp_path):
    def run(header, *rows, **options):
        lines = [f"x,y,height,fov,{header}", *(f"{n},0,2,360,{row}" for n, row in enumerate(rows))]
        (path := tmp_path / "c.csv").write_text("\n".join(lines))
        notes = []
        return cf.read_cameras(path, report=notes.append, **options), " ".join(notes)

    return run


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Battery (Wh),Draw (W),Night draw (W),Panel (W)", "360,3,6,80", {}),
        ("battery_ah,battery_v,day_w,night_w,solar_w", "30,12,3,6,80", {}),
        ("Capacity mAh,Voltage,Power mW,Power at night mW,PV Wp", "30000,12,3000,6000,80", {}),
        ("battery,power,night power,solar", "0.36 kWh,3 W,6W,80 W", {}),
        ("watt_hours,watts,night_watts,panel_watts", "360,3,6,80", {}),
        ("Battery (Ah)", "30", {"volts": 12, "watts": 3, "night_watts": "6 W", "panel_watts": 80}),
        (
            "a,b,c,d",
            "360,3,6,80",
            {"columns": {"watt_hours": "a", "watts": "b", "night_watts": "c", "panel_watts": "d"}},
        ),
    ],
)
def test_a_solar_kit(read, header, row, options):
    cameras, notes = read(header, row, **options)
    found = cameras.lifetime[0], cameras.night_power[0], cameras.solar[0]
    assert found == pytest.approx((96, 2, 20))
    assert "80% of the battery's capacity" in notes
    assert "75% of the panel's watts" in notes
    assert "is not used" not in notes
    assert "no unit of" not in notes
    assert read(header, row, time_unit="days", **options)[0].lifetime[0] == pytest.approx(4)


def test_a_stated_lifetime_goes_first(read):
    cameras, _ = read("lifetime (days),battery_wh,draw_w", "2,360,3", ",360,3")
    assert cameras.lifetime.tolist() == pytest.approx([2, 4])


def test_night_ranges(read):
    cameras, notes = read("range,IR range (ft)", "30,50", "30,none", "30,", "30,inf")
    assert cameras.night_range.tolist() == [15.24, 0, np.inf, np.inf]
    assert "no night_range sees as far at night as by day (1 camera)" in notes
    cameras, notes = read("NightVisionDistance", "8")
    assert (cameras.range[0], cameras.night_range[0]) == (8, 8)
    assert "may hold the night_range" in read("range,IR LEDs (m)", "30,12")[1]
    assert "may hold the night_watts" in read("lifetime,IR lamp (W)", "30,2")[1]


def test_a_camera_with_no_lamp_is_blind_at_night(read):
    assert read("range,IR range", "30,none")[0].night_range.tolist() == [0]
    assert read("range,IR range", *["30,no"] * 300, "30,8")[0].night_range[-2:].tolist() == [0, 8]
    for header, cell in ("Night vision", "10m"), ("IR", "10 m"), ("Night vision", "no"):
        with pytest.raises(ValueError, match="may hold the night_range"):
            read(f"range,lifetime,{header}", f"30,5,{cell}", strict=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Power (W),Battery (Wh)", "PoE,"),
        ("Power (W),Max power (W)", "3,5"),
        ("Power (W),Panel (W)", ",80"),
        ("Solar (W),Night power (W)", "80,6"),
        ("Solar", "10W"),
    ],
)
def test_columns_from_which_nothing_follows_do_no_harm(read, header, row):
    cameras, _ = read(f"lifetime,{header}", f"5,{row}")
    assert (cameras.lifetime[0], cameras.night_power[0], cameras.solar[0]) == (5, 1, 0)


def test_an_override_in_watts_replaces_what_it_gives(read):
    override = {"watt_hours": 10, "night_watts": 20, "panel_watts": 0}
    cameras, _ = read("lifetime (h),night_power (x),solar (x)", "9,2,5", watts=2, override=override)
    assert (cameras.lifetime[0], cameras.night_power[0], cameras.solar[0]) == (4, 10, 0)
    with pytest.raises(ValueError, match="changes nothing"):
        read("lifetime", "9", override={"watts": 2})


def test_a_bare_number_is_not_taken_lightly(read):
    with pytest.raises(ValueError, match="has no unit"):
        read("Battery (Wh),Solar", "400,20", watts=4)
    for header, row in ("lifetime,Solar", "5,20"), ("Battery,Draw (W)", "84,2"):
        with pytest.raises(ValueError, match="is read as a"):
            read(f"range,{header}", f"30,{row}", strict=True)
    assert read("Battery (Wh),Draw (W)", '"1,200",2.5')[0].lifetime[0] == 384


def test_a_yes_or_no_is_no_panel(read):
    cameras, notes = read("solar,flash range", "yes,long")
    assert (cameras.solar[0], cameras.night_range[0]) == (0, np.inf)
    assert "Passed over" in notes


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("Battery (Wh)", "360", "give the draw"),
        ("battery_ah,draw_w", "30,3", "no volts"),
        ("battery_wh,draw_w", "360,0", "watts above 0"),
        ("battery_wh,draw_w", "360,3\n1,0,2,360,360,", "row 3.*needs its draw"),
        ("battery_wh,draw_w,solar", "360,3,80", "has no unit"),
        ("day power,night power", "3.7,6.1", "has no unit"),
        ("battery_wh,draw_w,power_w", "360,3,4", "could each be"),
        ("lifetime,battery_wh,draw_w", "5,360,3\n1,0,2,360,,360,3", "time_unit"),
        ("range,ir_range", "30,9999", "code for unknown"),
    ],
)
def test_what_would_need_a_guess_is_refused(read, header, row, message):
    with pytest.raises(ValueError, match=message):
        read(header, row)


@pytest.mark.parametrize("name", ["c.csv", "c.geojson"])
def test_the_fields_come_back_from_a_file(tmp_path, name):
    (line := tmp_path / "l.json").write_text(
        '{"type":"LineString","coordinates":[[9,47],[9.01,47]]}'
    )
    site = cf.read_site(line, width=10)
    fields = {"night_range": [0, np.inf, 999], "night_power": [1, 2.5, 1], "solar": [0, 0, 26.5]}
    cf.write_cameras(tmp_path / name, cf.deploy(site, 3).replace(**fields), site)
    back = cf.read_cameras(tmp_path / name, site, strict=True)
    assert {field: getattr(back, field).tolist() for field in fields} == fields
