"""Units of length, angle, time, speed and electricity, as people write them."""

from __future__ import annotations

import math

from camfence._messages import option
from camfence.io.words import vocabulary
from camfence.model.clock import SECONDS


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


LENGTHS = _spellings(
    {
        "m metre metres meter meters mtr mtrs metros metri": 1.0,
        "cm cms centimetre centimetres centimeter centimeters zentimeter": 0.01,
        "mm millimetre millimeter millimetres millimeters": 0.001,
        "km kilometre kilometer kilometres kilometers": 1000.0,
        "ft foot feet fuss pieds pies ' \u2032 \u2019": 0.3048,
        "ftus usft": 1200 / 3937,
        'in inch inches " \u2033': 0.0254,
        "yd yds yard yards": 0.9144,
        "mi mile miles": 1609.344,
    }
)
ANGLES = _spellings(
    {
        "deg degs degree degrees grados gradi degres graden dd ° º ˚": 1.0,
        "rad radian radians": 180 / math.pi,
        "gon gons gradians": 0.9,
    }
)
DELAYS = _spellings(
    {
        "s sec secs second seconds": 1.0,
        "ms msec msecs millisecond milliseconds": 0.001,
        "min mins minute minutes": 60.0,
    }
)
SPEEDS = _spellings(
    {
        "m/s mps": 1.0,
        "km/h km/hr kmh kph kmph": 1 / 3.6,
        "mph mi/h": 0.44704,
        "ft/s": 0.3048,
        "kn kt kts knot knots": 1852 / 3600,
    }
)
WATTS = _spellings({"w watt watts wp": 1.0, "mw": 0.001})
WATT_HOURS = _spellings({"wh": 1.0, "kwh": 1000.0, "mwh": 0.001})
AMP_HOURS = _spellings({"ah": 1.0, "mah": 0.001})
VOLTS = _spellings({"v volt volts vdc": 1.0, "mv": 0.001})
PIXELS = _spellings({"px pixel pixels": 1.0})
PERCENT = vocabulary("% percent percentage pct perc prozent pourcentage porcentaje soc")
FOREIGN = PERCENT | vocabulary("mah ah wh v volt volts voltage mil mils asl masl msl amsl")
"""Units that no length, angle or time converts from."""

TIMES = {
    word: words.split()[0]
    for words in (
        "seconds second s sec secs",
        "minutes minute min mins",
        "hours hour h hr hrs std stunden heures horas ore uren",
        "days day d tag tage tagen jour jours dia dias giorni dagen",
        "weeks week w wk wks woche wochen semaine semaines semana semanas",
        "months month mo mos mths monate mois meses",
        "years year y yr yrs jahre ans anos",
    )
    for word in words.split()
}
"""Each spelling's full name. Months and years have no fixed length, so are never converted."""


def time_unit_name(given: str) -> str:
    if (name := TIMES.get(str(given).lower())) is None:
        raise ValueError(
            f"{option('time_unit', str(given))} is unknown; use {', '.join(SECONDS)}, "
            "months or years"
        )
    return name
