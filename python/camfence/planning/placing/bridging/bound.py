"""A count that no placement can beat.

Any placement that meets the goal carries a flow of k times the goal, in which no camera carries
more than its lifetime or the goal. Between two old pieces, a barrier hops over new cameras, and
each hop joins two points of the site no more than a span apart. So the flow's cost, over what one
new camera carries, is at most the count, however many barriers a camera serves or footprints it
touches.

- A hop may cut a corner or cross to another lane. So the bound's gaps run on the site widened by
  every such chord.
- Every cut holds the demand, and still does once all amounts are rounded up to whole batteries, or
  whole goals. Each rounding gives a bound, and the best is kept.
- On a ring, the camera astride the seam is not counted.
- On terrain the span allows for the whole range, and ends and solids reach a step further. Among
  obstacles it ignores the position error, which a wall can cut short.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from camfence._arrays import Floats
from camfence._tolerances import LINK_GAP, LONG_SUM_ROUNDING
from camfence.footprints.loops import polygons_in
from camfence.model.sites import Ring
from camfence.planning.placing.bridging.contraction import capacities, groups
from camfence.planning.placing.bridging.graph import GapGraph
from camfence.planning.placing.bridging.ground import END, NOBODY, Ground, Pieces, Sector
from camfence.planning.placing.bridging.transport import whole_units
from camfence.planning.placing.bridging.ways import Ways
from camfence.planning.placing.problem import Problem

_RADII = (0.6, 0.9, 1.5, 3.0)
"""In spans: the discs that are rolled round the site. Large ones suit gentle bends."""

MANY_AMOUNTS = 128
"""With more capacities than this, a large flow is solved in as many steps of a barrier's time."""


def widest_span(problem: Problem) -> float:
    """No two points of a new camera's footprint are further apart, wherever it stands."""
    network = problem.network
    sector = Sector.of(problem, is_flat=network.terrain is None)
    exact = sector._replace(error=0).span
    # No camera truly stands within an obstacle, so beside one the error costs it less.
    if network.obstacles is not None and len(network.obstacles):
        return exact
    return min(exact, sector.span + (network.resolution or 0))


def lower_bound(problem: Problem, pieces: Pieces) -> int:
    goal, each = problem.goal, problem.capacity
    slack = 2 * pieces.sag + LINK_GAP
    span = widest_span(problem) + 2 * slack
    ground = _relaxed(problem, pieces, span)
    if ground is None:
        return 0
    gaps, is_ring = ground.gaps(span, slack), ground.seam is not None
    if len(ground.shapes) == 2 and is_ring:
        spans, barriers = (gaps.along()[END] - slack) / span, whole_units(goal.demand, each)
        return int(
            max(whole_units(goal.demand * math.ceil(spans), each), np.ceil(barriers * spans))
        )

    def cost_of(ways: Ways) -> Floats:
        # A camera astride the seam must count once, so the last one on a ring is free.
        free = (ways.ends == END).any(axis=1) & is_ring
        costs: Floats = np.maximum(np.ceil((ways.lengths() - slack) / span) - free, 0)
        return costs

    group = groups(problem, ground, gaps.along(), span)
    graph, capacity = GapGraph(gaps, span, group, cost_of), capacities(problem, ground, group)
    finite, time = np.unique(capacity[capacity < np.inf]), goal.demand / goal.k
    amounts = np.append(finite, [each, goal.demand])
    units = [each] if is_uniform(amounts, each) else list(dict.fromkeys([each, time, 0]))
    best = 0
    for unit in units:
        # Every cut holds the demand, so it does too once both are rounded up to whole units.
        step = unit or (time / MANY_AMOUNTS if len(finite) > MANY_AMOUNTS else 0)
        room, (carried, demand) = capacity, amounts[-2:]
        if step:
            room, (carried, demand) = whole_units(room, step), whole_units(amounts[-2:], step)
        flow = graph.cheapest(
            room, demand, lambda: problem.report("bounding the count"), discount=is_ring
        )
        if flow is not None:
            best = max(best, int(whole_units(np.abs(flow.along_gaps) @ graph.costs, carried)))
    return best


def is_uniform(amounts: Floats, unit: float) -> bool:
    """Whether all are whole multiples of the unit, so that a flow of least cost wastes nothing."""
    return bool(
        np.allclose(amounts, whole_units(amounts, unit) * unit, rtol=LONG_SUM_ROUNDING, atol=0)
    )


def _relaxed(problem: Problem, pieces: Pieces, span: float) -> Ground | None:
    """Ground that holds every chord of a footprint. None if those can close a ring's inside."""
    site, step = problem.network.site, problem.network.resolution
    area: Any = _with_chords(site.polygon, span)
    if step:  # on terrain, a lattice point one step from an end or a solid touches it
        area = area.union(site.polygon.buffer(1.1 * step, join_style="mitre"))
        shapes, solid = pieces.shapes.copy(), pieces.owner == NOBODY
        shapes[solid] = shapely.buffer(shapes[solid], 1.01 * step)
        pieces = pieces._replace(shapes=shapes)
    if isinstance(site, Ring):
        inside = shapely.Polygon(site.polygon.interiors[0])
        holes = [shapely.Polygon(hole) for hole in area.interiors]
        holes = [hole for hole in holes if inside.contains(hole.representative_point())]
        if not holes:
            return None
        area = shapely.Polygon(area.exterior, [max(holes, key=lambda hole: hole.area).exterior])
    ground = Ground.of(problem, area, pieces)
    if step and ground.seam is None:
        ground.shapes[:2] = shapely.buffer(ground.shapes[:2], 1.01 * step)
    return ground


def _with_chords(site: shapely.Polygon, span: float) -> shapely.Polygon:
    """The site, and at least every segment up to `span` long whose ends are in it.

    Such a segment enters a disc that misses the site by no more than its sagitta.
    """
    area: Any = site.convex_hull
    if area.area - site.area <= LONG_SUM_ROUNDING * site.area:
        return shapely.Polygon(area)
    for radius in span * np.array(_RADII):
        # Buffers cut their arcs short and smooth their input, by under 1% of the distance each.
        grown = site.buffer(radius * 1.005, quad_segs=8)
        area = area.intersection(grown.buffer(-0.99 * math.sqrt(radius**2 - span**2 / 4)))
    detail = span / 200
    area = area.simplify(detail).buffer(1.1 * detail, join_style="mitre").union(site)
    largest: shapely.Polygon = max(polygons_in(area)[0], key=lambda part: part.area)
    return largest
