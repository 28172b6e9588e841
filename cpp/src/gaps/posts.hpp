// Where cameras stand, so that new ones can keep a spacing from them.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "camfence/site.hpp"

namespace camfence::gaps {

// They are kept in square cells as wide as the spacing.
class Posts {
 public:
  explicit Posts(double spacing = 0) : spacing_(spacing) {}

  double spacing() const { return spacing_; }
  void add(Point p) {
    if (spacing_ > 0) cells_.emplace(cell(p), p);
  }
  bool leave_room_at(Point p) const {
    if (cells_.empty()) return true;
    const auto [column, row] = cell(p);
    for (const double near : {column - 1, column, column + 1}) {
      const auto first = cells_.lower_bound({near, row - 1});
      const auto past = cells_.upper_bound({near, row + 1});
      const auto is_close = [&](const auto& post) { return norm(post.second - p) < spacing_; };
      if (std::any_of(first, past, is_close)) return false;
    }
    return true;
  }

 private:
  using Cell = std::pair<double, double>;
  Cell cell(Point p) const { return {std::floor(p.x / spacing_), std::floor(p.y / spacing_)}; }

  double spacing_;
  std::multimap<Cell, Point> cells_;
};

}  // namespace camfence::gaps
