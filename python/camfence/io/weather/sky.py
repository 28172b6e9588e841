"""Where the sun stands, and what of it falls on a panel."""

from __future__ import annotations

from typing import Any

import numpy as np

from camfence._arrays import Floats, Mask
from camfence._host import need
from camfence.io.weather.files import Weather, pvlib

_LOOKS = 4
"""How often in an hour the sun's height is found."""
_ALBEDO = 0.2
"""The share of light that grass or bare ground throws back."""


def darkness(first: float, count: int, latitude: float, longitude: float) -> tuple[Mask, Mask]:
    """For hours from `first`, since 1970 in UTC: whether the sun is ever down, and always down."""
    looks = first + np.arange(count * _LOOKS + 1) / _LOOKS
    is_down = _position(looks, latitude, longitude)["apparent_elevation"].to_numpy() < 0
    hours = np.lib.stride_tricks.sliding_window_view(is_down, _LOOKS + 1)[::_LOOKS]
    return np.asarray(hours.any(axis=1)), np.asarray(hours.all(axis=1))


def on_panel(weather: Weather, tilt: float, bearing: float) -> Floats:
    """Watts a square metre for each row, under a sky that is equally bright all over."""
    sunshine = weather.sunshine
    if "panel" in sunshine:
        return sunshine["panel"]
    if not tilt:
        return sunshine["ghi"]
    sun = _position(weather.hours - (weather.zone or 0), weather.latitude, weather.longitude)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    beam = sunshine["dni"] * (zenith < 90)
    parts = pvlib().irradiance.get_total_irradiance(
        tilt, bearing, zenith, azimuth, beam, sunshine["ghi"], sunshine["dhi"], albedo=_ALBEDO
    )
    return np.where(np.isnan(sum(sunshine.values())), np.nan, parts["poa_global"])


def _position(hours: Floats, latitude: float, longitude: float) -> Any:
    seconds = np.round(hours * 3600).astype(np.int64).astype("datetime64[s]")
    times = need("pandas", "weather", "").DatetimeIndex(seconds.astype("datetime64[ns]"), tz="UTC")
    return pvlib().solarposition.get_solarposition(times, latitude, longitude)
