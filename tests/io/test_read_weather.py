"""Each format's clock and gaps, on files in which the sun shines for one known hour a day."""

import csv
import json
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import camfence as cf
from seasons import sand_point

YEAR = [datetime(2019, 1, 1) + timedelta(hours=hour) for hour in range(8760)]
PLACE = "Latitude (decimal degrees): 47.0\nLongitude (decimal degrees): 15.0\nElevation (m): 0\n"
LOCATION = {"location": {"latitude": 47.0, "longitude": 15.0}}


def watts(utc, gap):
    """From 11:00 to 12:00 UTC it tells the day of the year. On 2 March it is missing."""
    if utc.hour != 11:
        return 0
    return gap if (utc.month, utc.day) == (3, 2) else utc.timetuple().tm_yday


def tmy3():
    head = '1,"X",AT,1.0,47.0,15.0,0\nDate (MM/DD/YYYY),Time (HH:MM),'
    rows = (
        f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{watts(t - timedelta(hours=1), -9900)},0,0" for t in YEAR
    )
    return head + "GHI (W/m^2),DNI (W/m^2),DHI (W/m^2)\n" + "\n".join(rows)


def epw(ahead=1, comment=""):
    head = ["LOCATION,X,,AT,S,1,47.0,15.0,1.0,0", *"ABCDE", f"COMMENTS 2,{comment}", "D,1"]
    rows = (
        f"2019,{t.month},{t.day},{t.hour + 1},0,?{',0' * 7},"
        f"{watts(t - timedelta(hours=ahead), 9999)}{',0' * 21}"
        for t in YEAR
    )
    return "\r\n".join([*head, *rows])


def pvgis_csv():
    months = "month,year\n" + "".join(f"{month},2019\n" for month in range(1, 13))
    rows = "".join(f"{t:%Y%m%d:%H%M},{watts(t, -999)},0,0\n" for t in YEAR)
    return f"{PLACE}Irradiance Time Offset (h): 0.2\n{months}time(UTC),G(h),Gb(n),Gd(h)\n{rows}"


def pvgis_json():
    rows = [
        {"time(UTC)": f"{t:%Y%m%d:%H%M}", "G(h)": watts(t, None), "Gb(n)": 0, "Gd(h)": 0}
        for t in YEAR
    ]
    inputs = {"location": LOCATION["location"] | {"irradiance_time_offset": 0.2}}
    outputs = {"months_selected": [], "tmy_hourly": rows}
    return json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})


def pvgis_series():
    rows = (f"{t:%Y%m%d:%H}10,{watts(t, 0)},0" for t in YEAR if t != datetime(2019, 3, 2, 11))
    return f"{PLACE}Radiation database: X\n\ntime,G(i),Int\n" + "\n".join(rows) + "\n\n"


def read(tmp_path, text, start="2019-03-01T00:00Z", end="2019-03-04T00:00Z", **options):
    (path := tmp_path / "weather").write_bytes(text.encode())
    notes = []
    return cf.read_weather(path, start, end, report=notes.append, **options), " ".join(notes)


def site_at(tmp_path, longitude, latitude):
    line = {"type": "LineString", "coordinates": [[longitude + e, latitude] for e in (0, 0.001)]}
    (path := tmp_path / "line.geojson").write_text(json.dumps(line))
    return cf.read_site(path, width=10)


def pvgis_epw():
    return epw(0, "Irradiance Time Offset (h):-0.8")


@pytest.mark.parametrize("make", [tmy3, epw, pvgis_epw, pvgis_csv, pvgis_json, pvgis_series])
def test_every_format_gives_the_same_hours(tmp_path, make):
    season, notes = read(tmp_path, make())
    assert len(season) == 72
    assert {at: season.sun[at] for at in np.flatnonzero(season.sun)} == {11: 0.06, 59: 0.062}
    assert "lacks 1 hour of daylight" in notes
    # At 47 N, 15 E on 1 March the sun is up from about 05:40 to 16:45 UTC.
    assert np.flatnonzero(~season.night[:24]).tolist() == list(range(6, 16))
    with pytest.raises(ValueError, match=r"is not a whole|not valid JSON"):
        read(tmp_path, make().replace("47.0", "north"))


def test_a_typical_year_wraps_round_and_repeats_a_day_for_the_leap_day(tmp_path):
    season, _ = read(tmp_path, tmy3(), date(2031, 12, 31), date(2032, 3, 2), time_unit="days")
    assert (season.sun[12::24] * 1000).round().tolist() == [365, *range(1, 60), 59, 60]
    assert season.duration == pytest.approx(62)
    assert season.date(1) == datetime(2031, 12, 31, 23, tzinfo=UTC)


def test_a_real_year_serves_for_another_with_a_note(tmp_path):
    season, notes = read(tmp_path, pvgis_series(), "2030-03-01T00:00Z", "2030-03-02T00:00Z")
    assert season.sun[11] == 0.06
    assert "misses the season" in notes
    with pytest.raises(ValueError, match="leave out tilt"):
        read(tmp_path, pvgis_series(), tilt=30)


def test_a_far_file_is_read_by_the_sites_sun_with_a_caution(tmp_path):
    site = site_at(tmp_path, -75, 47)
    season, notes = read(tmp_path, tmy3(), site=site)
    assert season.sun[17] == 0.06
    assert np.flatnonzero(~season.night[:24]).tolist() == list(range(12, 22))
    assert "km away" in notes
    with pytest.raises(ValueError, match="km away"):
        read(tmp_path, tmy3(), site=site, strict=True)
    with pytest.raises(ValueError, match="across the equator"):
        read(tmp_path, tmy3(), site=site_at(tmp_path, 15, -33))


def test_sunshine_at_night_puts_the_clock_in_doubt(tmp_path):
    assert "check its time zone" in read(tmp_path, tmy3().replace("AT,1.0", "AT,-9.0"))[1]
    assert "check its time zone" not in read(tmp_path, tmy3())[1]


def test_a_mapped_site_has_night_without_a_file(tmp_path):
    season = cf.read_weather(None, "2030-06-20", "2030-06-22", site_at(tmp_path, 19, 70))
    assert not season.night.any()
    assert not season.sun.any()
    assert cf.read_weather(None, "2030-12-20", "2030-12-22", site_at(tmp_path, 19, 70)).night.all()
    with pytest.raises(ValueError, match="needs a place"):
        cf.read_weather(None, "2030-06-20", "2030-06-22", cf.Strip.rectangle(9, 9))


def test_a_real_file_and_a_tilted_panel():
    def december(**panel):
        return cf.read_weather(sand_point(), "2030-12-01", "2031-01-01", **panel)

    rows = list(csv.reader(sand_point().read_text().splitlines()))[-31 * 24 :]
    level = december()
    assert level.sun == pytest.approx([float(row[4]) / 1000 for row in rows], abs=0.003)
    assert not (~level.night & (np.array([float(row[2]) for row in rows]) == 0)).any()
    south, north = (december(tilt=70, bearing=b).sun.sum() for b in (None, 0))
    assert north < level.sun.sum() < south / 2
    east = december(tilt=90, bearing=90).sun.reshape(-1, 24).sum(axis=0)
    assert east[:14].sum() > 2 * east[14:].sum()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y\n1,2", {}, "no weather file"),
        ("{}", {}, "not a whole PVGIS file"),
        (None, {"end": "2019-02-01"}, "not after"),
        (None, {"end": "2040-01-01"}, "3,660 is the most"),
        (None, {"start": "March"}, "is not a date"),
        (None, {"tilt": -5}, "no tilt"),
        (None, {"bearing": np.nan}, "no bearing"),
        (None, {"time_unit": "months"}, "no fixed length"),
        (None, {"start": "2019-08-01", "end": "2019-08-05"}, "no data for these dates"),
    ],
)
def test_bad_input(tmp_path, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text or "\n".join(tmy3().splitlines()[:2000]), **options)
