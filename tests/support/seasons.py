"""Oracles for a season, which share no code with the planner or the verifier."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from scipy.optimize import linprog
from scipy.sparse import block_array, coo_array, eye_array

import camfence as cf


def sand_point():
    import pvlib

    return Path(pvlib.__file__).parent / "data" / "703165TY.csv"


def _flow_rows(graph):
    """Columns are the cameras' times, the arcs and the total. Rows balance each node."""
    count, arcs = len(graph), np.vstack([graph.edges, graph.edges[:, ::-1]])
    source, cameras = 2 * count, np.arange(count)
    tails = np.r_[cameras, arcs[:, 0] + count, [source] * len(graph.start), graph.end + count]
    heads = np.r_[cameras + count, arcs[:, 1], graph.start, [source + 1] * len(graph.end)]
    tails, heads = np.r_[tails, source + 1], np.r_[heads, source]
    columns = np.tile(np.arange(len(tails)), 2)
    return coo_array((np.repeat([-1.0, 1.0], len(tails)), (np.r_[tails, heads], columns)))


def _graph(network):
    """Each camera is one node, even where its footprint is in pieces, which only raises a bound."""
    shapes, site = network.footprints(), network.site
    west, south, east, north = site.bounds
    ends = (shapely.LineString([(x, south), (x, north)]) for x in (west, east))
    start, end = (np.flatnonzero(shapely.dwithin(shapes, side, 1e-6)) for side in ends)
    return cf.Graph(network.links, start, end, network.cameras.lifetime)


def two_flow_bound(network):
    """On a rectangle, half of whose time is dark: twice the flow that day and night both carry."""
    day, night = (_flow_rows(_graph(n)) for n in (network.replace(night_range=np.inf), network))
    count, sizes = len(network.cameras), (day.shape[1], night.shape[1])
    last = [coo_array(([1.0], ([0], [size - 1])), shape=(1, size)) for size in sizes]
    same = block_array([[day, None], [None, night], [last[0], -last[1]]])
    at_night = eye_array(count, sizes[1]).multiply(network.cameras.night_power[:, None])
    spent = block_array([[eye_array(count, sizes[0]), at_night]])
    gain = np.zeros(sum(sizes))
    gain[-1] = -2
    zeros = np.zeros(same.shape[0])
    return -linprog(gain, spent, network.cameras.lifetime, same, zeros, method="highs-ipm").fun


def window_bound(network, season):
    """The least factor on the panels at which full batteries and its sun carry every window."""
    cameras, total = network.cameras, np.append(0, np.cumsum(season.sun)) * season.step
    graph, steps = _graph(network), np.arange(1, len(season) + 1)
    dullest = np.array([(total[size:] - total[:-size]).min() for size in steps])

    def flow(sun):
        batteries = cameras.lifetime + sun * cameras.solar
        return cf.max_lifetime(cf.Graph(graph.edges, graph.start, graph.end, batteries))

    # The flow is concave in the sun, and in straight pieces, so this many of them are near exact.
    most = 1.0
    while flow(most) < season.duration:
        most *= 2
    suns = np.linspace(0, most, 257)
    needed = np.interp(steps * season.step, list(map(flow, suns)), suns)
    return float((needed[needed > 0] / dullest[needed > 0]).max())


def faults(network, plan):
    """Steps through a roster of a plan with no resumption, and yields each thing that is wrong."""
    season, cameras, events = plan.season, network.cameras, list(plan.events())
    shapes = {True: network.footprints(), False: network.replace(night_range=np.inf).footprints()}
    edges = season.step * np.arange(len(season) + 1)
    starts = [shift.start for shift in plan.shifts]
    moments = sorted({*(e.time for e in events), *edges[edges < plan.lifetime].tolist(), *starts})
    charge, is_on = cameras.lifetime.copy(), np.zeros(len(cameras), dtype=bool)
    is_flat, seen = np.zeros(len(cameras), dtype=bool), set()
    for start, end in pairwise(moments):
        while events and events[0].time <= start:
            is_on[events[0].camera] = events[0].awake
            del events[0]
        middle = (start + end) / 2
        if middle < 0:
            charge -= (end - start) * is_on * np.maximum(cameras.night_power, 1)
        else:
            step = min(int(middle / season.step), len(season) - 1)
            is_night = bool(season.night[step])
            draw = np.where(is_on, cameras.night_power if is_night else 1, plan.standby)
            charge += (end - start) * (cameras.solar * season.sun[step] - draw)
        charge = np.minimum(charge, cameras.lifetime)
        is_flat |= charge < -1e-7
        if (is_flat & is_on).any():
            yield "flat", start
        if middle >= 0 and end - start > 1e-9:
            serving = plan.awake_at(middle)
            if not is_on[serving].all():
                yield "asleep", start
            for barrier in plan.shifts[np.searchsorted(starts, middle) - 1].barriers:
                if (key := (is_night, barrier.tobytes())) not in seen:
                    seen.add(key)
                    if is_open(network, shapes[is_night][barrier]):
                        yield "open", start


def is_open(network, shapes):
    site, obstacles = network.site, network.obstacles
    solids = [] if obstacles is None else obstacles.shapes[obstacles.solid]
    margin = 0.02 + 0.75 * (network.resolution or 0)
    watched = shapely.union_all(shapely.buffer([*shapes, *solids], margin, quad_segs=2))
    free = shapely.get_parts(site.polygon.difference(watched))
    line = shapely.LinearRing if isinstance(site, cf.Ring) else shapely.LineString
    entry, exit = (shapely.dwithin(free, line(side), 1e-6) for side in (site.entry, site.exit))
    return bool((entry & exit).any())
