// One camera's seen points, eroded, clipped to the site and split into pieces.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "camfence/terrain.hpp"
#include "solids.hpp"

namespace camfence {

class ClippedViewshed {
 public:
  // East, north, west and south are directions 0 to 3, so the next is a left turn.
  static constexpr int kDirections = 4;
  static constexpr int kAcross[kDirections] = {1, 0, -1, 0}, kUp[kDirections] = {0, 1, 0, -1};

  // Points of one row that steps join, from `first` to `last` inclusive.
  struct Run {
    int row, first, last;
    Index piece;
  };
  // A step that reaches an end or a solid, `length` metres from its point.
  struct Touch {
    int column, row, direction;
    Side side;  // neither the start nor the end, for a solid
    double length;
    Index piece;
  };

  // Takes over the window's bytes.
  ClippedViewshed(const Site& site, const SceneSolids& solids, double resolution, double erosion,
                  Window& window);

  Index piece_count() const { return piece_count_; }
  // Row by row, and from the west.
  const std::vector<Run>& runs() const { return runs_; }
  const std::vector<Touch>& touches() const { return touches_; }
  // Each piece and solid that meet, once and in order.
  const std::vector<std::pair<Index, Index>>& contacts() const { return contacts_; }

  Point point(int column, int row) const {
    return {static_cast<double>(window_.first_column + column) * resolution_,
            static_cast<double>(window_.first_row + row) * resolution_};
  }
  // Whether a step joins a piece's point to its neighbour.
  bool joins(int column, int row, int direction) const {
    const int i = column + kAcross[direction], j = row + kUp[direction];
    if (!holds(i, j) || (flags(i, j) & kSeen) == 0) return false;
    return ((direction < 2 ? flags(column, row) : flags(i, j)) & kCut[direction % 2]) == 0;
  }

 private:
  static constexpr std::uint8_t kSeen = 1, kOnBoundary = 2;
  static constexpr std::uint8_t kCut[2] = {4, 8};  // the step east, or north, leaves the site
  static constexpr std::uint8_t kEroded = 16;

  bool holds(int column, int row) const {
    return column >= 0 && column < window_.columns && row >= 0 && row < window_.rows;
  }
  std::uint8_t& flags(int column, int row) const {
    return window_.points[static_cast<std::size_t>(row) * window_.columns + column];
  }
  template <class Visit>
  void crossings(const Edge& edge, Visit&& visit) const;
  bool covers(Point p) const;
  bool reaches(Point from, Point to) const;
  void cut(const std::vector<Edge>& edges);
  void find_runs(bool clipped);
  void join_runs();
  void find_touches(const Edge& end);
  void find_contacts(const SceneSolids& solids, const Box& box);

  const Site& site_;
  double resolution_;
  Window& window_;
  std::vector<Run> runs_;
  std::vector<Touch> touches_;
  std::vector<std::pair<Index, Index>> contacts_;
  Index piece_count_ = 0;
};

}  // namespace camfence
