// A footprint is a union of patches.
#pragma once

#include "verifier/blot.hpp"

namespace camfence::verifier {

// Closed rings, end to end. Each repeats its first corner.
struct Rings {
  std::vector<Vec> corners;
  // Where each ring ends among the corners.
  std::vector<std::int64_t> ends;

  // Closes the ring that the last corners began.
  void close() {
    corners.push_back(Vec(corners[ends.empty() ? 0 : ends.back()]));
    ends.push_back(static_cast<std::int64_t>(corners.size()));
  }
};

// A slice grown by the margin, or else polygons that were drawn with a margin of their own.
class Patch {
 public:
  // A slice of the camera at `centre`. It must fit.
  Patch(Vec centre, const Slice& slice);
  explicit Patch(const Rings& rings);

  // False for a slice so thin, or so near its camera, that a patch would not hold all of it.
  static bool fits(const Slice& slice);

  bool holds(Vec p, double depth = kDeep) const {
    if (plane_count_ == 0) return rings_hold(p, depth);
    p = p - centre_;
    for (int i = 0; i < plane_count_; ++i) {
      if (planes_[i].depth(p) < depth) return false;
    }
    for (const auto& [centre, radius] : holes_) {
      if (radius > 0 && norm(p - centre) < radius + depth) return false;
    }
    return norm(p) <= outer_ - depth;
  }

  Outline outline;

 private:
  struct Disc {
    Vec centre;
    double radius = 0;
  };

  bool rings_hold(Vec p, double depth) const;
  void hold(Vec inwards, double least, double margin = kMargin);
  void follow(const Limit& limit, Vec first, Vec last, bool is_outer);
  void draw_outline(Vec ahead);

  // A slice keeps within some half-planes and a circle round the camera, and out of some discs.
  Vec centre_;
  double outer_ = 0;
  std::array<HalfPlane, 5> planes_;
  int plane_count_ = 0;
  // The one round the camera, and those whose arcs are the inner and the outer limit.
  std::array<Disc, 3> holes_;
  // Of rings, the far end of each edge, exactly as the next edge has it.
  std::vector<Vec> ends_;
};

}  // namespace camfence::verifier
