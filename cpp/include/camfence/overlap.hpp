// Footprints on flat ground: which of them meet within a site.
//
// A footprint is a closed annular sector, and every test is made on its true arcs. Footprints that
// come within a few micrometres of each other count as meeting; rounding stays well below that for
// coordinates up to 1e9.
//
// The search takes O(cameras + pairs whose bounding boxes nearly meet) time.
//
// Pairs of footprints are sifted by bounding octagons, then by inscribed discs and polygons,
// without a branch. Only the few that remain meet the exact test.
#pragma once

#include "camfence/coverage.hpp"
#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Columns of equal length. Angles are degrees, and headings run clockwise from north. A camera
// whose inner radius is not below its outer one sees nothing. A value that is not finite, or a fov
// outside 0 to 360, throws std::invalid_argument.
struct Footprints {
  Span<double> x, y, heading, fov, inner, outer;
};

// The site must be a strip, or a ring cut open. Pieces are numbered along the site's longer axis.
Coverage find_overlaps(const Site& site, const Footprints& footprints,
                       const CoverageOptions& options = {}, const Control& control = {});

// Arcs become polylines that stray up to `tolerance` metres into the footprint.
Outlines trace_outlines(const Site& site, const Footprints& footprints, double tolerance,
                        const Control& control = {});

}  // namespace camfence
