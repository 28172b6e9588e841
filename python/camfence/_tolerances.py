"""Every tolerance of the Python code, with its reason. cpp/src/tolerances.hpp has the core's.

The lengths are metres, and serve two promises on flat ground: no link spans a gap over 1 mm, and
none is missed where footprints share a disc of 5 cm.
"""

# The planner's geometry

HALF_SEAM = 1e-4
"""Half the gap between the ends of a ring cut open: far above rounding, and well under 1 mm."""

SEAM_TRIM = 1e-3
"""The share of a seam's length that is left off at the exit, to see whether the rest is clear."""

SWEEP_SAG = 0.02
"""How far an outline may cut inside an arc. Footprints that share a 5 cm disc still meet."""

FINE_SWEEP_SAG = 5e-5
"""About as much as the core grows each outline, so that arcs which only touch still meet."""

POLYGON_SAG = 0.02
"""For the outer arcs of footprints that are linked as polygons. The test for a link bends each
chord back to within a 256th of this, under 0.1 mm."""

POLYGON_LOSS = 0.03
"""The most by which a footprint's polygon lies inside it: an arc's sag, and the centimetre by which
a shadow's round corner stands out."""

LEAST_INNER_RADIUS = 1e-9
"""A smaller one is the rounding of 0, as for a camera that looks straight down or is level with
the chin. An error in position would widen it to a hole."""

SOLID_GROWTH = 1e-4
"""Solids grow by this, to give a wall an area, and to overlap footprints that stop at their face.
Two that it joins were 0.2 mm apart at most."""

ON_OUTLINE = 1e-3
"""A camera this near an outline is on it: ten times the rounding of a position in a saved file."""

STAND_OFF = 0.01
"""How far outside its wall a camera hangs: less than any real lens, and clear of `ON_OUTLINE`."""

GATE_CLEARANCE = 4e-4
"""From the site to the tips of a sweep's gates. Grown outlines stay within 0.25 mm of the site."""

FOOTPRINT_SAG = 5e-4
"""For the arcs of `Network.footprints`: two that touch are drawn no more than 1 mm apart."""

ON_SIDE = 1e-5
"""Clipping moves a vertex off a side by rounding; this close, it is still on the side."""

HAIRLINE = 5e-7
"""Clipped footprints grow by this before they are subtracted from the site, lest rounding leave a
way along its sides. Twice this is under the least gap that the core counts."""

FINEST_RESOLUTION = 1e-3
"""On a finer lattice, the core's allowance for rounding would not be negligible."""

# The verifier's geometry. It errs outwards, so it accepts whatever the planner may rightly claim.

VERIFIER_MARGIN = 6.5e-4
"""Every footprint is grown by this, so that contact to 0.6 mm counts whatever the rounding."""

VERIFIER_SAG = 7e-4
"""How much further an arc's polygon may stand out. Two margins and two sags stay under 3 mm."""

VERIFIER_INSET = 0.06
"""To refute a claim, footprints shrink by this: two that still meet share a disc of over 5 cm."""

VERIFIER_SEAL = 1e-7
"""Obstacles grow by this, so that no line of sight passes between two that abut."""

VERIFIER_CLEARANCE = 2e-6
"""How near an obstacle a camera may stand: well clear of the seal, and twice the planner's."""

VERIFIER_SIGHT_SLACK = 1e-6
"""By how much a line of sight may miss a limit: ten times what the planner allows itself."""

VERIFIER_LEVEL = 1e-9
"""Heights that differ by less are level: the chin's is a difference, and so is rounded."""

VERIFIER_DEPTH = 1e-6
"""A sector whose radii are out of order by less is an arc, and is drawn this deep."""

VERIFIER_LEAST_MARGIN = 1e-5
"""An outer arc grows by this even with no margin, so that a sector of no depth has an area."""

VERIFIER_ANGLE = 1e-6
"""Radians. A corner that turns by less is straight, and a sector that lacks less is whole."""

VERIFIER_SLIVER = 1e-10
"""A corner this near the line of its neighbours is left over from an overlay, and is dropped."""

HIDING_PLACE = 1e-4
"""The finest precision to which the middle of a place to wait is sought."""

TILE_OVERLAP = 0.01
"""Tiles overlap by far more than rounding, so that ground on both sides of a border overlaps."""

# Exposure

EXPOSURE_SAG = 2e-3
"""For a first look at each shift. It only rules shifts out, so it costs time and no accuracy."""

EXPOSURE_SEAL = 3e-5
"""Among obstacles, unseen ground shrinks by this, to close the hairline between two shadows of a
thin wall. Open ground grows by as much, which leaves a solid wall most of its `SOLID_GROWTH`."""

EXPOSURE_STEP = 1e-6
"""A way must be shorter by this to replace another."""

NO_EXPOSURE = 1e-3
"""Less than this is within the precision of a link, so no thinner place is sought."""

# Gaps that new cameras bridge

LINK_GAP = 1e-3
"""The widest gap that a link may span. A bound on the count takes it for none."""

GAP_SEAM = 2e-6
"""Half the slit along which a ring's shapes are cut: above the rounding of any coordinate."""

GAP_TOUCH = 1e-5
"""Shapes this near need no camera between them. The halves of one that the seam cuts are nearer."""

GROUND_GROWTH = 2e-4
"""How far a gap may leave the site: more than an outline does, and far less than a margin."""

WHOLE_COUNT = 1e-3
"""A chain's cost may exceed its count of cameras by the tiny costs of its free steps."""

# Files

FRAME_DISTORTION = 1e-3
"""The share by which a frame may stretch distances on the site: 3 cm in a range of 30 m."""

SAME_POINT = 1e-6
"""Points of a file that are this near are one: any projection rounds by less."""

SAME_UNIT = 1e-5
"""Units whose sizes differ by this share are one. The two kinds of foot differ by 2e-6."""

SAVED_WITHIN = 1e-9
"""The share by which a number may change on being saved as text, perhaps by another program."""

SAVED_HEADING = 1e-4
"""Degrees. Saving and reading a heading moves it by less."""

DIGEST_WITHIN = 1e-7
"""The share by which sums over the same obstacles may differ, after another projection."""

MAP_SAG = 0.02
"""By how much a footprint in a saved map may differ from the one that was planned on."""

MAP_AFFINE = 5e-9
"""Degrees, about 0.5 mm. An affine map that errs by less over a shape replaces the projection."""

# Time. Each is relative, since the unit of time is the user's.

SEASON_OVERDRAFT = 1e-11
"""Of a battery and all that its camera could draw: the error of following it through a season."""

OVERDRAFT = 1e-12
"""The share of a lifetime by which rounding in the durations may overdraw it."""

OPTIMAL_WITHIN = 1e-9
"""A lifetime this close to its bound, relatively, differs from it by rounding alone."""

REFUTED_BY = 1e-6
"""A bound is false once a schedule beats it by this share: more than any solver's tolerance."""

EMPTY_WITHIN = 1e-9
"""What a charge leaves of a battery is rounding error, if it is this small beside the charge."""

TIME_ROUNDING = 1e-12
"""Beside a schedule's lifetime, a time this small is the error of some thousand roundings."""

SAME_TIME = TIME_ROUNDING / 4
"""Two moments this near, relatively, are one. The rest of the verifier's allowance is left to the
methods. The core's `kSameTime` is the same."""

SAME_INSTANT = 10 * TIME_ROUNDING
"""Likewise in a simulation, which must not fault a plan that the verifier passes. The core's
`kSameInstant` is the same."""

# Arithmetic

SUM_ROUNDING = 1e-13
"""Short sums that are equal on paper differ by less than this, whichever way they were rounded."""

LONG_SUM_ROUNDING = 1e-12
"""The same for sums of some thousand terms, such as flows and areas."""

QUOTIENT_ROUNDING = 1e-14
"""A quotient that is whole on paper falls short by less than this share."""

NOT_ZERO = 1e-9
"""Keeps a length, an angle or an area above 0, and is far below any real one."""

SOLVER_SLACK = 1e-6
"""By how much HiGHS lets a whole number or a constraint be missed."""

REDUCED_COST = 1e-7
"""A shift must gain this much to join the restricted master: HiGHS's dual feasibility tolerance."""

SOLVER_RANGE = 1e12
"""A solver cannot resolve batteries that differ from the schedule's lifetime by a larger factor."""

# Headings, in degrees

SAME_ANGLE = 1e-9
"""Headings that differ by less differ by rounding."""

LEAST_TURN = 1e-2
"""New headings are rounded to this, so a smaller turn is none."""

AIM_CLEARANCE = 0.005
"""Degrees that `aim` leaves unused on each side of a new view, so that no link is a mere sliver."""
