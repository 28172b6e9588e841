#pragma once

#include "verifier/curves.hpp"

namespace camfence::verifier {

// The edges of some polygons and lines, in columns along x.
class Edges {
 public:
  // Rows of x0, y0, x1, y1 and a label.
  explicit Edges(Span<double> rows);

  // For polygons that lie apart: 1 in one, -1 outside them all, and 0 on an edge. With a label, of
  // that polygon alone.
  int side(Vec p, Index only = kNone) const;
  // The edges whose boxes meet this one.
  std::vector<Index> near(const Bounds& box) const;

  std::vector<Curve> curves;
  std::vector<Index> label;

 private:
  std::size_t column(double x) const;

  std::vector<std::array<Vec, 2>> ends_;
  std::vector<std::vector<Index>> columns_;
  double west_ = 0, width_ = 1;
};

}  // namespace camfence::verifier
