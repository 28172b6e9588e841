"""Headings in a site's frame, as bearings from true and from magnetic north."""

from __future__ import annotations

import calendar
from datetime import date
from typing import NamedTuple

import numpy as np

from camfence._arrays import Floats
from camfence._host import need
from camfence._messages import Caution
from camfence.io.geo import crs as frames
from camfence.model.cameras import Cameras

_PLACES = 2
"""Posts within a hundredth of a degree, about a kilometre, share one declination."""
_STRETCH = 5
"""Years beyond its span for which a model is still used, with a caution. Its drift is linear."""


class Compass(NamedTuple):
    declination: Floats
    """Degrees by which magnetic north lies east of true north; NaN where a compass is no use."""
    source: str
    """The model and the day, in words."""
    cautions: list[str]

    @classmethod
    def at(cls, degrees: Floats, day: date) -> Compass:
        """At some longitudes and latitudes, by the World Magnetic Model.

        It is taken at sea level: a mountain's height changes it by hundredths of a degree.
        """
        pygeomag = need("pygeomag", "geo", "a magnetic bearing")
        year = day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))
        model = pygeomag.GeoMag()
        if year < model.life_span[0]:
            model = pygeomag.GeoMag(base_year=max(day.year, 2010))
        (first, last), name = model.life_span, model.model
        source, cautions = f"{name} on {day.isoformat()}", list[str]()
        covers = f"the magnetic model {name} covers {first:.0f} to {last - 1:.0f}"
        if not first - _STRETCH <= year <= last + _STRETCH:
            why = Caution(f"{covers}, so there are no magnetic bearings; upgrade pygeomag")
            return cls(np.full(len(degrees), np.nan), source, [why])
        if not first <= year <= last:
            cautions.append(Caution(f"{covers}, so magnetic bearings may be a degree off"))
        places, which = np.unique(degrees.round(_PLACES), axis=0, return_inverse=True)
        fields = [
            model.calculate(latitude, longitude, 0, year, allow_date_outside_lifespan=True)
            for longitude, latitude in places.tolist()
        ]
        if any(field.in_blackout_zone or field.in_caution_zone for field in fields):
            cautions.append(Caution("a compass is unreliable this near a magnetic pole"))
        found = np.array([np.nan if field.in_blackout_zone else field.d for field in fields])
        return cls(found[which.ravel()], source, cautions)


def on_the_globe(cameras: Cameras, frame: str) -> tuple[Floats, Floats]:
    """Each camera's longitude and latitude, and its heading from true north."""
    points = np.column_stack([cameras.x, cameras.y])
    if not len(points):
        return points, cameras.heading
    headings = frames.convert_headings(points, cameras.heading, frame, frames.DEGREES)
    return frames.convert(points, frame, frames.DEGREES), headings
