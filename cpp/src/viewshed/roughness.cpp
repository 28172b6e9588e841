#include "roughness.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr double kMostEntries = 4e6;

// Squares are numbered by their north-west centre, so the outer half cells are in square -1.
int square_at(double place) { return static_cast<int>(std::max(place, -1.0) + 1) - 1; }

double roughness_of(const Surface& surface, int i, int j, Point per_metre, Point tilt) {
  const double nw = surface.cell(i, j), ne = surface.cell(i + 1, j);
  const double sw = surface.cell(i, j + 1), se = surface.cell(i + 1, j + 1);
  if (std::isnan(nw + ne + sw + se)) return Box::kFar;
  const auto stray = [](double one, double other, double scale, double plane) {
    return std::max(std::abs(one * scale - plane), std::abs(other * scale - plane));
  };
  return norm(
      {stray(ne - nw, se - sw, per_metre.x, tilt.x), stray(nw - sw, ne - se, per_metre.y, tilt.y)});
}

}  // namespace

Roughness::Roughness(const Surface& surface, const Box& box, Point tilt, const Control& control)
    : per_metre_{1 / surface.cell_size().x, 1 / surface.cell_size().y} {
  const Box& grid = surface.bounds();
  const GridPoint first =
      surface.at({std::max(box.low.x, grid.low.x), std::min(box.high.y, grid.high.y)});
  const GridPoint last =
      surface.at({std::min(box.high.x, grid.high.x), std::max(box.low.y, grid.low.y)});
  first_column_ = square_at(first.u), last_column_ = square_at(last.u);
  first_row_ = square_at(first.v), last_row_ = square_at(last.v);
  const int across = last_column_ - first_column_, down = last_row_ - first_row_;
  while (((across >> shift_) + 1.0) * ((down >> shift_) + 1.0) > kMostEntries) ++shift_;

  // Each entry is the greatest of a block of finer values.
  const auto add_level = [&](int columns, int rows, int shift, auto&& finer) {
    Level level{((columns - 1) >> shift) + 1, ((rows - 1) >> shift) + 1, {}};
    level.values.resize(static_cast<std::size_t>(level.columns) * level.rows);
    for (int j = 0; j < rows; ++j) {
      if (j % 64 == 63) control.poll();
      float* row = level.values.data() + static_cast<std::size_t>(j >> shift) * level.columns;
      for (int i = 0; i < columns; ++i) row[i >> shift] = std::max(row[i >> shift], finer(i, j));
    }
    levels_.push_back(std::move(level));
  };
  add_level(across + 1, down + 1, shift_, [&](int i, int j) {
    const double value = roughness_of(surface, first_column_ + i, first_row_ + j, per_metre_, tilt);
    return static_cast<float>(value * kPastFloatRounding);
  });
  while (levels_.back().values.size() > 1) {
    const Level& finer = levels_.back();
    add_level(finer.columns, finer.rows, 1, [&](int i, int j) {
      return finer.values[static_cast<std::size_t>(j) * finer.columns + i];
    });
  }
}

double Roughness::near(GridPoint a, GridPoint b, double margin) const {
  const auto entry = [&](double place, int first, int last) {
    return (std::clamp(square_at(place), first, last) - first) >> shift_;
  };
  const Point reach = margin * per_metre_;
  int west = entry(std::min(a.u, b.u) - reach.x, first_column_, last_column_);
  int east = entry(std::max(a.u, b.u) + reach.x, first_column_, last_column_);
  int north = entry(std::min(a.v, b.v) - reach.y, first_row_, last_row_);
  int south = entry(std::max(a.v, b.v) + reach.y, first_row_, last_row_);
  const Level* level = levels_.data();
  for (; east - west > 3 || south - north > 3; ++level)
    west /= 2, east /= 2, north /= 2, south /= 2;
  float most = 0;
  for (int j = north; j <= south; ++j) {
    const float* row = level->values.data() + static_cast<std::size_t>(j) * level->columns;
    for (int i = west; i <= east; ++i) most = std::max(most, row[i]);
  }
  return most;
}

}  // namespace camfence
