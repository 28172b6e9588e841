#include "erosion.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace camfence {
namespace {

// Columns and rows count from the window's corner. A border of one unseen point lies round it.
class Exits {
 public:
  Exits(const Window& window, double resolution, const SceneSolids& solids)
      : window_(window), resolution_(resolution), solids_(solids) {}

  bool is_at(int column, int row) const {
    if (is_seen(column, row)) return false;
    const auto is_open_from = [&](int i, int j) {
      return is_seen(i, j) && !solids_.meet(point(i, j), point(column, row));
    };
    return is_open_from(column - 1, row) || is_open_from(column + 1, row) ||
           is_open_from(column, row - 1) || is_open_from(column, row + 1);
  }

 private:
  bool is_seen(int column, int row) const {
    return column >= 0 && column < window_.columns && row >= 0 && row < window_.rows &&
           window_.points[static_cast<std::size_t>(row) * window_.columns + column] != 0;
  }
  Point point(int column, int row) const {
    return {static_cast<double>(window_.first_column + column) * resolution_,
            static_cast<double>(window_.first_row + row) * resolution_};
  }

  const Window& window_;
  double resolution_;
  const SceneSolids& solids_;
};

// For an exit so many rows away, the most columns by which a point that it takes may be off.
std::vector<int> half_widths(double steps) {
  std::vector<int> widths;
  for (int rows = 0; std::max(rows - 1, 0) < steps; ++rows) {
    const double up = std::max(rows - 1, 0);
    widths.push_back(static_cast<int>(std::ceil(std::sqrt((steps - up) * (steps + up)))));
  }
  return widths;
}

// For each point of the window and its border, how many rows away its column's nearest exit is.
std::vector<int> rows_to_exit(const Exits& exits, int columns, int rows, int most) {
  const auto stride = static_cast<std::size_t>(columns) + 2;
  std::vector<int> apart(stride * (static_cast<std::size_t>(rows) + 2));
  std::size_t at = 0;
  for (int row = -1; row <= rows; ++row) {
    for (int column = -1; column <= columns; ++column, ++at) {
      const int from_below = row < 0 ? most : std::min(apart[at - stride] + 1, most);
      apart[at] = exits.is_at(column, row) ? 0 : from_below;
    }
  }
  for (at = apart.size() - stride; at-- > 0;) {
    apart[at] = std::min(apart[at], apart[at + stride] + 1);
  }
  return apart;
}

}  // namespace

void erode(Window& window, double erosion, double resolution, const SceneSolids& solids,
           std::uint8_t mark) {
  const int columns = window.columns, rows = window.rows;
  const std::vector<int> widths = half_widths(std::min(erosion / resolution, 2.0 + columns + rows));
  const auto most = static_cast<int>(widths.size());
  const std::vector<int> apart = rows_to_exit({window, resolution, solids}, columns, rows, most);
  for (int row = 0; row < rows; ++row) {
    const int* from_exit = &apart[(static_cast<std::size_t>(row) + 1) * (columns + 2) + 1];
    std::uint8_t* points = &window.points[static_cast<std::size_t>(row) * columns];
    for (const int way : {1, -1}) {
      int left = -1;  // how many more points the exits that are behind take
      for (int column = way > 0 ? -1 : columns; column >= -1 && column <= columns; column += way) {
        left = std::max(left - 1, from_exit[column] < most ? widths[from_exit[column]] : -1);
        if (left >= 0 && column >= 0 && column < columns) points[column] = mark;
      }
    }
  }
}

}  // namespace camfence
