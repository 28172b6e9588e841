"""The table of ratios, and the chart, from the times of one run."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple


class Time(NamedTuple):
    seconds: float
    cut_off: bool

    def __str__(self) -> str:
        return f"{'>' * self.cut_off}{self.seconds * 1e3:,.{0 if self.seconds > 0.1 else 2}f}"


Times = dict[str, dict[str, Time]]
"""By case, then by contender. A case is named "family workload lifetimes"."""

VALUE, SCHEDULE, FLOOR, PYTHON = (
    "camfence value",
    "camfence schedule",
    "camfence floor",
    "camfence in Python",
)
PEERS = ("thinhpf", "OR-Tools", "igraph", "PyMaxflow", "SciPy", "NetworkX")
VERIFIED = ("long", "surveyed", "town", "surveyed town", "hills", "surveyed hills")
FAMILIES = ("sectors", "discs", "k-d", "shaped")

# What is compared, then the case and contender above the line and those below it.
PAIRS = [
    ("pure Python / value, small", "tiny small mixed", PYTHON, "tiny small mixed", VALUE),
    ("OR-Tools / schedule, 50 cameras", "tiny 50 mixed", "OR-Tools", "tiny 50 mixed", SCHEDULE),
    ("shapely / network, long", "cameras long", "shapely", "cameras long", "network"),
    (
        "shapely and thinhpf / schedule, long",
        "cameras long",
        "shapely and thinhpf",
        "cameras long",
        "k=1",
    ),
    ("k=3 / k=1 from cameras, long", "cameras long", "k=3", "cameras long", "k=1"),
    (
        "k=3 / k=1 from arrays, long",
        "sectors long mixed",
        "camfence k=3",
        "sectors long mixed",
        SCHEDULE,
    ),
    *(
        (f"breach-free / optimal, {case[12:]}", case, "breach-free", case, "optimal")
        for case in ("breach-free long mixed", "breach-free long real", "breach-free dense mixed")
    ),
    (
        "standby and handover / plain, long",
        "power long",
        "standby and handover",
        "power long",
        "plain",
    ),
    ("winter / small for each of its hours", "season", "winter", "season", "small each hour"),
    ("winter, ten times the length / once", "season", "10 lengths", "season", "winter"),
    ("winter, ten times the season / once", "season", "10 seasons", "season", "winter"),
    *(
        (
            f"a run of {who} / planning, small",
            "simulating",
            f"{who}, small",
            "simulating",
            "planning",
        )
        for who in ("roster", "central", "distributed")
    ),
    *(
        (
            f"a run of {who}, ten times the length / once",
            "simulating",
            f"{who}, 10 lengths",
            "simulating",
            f"{who}, 1 length",
        )
        for who in ("roster", "central", "distributed")
    ),
    ("surveyed / long from cameras", "cameras surveyed", "k=1", "cameras long", "k=1"),
    ("long with a speed / without", "cameras long", "walker", "cameras long", "k=1"),
    ("town / long from cameras", "cameras town", "k=1", "cameras long", "k=1"),
    (
        "shapely's shadows and links / schedule, town",
        "cameras town",
        "shapely",
        "cameras town",
        "k=1",
    ),
    ("million / long from cameras", "cameras million", "k=1", "cameras long", "k=1"),
    *(
        (
            f"verifying {who} / planning breach-free, {case[7:]}",
            case,
            who,
            case,
            "planning breach-free",
        )
        for case in (f"verify {name}" for name in VERIFIED)
        for who in ("plain", "breach-free")
    ),
    *(
        (f"million / long, verifying {who}", "verify million", who, "verify long", who)
        for who in ("plain", "breach-free")
    ),
    ("solving again / replanning, long", "replan long", "again", "replan long", "mended"),
    ("solving again / replanning, thin", "replan thin", "again", "replan thin", "mended"),
    ("placing on a tenth / planning, long", "place long", "a tenth", "place long", "planning all"),
    ("placing on 20 km / on 2 km", "place long", "a tenth", "place long", "a tenth of 2 km"),
    ("aiming / planning, small", "aim small", "aiming", "aim small", "planning"),
    *(
        (f"aiming at 95% / with no goal, seed {case[-1]}", case, "95% of that", case, "no goal")
        for case in (f"aim with a goal, seed {seed}" for seed in (1, 2, 3))
    ),
    ("aiming on 3 km / on 300 m", "aim small", "ten times as long", "aim small", "aiming"),
    ("one thread / two threads", "threads", "one", "threads", "two"),
    ("import camfence / import numpy", "import", "camfence", "import", "numpy"),
]


def fastest_peer(
    times: dict[str, Time], prefix: str | tuple[str, ...] = PEERS
) -> tuple[str, float]:
    seconds = {who: time.seconds for who, time in times.items() if who.startswith(prefix)}
    return min(seconds.items(), key=lambda item: item[1], default=("", math.inf))


def report(times: Times) -> Iterator[str]:
    for family in (*FAMILIES, "tiny"):
        yield from _family(times, family)
    yield from _summary(times, "all discs", ("discs", "k-d"))
    yield from _summary(times, "all large graphs", FAMILIES)
    for case, real in times.items():
        mixed = times.get(case.replace(" real", " mixed"), {})
        if case.endswith(" real") and {VALUE, SCHEDULE} <= real.keys() & mixed.keys():
            value, whole = (real[who].seconds / mixed[who].seconds for who in (VALUE, SCHEDULE))
            yield f"real / mixed, {case[:-5]}: value {value:.2f}, schedule {whole:.2f}"
    for title, top_case, top, low_case, low in PAIRS:
        above, below = times.get(top_case, {}).get(top), times.get(low_case, {}).get(low)
        if above and below:
            yield f"{title}: {above} / {below} ms = {above.seconds / below.seconds:.2f}"


def _raced(times: Times, family: str) -> dict[str, dict[str, Time]]:
    return {
        case.removeprefix(family).strip(): row
        for case, row in times.items()
        if case.startswith(family) and {VALUE, SCHEDULE} <= row.keys() and fastest_peer(row)[0]
    }


def _leads(row: dict[str, Time]) -> list[float]:
    return [fastest_peer(row)[1] / row[who].seconds for who in (VALUE, SCHEDULE)]


def _summary(times: Times, title: str, families: tuple[str, ...]) -> Iterator[str]:
    leads = {f"{f} {case}": _leads(row) for f in families for case, row in _raced(times, f).items()}
    for column, what in enumerate(("value", "schedule") if leads else ()):
        mean = geometric_mean(lead[column] for lead in leads.values())
        least, case = min((lead[column], case) for case, lead in leads.items())
        yield f"{title}, {what}: geometric mean {mean:.1f}, least {least:.1f} on {case}"


def _family(times: Times, family: str) -> Iterator[str]:
    leads = []
    for case, row in _raced(times, family).items():
        if not leads:
            titles = "floor", "value", "schedule", *PEERS, "x value", "x schedule"
            yield f"{family + ' (ms)':20}" + "".join(f"{title:>11}" for title in titles)
        leads.append(_leads(row))
        shown = FLOOR, VALUE, SCHEDULE, *(fastest_peer(row, peer)[0] for peer in PEERS)
        cells = [str(row.get(who, "")) for who in shown] + [f"{lead:.1f}" for lead in leads[-1]]
        yield f"{case:20}" + "".join(f"{cell:>11}" for cell in cells)
    if leads:
        means = (f"{geometric_mean(column):>11.1f}" for column in zip(*leads, strict=True))
        yield f"{'geometric mean':{20 + 11 * (3 + len(PEERS))}}" + "".join(means) + "\n"


def chart(times: Times, path: Path) -> None:
    from matplotlib.figure import Figure

    rows = {f"{f}: {case}": row for f in FAMILIES for case, row in _raced(times, f).items()}
    figure = Figure(figsize=(8, 1.3 + 0.25 * len(rows)), layout="constrained")
    axes = figure.subplots()
    marks = [
        ("floor", FLOOR, "|", "0.4"),
        ("camfence, value", VALUE, "o", "#0072b2"),
        ("camfence, whole schedule", SCHEDULE, "s", "#56b4e9"),
        ("fastest peer, value", PEERS, "D", "#d55e00"),
    ]
    for label, who, marker, colour in marks:
        milliseconds = [1e3 * fastest_peer(row, who)[1] for row in rows.values()]
        axes.plot(milliseconds, list(rows), marker, color=colour, label=label)
    axes.set(xscale="log", xlabel="milliseconds from index arrays (less is better)")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.invert_yaxis()
    axes.grid(color="0.92", which="both")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=100)
