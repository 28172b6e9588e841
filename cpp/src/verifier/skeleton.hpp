// The edges of the arrangement of a site, its solids and some footprints.
//
// Terms. A *cut* is a place on a curve where it ends or another crosses it. A *strand* runs along a
// curve from one cut to the next. A camera *covers* a strand that runs within its footprint, and
// not merely along its outline. An *island* is a set of curves that cross each other, and no other.
//
// *Ties* are extra lines across the site that join all the islands, so the boundary of every face
// is connected. An intruder who can reach a face can then reach its strands along strands that are
// not covered, and no face need ever be built.
//
// Rounding errs towards the intruder: cuts that nearly coincide are one vertex, and a strand in
// doubt is not covered, unless it continues a covered one and the footprint cuts neither.
#pragma once

#include <utility>

#include "verifier/scene.hpp"

namespace camfence::verifier {

struct Skeleton {
  // The strands from one cut up to another.
  using Run = std::pair<Index, Index>;

  Skeleton() = default;
  Skeleton(const Scene& scene, const std::vector<Index>& cameras, std::size_t most_cuts,
           const Control& control);

  // False if the curves were too crowded, or did not hang together. Nothing else is then valid.
  bool is_whole = false;
  // Those of the site, of the solids, of each camera in turn, and the ties.
  std::vector<Curve> curves;
  // Where the curves of each camera begin, and then where the ties do.
  std::vector<Index> first_curve;
  // Where the cuts of each curve begin. Strand i runs from cut i to cut i + 1.
  std::vector<Index> first_cut;
  // For each cut: its parameter, and the next in the cycle of cuts at the same vertex.
  std::vector<double> parameter;
  std::vector<Index> next;
  // 1 for a strand that is off the site, in a solid or of no length, and after a curve's last cut.
  std::vector<Index> closed;
  // What each camera covers.
  std::vector<std::vector<Run>> covered;
};

}  // namespace camfence::verifier
