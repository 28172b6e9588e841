#include "horizon.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "horizon_loops.hpp"

namespace camfence {
namespace {

using namespace horizon;

// Nodes kept on each side of those that rays meet: for the stencils, and for padded loops.
constexpr int kFringe = 4, kPadding = 4 * kLanes;
// A quarter with more cells than this is too large to tabulate. coverage/terrain.py knows it too.
constexpr double kMostCells = 4e7;

int round_down(double value) {
  const int cut = static_cast<int>(value);
  return cut - static_cast<int>(cut > value);
}
int round_up(double value) { return -round_down(-value); }

template <class T>
void reserve(std::vector<T>& values, std::size_t size) {
  if (values.size() < size) values.resize(size);
}

// One axis of the window and of the grid, turned to run one way.
struct Axis {
  Axis(const Sight& sight, double resolution, const Window& window, bool along_x, int way)
      : unit(along_x ? Point{1.0 * way, 0} : Point{0, -1.0 * way}),
        cell(along_x ? sight.ground.cell_size().x : sight.ground.cell_size().y),
        eye(along_x ? sight.eye.u : sight.eye.v),
        cells(along_x ? sight.ground.columns() : sight.ground.rows()),
        cell_stride(along_x ? 1 : sight.ground.columns()),
        points(along_x ? window.columns : window.rows),
        stride(along_x ? 1 : window.columns) {
    const bool backward = unit.x + unit.y < 0;
    const std::int64_t index =
        (along_x ? window.first_column : window.first_row) + (backward ? points - 1 : 0);
    first = (backward ? -1 : 1) * static_cast<double>(index) * resolution - dot(unit, sight.at);
    last = first + (points - 1) * resolution;
    if (backward) {
      offset = (points - 1) * stride;
      stride = -stride;
    }
  }

  Point unit;
  double cell, eye;
  int cells, cell_stride;
  int points, stride, offset = 0;  // point m is at offset + m * stride in the window
  double first, last;              // metres from the eye
};

}  // namespace

class Horizon::Quarter {
 public:
  Quarter(Horizon& memory, const Sight& sight, double resolution, Window& window, bool along_x,
          int way)
      : memory_(memory),
        sight_(sight),
        resolution_(resolution),
        window_(window),
        way_(way),
        out_(sight, resolution, window, along_x, way),
        side_(sight, resolution, window, !along_x, 1),
        column_zero_(way > 0 ? round_down(out_.eye) : round_up(out_.eye)),
        x_zero_((column_zero_ - out_.eye) * way) {}

  void sweep(const Control& control) {
    if (out_.last <= 0 || !find_rays()) return;
    const bool tabulated = prepare();
    for (int m = round_down(std::clamp(-out_.first / resolution_, 0.0, 1.0 * out_.points));
         m < out_.points; ++m) {
      const double metres = out_.first + m * resolution_, x = metres / out_.cell;
      if (metres <= 0 || metres > sight_.range) continue;
      const auto [low, high] = points_at(metres);
      if (low > high) continue;
      const int first = out_.offset + m * out_.stride + side_.offset + low * side_.stride;
      if (tabulated && x > 1e-3) {
        while (x_of(column_ + 1) < x) {
          advance();
          if (column_ % 256 == 0) control.poll();
        }
        judge(metres, side_.first + low * resolution_, high - low + 1, first);
      } else {
        for (int i = 0, at = first; i <= high - low; ++i, at += side_.stride) {
          window_.points[at] = sight_.sees(point(at));
          if (i % 256 == 0) control.poll();
        }
      }
      if (m % 16 == 15) control.poll();
    }
  }

 private:
  double x_of(int column) const { return x_zero_ + column; }
  float* row(std::vector<float>& table, int column) const {
    return table.data() + static_cast<std::size_t>(column) * width_ + kLanes;
  }
  float* ground(int column) const { return row(memory_.ground_, column); }
  float* raised(int column) const { return row(memory_.raised_, column); }
  float* bulges(int slab) const { return row(memory_.scratch_, slab % 2); }
  Point point(int at) const {
    const std::int64_t j = window_.first_row + at / window_.columns;
    return {static_cast<double>(window_.first_column + at % window_.columns) * resolution_,
            static_cast<double>(j) * resolution_};
  }

  // The span of t that holds the fov.
  bool find_rays() {
    const auto include = [&](double t) {
      low_t_ = std::max(-1.0, std::min(low_t_, t - 1e-6));
      high_t_ = std::min(1.0, std::max(high_t_, t + 1e-6));
    };
    for (const double side : {-1.0, 1.0}) {
      const Point diagonal = out_.cell * out_.unit + side * side_.cell * side_.unit;
      if (sight_.faces(diagonal, 1e-6 * norm(diagonal))) include(side);
      const Point edge = sight_.edge(side);
      const double x = dot(edge, out_.unit) / out_.cell, y = dot(edge, side_.unit) / side_.cell;
      if (std::abs(y) <= x) include(y / x);
    }
    return low_t_ <= high_t_;
  }

  double half_chord(double metres) const {
    return std::sqrt(std::max(0.0, (sight_.range - metres) * (sight_.range + metres)));
  }

  // The first and last point of a line that are within range and within the rays.
  std::pair<int, int> points_at(double metres) const {
    const double scale = metres / out_.cell * side_.cell, chord = half_chord(metres);
    const double low = std::max(low_t_ * scale - kSightSlack, -chord) - side_.first;
    const double high = std::min(high_t_ * scale + kSightSlack, chord) - side_.first;
    return {round_up(std::clamp(low / resolution_, 0.0, 1.0 * side_.points)),
            round_down(std::clamp(high / resolution_, -1.0, side_.points - 1.0))};
  }

  // The rays that still have points ahead of them at x.
  std::pair<double, double> rays_past(double x) const {
    if (x <= 0) return {low_t_, high_t_};
    const double chord = half_chord(x * out_.cell), scale = 1 / (x * side_.cell);
    return {std::clamp(std::clamp(side_.first, -chord, 0.0) * scale, low_t_, high_t_),
            std::clamp(std::clamp(side_.last, 0.0, chord) * scale, low_t_, high_t_)};
  }

  // Sizes the tables, unless following each line is cheaper or they would be too large.
  bool prepare() {
    const double depth = std::min(out_.last, sight_.range) / out_.cell;
    const double low =
        std::max(std::min(low_t_ * depth, 0.0), std::min(side_.first / side_.cell, 0.0));
    const double high =
        std::min(std::max(high_t_ * depth, 0.0), std::max(side_.last / side_.cell, 0.0));
    const double cells = (depth + 3) * (high - low + 2 * kPadding);
    if (cells > kMostCells || cells > 4.0 * out_.points * side_.points * (depth + 3)) return false;

    first_node_ = round_down(side_.eye + low) - 2 * kFringe;
    nodes_ = round_up(side_.eye + high) + 2 * kFringe - first_node_;
    width_ = nodes_ + kPadding;
    node_of_eye_ = side_.eye - first_node_;
    const std::size_t columns = static_cast<std::size_t>(depth) + 3;
    reserve(memory_.ground_, columns * width_);
    reserve(memory_.raised_, columns * width_);
    reserve(memory_.scratch_, 3 * static_cast<std::size_t>(width_));
    reserve(memory_.slope_, 4 * columns + 2 * static_cast<std::size_t>(kPadding));
    reserve(memory_.blocker_, memory_.slope_.size());
    reserve(memory_.verdicts_, padded(side_.points));
    std::fill_n(memory_.slope_.begin(), 2 * rays_ + 2, -kTower);
    std::fill_n(memory_.blocker_.begin(), 2 * rays_ + 2, 0);

    const Ground& terrain = sight_.ground;
    line_.margin = 1e-6 * ((width_ + depth) * terrain.steepest() + terrain.relief() +
                           sight_.height + sight_.chin + sight_.face + 1);
    line_.chin = sight_.chin;
    line_.face = sight_.face;
    line_.cos_half = sight_.all_round ? -2 : sight_.half.x;
    line_.cos_lowest = sight_.lowest.x;
    line_.sin_lowest = sight_.lowest.y;
    line_.cos_highest = sight_.highest.x;
    line_.sin_highest = sight_.highest.y;

    load(0, round_down(node_of_eye_) - kFringe - 1, round_down(node_of_eye_) + kFringe + 2);
    open_slab();
    low_eye_ = bulges(0)[round_down(node_of_eye_)] + line_.margin > sight_.height;
    return true;
  }

  // Copies nodes from `low` up to `high`. Those left over from earlier only loosen the bounds.
  void load(int column, int low, int high) {
    low = std::max(low, 0);
    high = std::min(high, nodes_);
    const double* cells =
        sight_.ground.cells() + static_cast<std::ptrdiff_t>(out_.cell_stride) *
                                    std::clamp(column_zero_ + way_ * column, 0, out_.cells - 1);
    const auto copy = [&](int node, int count) {
      const std::ptrdiff_t cell = std::clamp(first_node_ + node, 0, side_.cells - 1);
      copy_cells(cells + cell * side_.cell_stride, side_.cell_stride, sight_.eye.z, count,
                 ground(column) + node);
    };
    for (; low < high && first_node_ + low < 0; ++low) copy(low, 1);
    for (; low < high && first_node_ + high > side_.cells; --high) copy(high - 1, 1);
    copy(low, high - low);
  }

  // Loads the column after column_, and measures the slab between them.
  void open_slab() {
    const double near = std::max(x_of(column_), 0.0), far = x_of(column_ + 1);
    live_ = rays_past(near);
    const auto node = [&](double y) {
      return round_down(std::clamp(node_of_eye_ + y, 1.0 * kFringe, nodes_ - 1.0 - kFringe));
    };
    low_node_ = node(std::min(live_.first * near, live_.first * far)) - 2;
    span_ = node(std::max(live_.second * near, live_.second * far)) + 4 - low_node_;
    load(column_ + 1, low_node_ - kFringe, low_node_ + span_ + kFringe);
    rough_ = find_bulges(ground(column_) + low_node_, ground(column_ + 1) + low_node_, span_,
                         line_.chin - line_.margin, row(memory_.scratch_, 2),
                         bulges(column_) + low_node_);
  }

  // Takes the next column into the horizon.
  void advance() {
    ++column_;
    open_slab();
    const double x = x_of(column_);
    if (x > rays_) double_rays();
    const double gap = x / rays_;
    raise_column(ground(column_) + low_node_, bulges(0) + low_node_, bulges(1) + low_node_, span_,
                 x, low_node_ - node_of_eye_, gap, line_.margin, row(memory_.scratch_, 2),
                 raised(column_) + low_node_);
    const int low = round_down((live_.first + 1) * rays_);
    const int high = round_up((live_.second + 1) * rays_);
    const double first = node_of_eye_ + (low - rays_) * gap;
    if (first < 0 || node_of_eye_ + (high - rays_) * gap > nodes_) return;  // they miss the window
    lift_horizon(raised(column_), first, gap, high - low + 1, x, column_,
                 memory_.slope_.data() + low, memory_.blocker_.data() + low);
    first_ray_ = low;
    last_ray_ = high;
  }

  void double_rays() {
    std::vector<float>& slope = memory_.slope_;
    std::vector<std::int32_t>& blocker = memory_.blocker_;
    rays_ *= 2;
    for (int k = 2 * rays_; k > 0; --k) {
      slope[k] = (slope[k / 2] + slope[(k + 1) / 2]) / 2;
      blocker[k] = blocker[k / 2];
    }
    // Padded loops may have written here.
    std::fill_n(blocker.begin() + 2 * rays_ + 1, kLanes, 0);
  }

  // Settles `count` points in the open slab, the first of which is `aside` metres along the line.
  void judge(double metres, double aside, int count, int first) {
    const double x = metres / out_.cell, y = aside / side_.cell, dy = resolution_ / side_.cell;
    const auto ramp = [](double start, double change) {
      return Ramp{static_cast<float>(start), static_cast<float>(change)};
    };
    line_.node = ramp(node_of_eye_ + y, dy);
    line_.ray = ramp((y / x + 1) * rays_ - first_ray_, dy / x * rays_);
    line_.aside = ramp(aside, resolution_);
    line_.ahead = ramp(dot(sight_.ahead, metres * out_.unit + aside * side_.unit),
                       resolution_ * dot(sight_.ahead, side_.unit));
    line_.last_node = nodes_;
    line_.last_ray = last_ray_ - first_ray_;
    line_.x = x;
    line_.metres = metres;
    float* z = row(memory_.scratch_, 2);
    blend_columns(ground(column_) + low_node_, ground(column_ + 1) + low_node_, x - x_of(column_),
                  span_, z + low_node_);
    std::int32_t* verdicts = memory_.verdicts_.data();
    const bool doubts = judge_line(line_, z, memory_.slope_.data() + first_ray_, count, verdicts);

    std::uint8_t* points = window_.points.data() + first;
    const std::ptrdiff_t stride = side_.stride;
    if (!doubts && !rough_ && !low_eye_) {
      for (int m = 0; m < count; ++m) points[m * stride] = verdicts[m];
      return;
    }
    const float* bulge = bulges(column_);
    for (int m = 0; m < count; ++m) {
      int verdict = verdicts[m];
      bool low_chin = false;
      if (rough_) {
        const float here = bulge[static_cast<int>(line_.node(m))];
        low_chin = here > line_.chin - line_.margin;
        if (here > kTainted) verdict = kUnknown;
      }
      const int at = first + m * side_.stride;
      if (verdict == kUnknown) {
        verdict = sight_.sees(point(at));
      } else if (verdict == kMaybeHidden) {
        const float chin = between(z, line_.node(m)) + line_.chin;
        verdict = in_sight(m, chin, at, low_chin);
      } else if (verdict == kSeen && (low_chin || low_eye_)) {
        verdict = ends_clear(sight_.chin_at(point(at)), low_chin);
      }
      points[m * stride] = verdict;
    }
  }

  // The bounds on the first and the last slab hold only where eye and chin are above the bulges.
  bool ends_clear(Spot chin, bool low_chin) const {
    return (!low_eye_ || slabs_clear(chin, 0, 1)) &&
           (!low_chin || slabs_clear(chin, column_, column_ + 1));
  }

  bool slabs_clear(Spot chin, int from, int to) const {
    const double per_x = 1.0 / line_.x;
    return sight_.ground.clears(sight_.eye, chin, std::max(x_of(from) * per_x - 1e-6, 0.0),
                                std::min(x_of(to) * per_x + 1e-6, 1.0));
  }

  // For point m of the line, whose chin is not above the horizon.
  bool in_sight(int m, float chin, int at, bool low_chin) const {
    const float eye = node_of_eye_, x_zero = x_zero_, per_x = 1 / line_.x;
    const float t = (line_.node(m) - eye) * per_x;
    const float above = (chin + line_.margin) * per_x, below = (chin - line_.margin) * per_x;
    const auto hides = [&](int column) {
      const float x = x_zero + column, node = eye + t * x;
      const float* pair = ground(column) + static_cast<int>(node);
      return between(ground(column), node) - line_.margin > above * x &&
             pair[0] + pair[1] < kTainted;
    };
    const int ray = first_ray_ + static_cast<int>(std::min(line_.ray(m) + 0.5F, line_.last_ray));
    const int suspect = memory_.blocker_[ray];
    if (suspect > 0 && hides(suspect)) return false;

    int nearest = column_ + 1, farthest = 0;
    for (int column = column_; column > 0; --column) {
      const float x = x_zero + column;
      if (between(raised(column), eye + t * x) < below * x) continue;
      if (hides(column)) return false;
      nearest = column;
      farthest = std::max(farthest, column);
    }
    if (farthest == 0 && !low_chin && !low_eye_) return true;
    const Spot spot = sight_.chin_at(point(at));
    return (farthest == 0 || slabs_clear(spot, nearest - 1, farthest + 1)) &&
           ends_clear(spot, low_chin);
  }

  Horizon& memory_;
  const Sight& sight_;
  double resolution_;
  Window& window_;
  int way_;
  Axis out_, side_;  // x and y
  int column_zero_;  // the grid's column at or just behind the eye
  double x_zero_;
  double low_t_ = 1, high_t_ = -1;

  int first_node_ = 0, nodes_ = 0, width_ = 0;  // the tables' extent along y
  double node_of_eye_ = 0;
  bool low_eye_ = false;

  int column_ = 0;  // the last in the horizon; the open slab lies beyond it
  std::pair<double, double> live_;
  int low_node_ = 0, span_ = 0;
  bool rough_ = false;  // a bulge in the open slab may reach a chin
  int rays_ = kLanes;   // ray k has t = k / rays_ - 1
  int first_ray_ = 0, last_ray_ = 0;
  Line line_;
};

void Horizon::sweep(const Sight& sight, double resolution, Window& window, const Control& control) {
  for (const bool along_x : {true, false}) {
    for (const int way : {1, -1}) {
      Quarter(*this, sight, resolution, window, along_x, way).sweep(control);
    }
  }
  // The point under the camera is in no quarter.
  const double column = std::round(sight.at.x / resolution);
  const double row = std::round(sight.at.y / resolution);
  const double i = column - window.first_column, j = row - window.first_row;
  if (i >= 0 && i < window.columns && j >= 0 && j < window.rows) {
    window.points[static_cast<std::size_t>(j * window.columns + i)] =
        sight.sees({column * resolution, row * resolution});
  }
}

}  // namespace camfence
