// The sweep that horizon.hpp describes, written once for any number of lanes. The file that
// includes this first defines kLanes, Floats, Ints, Mask, Nodes and the operations on them.
#pragma once

namespace camfence {
namespace {

// This form keeps a small value beside kNoDataHeight.
inline Floats blend(Floats a, Floats b, Floats weight) {
  return multiply_add(1 - weight, a, weight * b);
}

inline Floats between(const float* values, const Nodes& nodes, Floats at) {
  return blend(nodes.of(values), nodes.of(values + 1), at - nodes.place());
}

// The least of a parabola on [0, 1], given its ends and its square term.
inline Floats lowest(Floats first, Floats last, Floats curve) {
  const Floats slope = last - first - curve;
  const Floats at =
      smaller(larger(-slope / larger(2 * curve, spread(kLeastCurvature)), spread(0)), spread(1));
  return smaller(first + at * (slope + at * curve), smaller(first, last));
}

// Whether a clearance may fall below 0 between two that are known, if it sags from their chord by
// at most a (1 - a) `sag`. It cannot once the square of the sum of their roots exceeds `sag`.
inline unsigned may_dip(Floats first, Floats last, Floats sag) {
  const Floats least = smaller(first, last);
  return bits(smaller(least, multiply_add(spread(2), least, first + last - sag)) <= 0);
}

// When `kClose`, neighbouring points are at most a node apart.
template <bool kClose>
class Quadrant {
 public:
  Quadrant(const QuadrantJob& job, Horizon& horizon, Window& window)
      : frame_(job, window),
        observer_(job.observer),
        heights_(job.heights),
        horizon_(horizon),
        window_(window),
        resolution_(job.resolution),
        way_(job.way) {}

  void sweep(const Control& control) {
    if (frame_.is_empty()) return;
    prepare();
    const QuadrantAxis &out = frame_.out, &side = frame_.side;
    for (int m = round_down(std::clamp(-out.first / resolution_, 0.0, 1.0 * out.points));
         m < out.points; ++m) {
      const double metres = out.first + m * resolution_, x = metres * out.per_cell;
      if (metres <= 0 || metres > observer_.range) continue;
      const std::pair<int, int> span = frame_.points_at(metres);
      const int count = span.second - span.first + 1;
      if (count <= 0) continue;
      const int first = out.offset + m * out.stride + side.offset + span.first * side.stride;
      if (x > kNearEye) {
        while (frame_.x_zero + column_ + 1 < x) advance();
        classify(metres, side.first + span.first * resolution_, count, first);
      } else {
        for (int i = 0; i < count; ++i) test_exactly(first + i * side.stride);
      }
      if (m % 64 == 63) control.poll();
    }
  }

 private:
  static constexpr int kFirstRun = 2, kRun = 32;  // columns

  // Lines of sight to neighbouring points at one x, and a bit for each in two sets.
  struct Lines {
    Lines(float at, Floats rays, Floats slopes, bool near)
        : t(rays), slope(slopes), x(at), close(near) {}
    Floats t, slope;
    float x;
    bool close;                      // at most two rays apart
    unsigned open = 0, unknown = 0;  // not yet found unseen; too close to call
  };

  int at_column(int column) const { return frame_.column_zero + way_ * column; }
  const float* ground(int column) const { return heights_.ground(at_column(column)); }
  const float* bulge(int slab) const {
    return heights_.bulge(at_column(slab) - (way_ < 0 ? 1 : 0));
  }

  void test_exactly(int at) {
    const std::int64_t row = window_.first_row + at / window_.columns;
    const std::int64_t column = window_.first_column + at % window_.columns;
    window_.points[at] = observer_.sees(
        {static_cast<double>(column) * resolution_, static_cast<double>(row) * resolution_});
  }

  void prepare() {
    const double depth = frame_.out.last * frame_.out.per_cell;
    const std::size_t most_rays = 4 * static_cast<std::size_t>(depth) + 128;
    if (horizon_.slope.size() < most_rays) {
      horizon_.slope.resize(most_rays);
      horizon_.blocker.resize(most_rays);
      for (Horizon::Past& past : horizon_.past) past.slope.resize(most_rays);
    }
    std::fill_n(horizon_.slope.data(), 2 * rays_ + 2, -kNoDataHeight);
    std::fill_n(horizon_.blocker.data(), 2 * rays_ + 2, 0);
    const Surface& surface = observer_.surface;
    margin_ =
        kHeightRounding * ((heights_.width() + depth) * surface.steepest() + surface.relief() +
                           observer_.height + observer_.chin + observer_.face + 1);
    surely_missing_ = kWeightRounding * static_cast<float>(heights_.width()) * kNoDataHeight;
    // Every point swept is `nearest` away or more, and none is further up or down than `height`.
    const double nearest = kNearEye * frame_.out.cell;
    const double height = surface.relief() + observer_.height + observer_.chin + observer_.face;
    has_limits_ = !observer_.all_round ||
                  height * std::abs(observer_.lowest.x) >= -nearest * observer_.lowest.y ||
                  height * std::abs(observer_.highest.x) >= nearest * observer_.highest.y;
    eye_z_ = observer_.eye.z - surface.base();
    eye_node_ = frame_.eye_node;
    x_zero_ = frame_.x_zero;
    first_bulge_ = bulge(0)[round_down(frame_.eye_node)];
    low_eye_ = first_bulge_ + margin_ > observer_.height;
  }

  // Takes the next column into the horizon.
  void advance() {
    const double x = frame_.x_zero + ++column_, per_x = 1 / x;
    if (x > rays_) double_rays();
    const std::pair<double, double> span = frame_.rays_past(x);
    Horizon::Past& past = horizon_.past[column_ % Horizon::kKept];
    past.rays = 0;
    if (span.first > span.second + 1) return;  // the fov has left the window
    const int low = std::max(round_down((span.first * per_x + 1) * rays_), 0);
    const int high = std::min(round_up((span.second * per_x + 1) * rays_), 2 * rays_);
    const float gap = x / rays_, first = frame_.eye_node + (low - rays_) * (x / rays_);
    const float* raised = heights_.raised(at_column(column_));
    prefetch_column(column_ + 2, span);
    const float scale = per_x, eye = eye_z_ - margin_;
    const Ints column = Ints{} + column_;
    float* slopes = horizon_.slope.data() + low;
    std::int32_t* blockers = horizon_.blocker.data() + low;
    float* kept = past.slope.data() + low;
    Floats ray = lane_numbers();
    for (int k = 0; k <= high - low; k += kLanes, ray += kLanes) {
      const Floats at = multiply_add(ray, spread(gap), spread(first));
      const Floats found = (between(raised, Nodes(at, true), at) - eye) * scale;
      Floats slope;
      Ints blocker;
      std::memcpy(&slope, slopes + k, sizeof slope);
      std::memcpy(&blocker, blockers + k, sizeof blocker);
      blocker = found > slope ? column : blocker;
      slope = larger(found, slope);
      std::memcpy(slopes + k, &slope, sizeof slope);
      std::memcpy(kept + k, &slope, sizeof slope);
      std::memcpy(blockers + k, &blocker, sizeof blocker);
    }
    past.rays = rays_;
    past.first_ray = first_ray_ = low;
    past.last_ray = last_ray_ = high;
  }

  // On a large raster columns lie too far apart for the processor to see the next one coming.
  void prefetch_column(int column, std::pair<double, double> span) const {
    constexpr int kCacheLine = 16;  // nodes
    const int at = at_column(column), last = round_up(frame_.eye_node + span.second) + kCacheLine;
    for (int node = round_down(frame_.eye_node + span.first); node < last; node += kCacheLine) {
      detail::prefetch(heights_.ground(at) + node);
      detail::prefetch(heights_.bulge(at) + node);
      detail::prefetch(heights_.raised(at) + node);
    }
  }

  void double_rays() {
    float* slope = horizon_.slope.data();
    std::int32_t* blocker = horizon_.blocker.data();
    for (int k = 2 * rays_; k > 0; --k) {
      slope[2 * k] = slope[k];
      slope[2 * k - 1] = (slope[k - 1] + slope[k]) / 2;
      blocker[2 * k] = blocker[2 * k - 1] = blocker[k];
    }
    rays_ *= 2;
  }

  // Decides `count` points in the slab after column_. The first is `aside` metres along the line.
  void classify(double metres, double aside, int count, int first) {
    const QuadrantAxis &out = frame_.out, &side = frame_.side;
    const float x = metres * out.per_cell, per_x = 1 / x, rays = rays_;
    const Floats crossed = spread(metres * out.per_cell - frame_.x_zero - column_);
    const float ahead = metres * dot(observer_.ahead, out.unit),
                turn = dot(observer_.ahead, side.unit);
    const float start = aside, step = resolution_, per_cell = side.per_cell;
    const float square = metres * metres, chin_height = observer_.chin, face = observer_.face;
    const float cos_half = observer_.all_round ? -2 : observer_.half.x;
    const float cos_lowest = observer_.lowest.x, sin_lowest = observer_.lowest.y;
    const float cos_highest = observer_.highest.x, sin_highest = observer_.highest.y;
    const float *near = ground(column_), *far = ground(column_ + 1), *bulges = bulge(column_);
    const float* slopes = horizon_.slope.data();
    const Floats first_ray = spread(first_ray_), last_ray = spread(last_ray_);
    const Floats last = spread(count - 1);
    const bool close_rays = step * per_cell * per_x * rays <= 2;
    const float margin = margin_, eye_node = eye_node_, lift = chin_height - eye_z_;
    const std::ptrdiff_t stride = side.stride;
    std::uint8_t* points = window_.points.data() + first;

    Floats number = lane_numbers();
    for (int m = 0; m < count; m += kLanes, number += kLanes) {
      const Floats along = start + smaller(number, last) * step;
      const Floats y = along * per_cell, at = eye_node + y, t = y * per_x;
      const Nodes nodes(at, kClose);
      const Floats chin = blend(between(near, nodes, at), between(far, nodes, at), crossed) + lift;
      const Floats rise = nodes.of(bulges);
      Floats room = kNoDataThreshold - chin, error = spread(margin);
      if (has_limits_) {
        const Floats distance = root(along * along + square);
        room = smaller(smaller(ahead + along * turn - distance * cos_half, room),
                       smaller((-chin - face) * cos_lowest - distance * sin_lowest,
                               distance * sin_highest + chin * cos_highest));
        error += kDistanceRounding * distance;
      }
      const unsigned lanes = (1U << std::min(count - m, kLanes)) - 1;
      Lines lines(x, t, chin * per_x, close_rays);
      lines.open = bits(room > -error) & lanes;
      lines.unknown = (lines.open & bits(room < error)) | (bits(rise > kNoDataThreshold) & lanes);
      lines.open &= ~lines.unknown;
      lines.unknown &= ~bits(chin > surely_missing_);

      const Floats ray = smaller(larger((t + 1) * rays, first_ray), last_ray);
      const Floats horizon = between_rays(slopes, ray, close_rays);
      const unsigned under = lines.open & bits(chin - margin <= horizon * x);
      const unsigned low_chin = bits(rise > chin_height - margin);
      if ((under | lines.unknown) != 0 && column_ > 0) {
        const unsigned hidden = blocked(lines, ray);
        lines.open &= ~hidden;
        // Ground without data beside a chin lifts its line, unless a weight was rounded past 1.
        lines.unknown &= ~(hidden & bits(at - nodes.place() <= 1));
      }
      if ((lines.open & (under | low_chin)) != 0 || low_eye_) follow(lines, under, low_chin);

      if (count - m >= kLanes) {
        for (int i = 0; i < kLanes; ++i) points[(m + i) * stride] = (lines.open >> i) & 1;
      } else {
        // The lanes past the last point write it again, which spares a branch for each.
        for (int i = 0; i < kLanes; ++i) {
          const int lane = std::min(i, count - m - 1);
          points[(m + lane) * stride] = (lines.open >> lane) & 1;
        }
      }
      for (int i = 0; (lines.unknown >> i) != 0; ++i) {
        if (((lines.unknown >> i) & 1) != 0) test_exactly(first + (m + i) * side.stride);
      }
    }
  }

  // Ground without data hides a line only where rounding cannot account for its weight.
  unsigned blocked(const Lines& lines, Floats ray) const {
    const Ints column = on_rays(horizon_.blocker.data(), to_ints(ray + 0.5F), lines.close);
    const Floats x = x_zero_ + to_floats(column), at = eye_node_ + lines.t * x;
    const Ints node = to_ints(at), index = column * (way_ * heights_.stride()) + node;
    const auto [a, b] = gather_pairs(ground(0), index);
    const Floats z = blend(a, b, at - to_floats(node)) - eye_z_;
    const unsigned below = bits(z - 2 * margin_ > lines.slope * x) & bits(a + b < kNoDataThreshold);
    return (below | bits(z > surely_missing_)) & bits(x > 0);
  }

  // Walks open lines back from the chin, and tests each slab whose bulge may reach one. Only the
  // lines `under` the horizon can be reached, but in the slabs that hold the eye and the chin.
  void follow(Lines& lines, unsigned under, unsigned low_chin) const {
    const Floats t = lines.t, slope = lines.slope, drift = 4 * (larger(t, -t) + kDriftSlack);
    const float eye = eye_z_ - 2 * margin_, sunk = -4 * margin_;
    Floats beyond = spread(static_cast<float>(observer_.chin) - 2 * margin_);
    unsigned doubtful = under | low_chin;
    for (int column = column_; column > 0 && (lines.open & doubtful) != 0;) {
      // A run of columns has no branch, which would be mispredicted at every ridge.
      const int run = std::min(column_ - column + kFirstRun, kRun);
      const int stop = std::max(column - ((lines.open & under) != 0 ? run : 1), 0);
      int slabs[kRun];
      unsigned reaching[kRun];
      int found = 0;
      Floats least = spread(0);
      for (; column > stop; --column, doubtful = under) {
        const float x = x_zero_ + static_cast<float>(column);
        const Floats at = multiply_add(t, spread(x), spread(eye_node_));
        const Nodes nodes(at, kClose);
        const Floats a = nodes.of(ground(column)), b = nodes.of(ground(column) + 1);
        const Floats above =
            multiply_add(slope, spread(x), spread(eye)) - blend(a, b, at - nodes.place());
        const Floats here = smaller(above, spread(kNoDataThreshold));
        least = smaller(least, a + b < kNoDataThreshold ? here : spread(0));
        const unsigned reached = doubtful & may_dip(here, beyond, drift * nodes.of(bulge(column)));
        slabs[found] = column;
        reaching[found] = reached;
        found += static_cast<int>((lines.open & reached) != 0);
        beyond = here;
      }
      lines.open &= ~bits(least < sunk);
      for (int i = 0; i < found; ++i) {
        if ((lines.open & reaching[i]) != 0) test_slab(lines, slabs[i]);
      }
      if ((lines.open & under) != 0 && column > 0)
        doubtful = under &= under_past(lines, column + 1);
    }
    const Floats lens = spread(static_cast<float>(observer_.height) - 2 * margin_);
    const unsigned reached = doubtful & may_dip(lens, beyond, drift * first_bulge_);
    if ((lines.open & ((low_eye_ ? ~doubtful : 0) | reached)) != 0) test_slab(lines, 0);
  }

  // The lines that may pass under the horizon of the columns up to this one.
  unsigned under_past(const Lines& lines, int column) const {
    const Horizon::Past& past = horizon_.past[column % Horizon::kKept];
    if (column_ - column >= Horizon::kKept || past.rays == 0) return ~0U;
    const Floats place = (lines.t + 1) * static_cast<float>(past.rays);
    const Floats ray = smaller(larger(place, spread(past.first_ray)), spread(past.last_ray));
    const Floats horizon = between_rays(past.slope.data(), ray, lines.close);
    return bits(lines.slope * lines.x - margin_ <= horizon * lines.x);
  }

  // In a slab a line crosses one row of centres at most. On each side of it, its clearance above
  // the bilinear ground is a parabola.
  void test_slab(Lines& lines, int slab) const {
    const float base = x_zero_ + static_cast<float>(slab);
    const Floats near_x = spread(std::max(base, 0.0F)), far_x = spread(std::min(base + 1, lines.x));
    const Mask rising = lines.t > 0;
    const Floats low_x = rising ? near_x : far_x, high_x = rising ? far_x : near_x;
    const Floats high_at = eye_node_ + lines.t * high_x;
    const Nodes nodes(high_at, kClose);
    const Floats high_y = high_at - nodes.place(), low_y = high_y - lines.t * (high_x - low_x);
    const Floats before = larger(-low_y, spread(0));
    const Floats middle_x = low_x + (high_x - low_x) * before / (before + high_y + kLeastDrift);

    const float *near = ground(slab), *far = ground(slab + 1);
    const Floats near_z = nodes.of(near), far_z = nodes.of(far);
    const Floats near_low = nodes.of(near - 1), far_low = nodes.of(far - 1);
    const Floats near_high = nodes.of(near + 1), far_high = nodes.of(far + 1);
    const Floats low_gradient = near_z - near_low, low_twist = far_z - far_low - low_gradient;
    const Floats high_gradient = near_high - near_z, high_twist = far_high - far_z - high_gradient;
    // The line's height above the row of centres, as a function of the fraction crossed.
    const Floats offset = eye_z_ + lines.slope * base - near_z;
    const Floats climb = lines.slope - (far_z - near_z);
    const Floats low_a = low_x - base, middle_a = middle_x - base, high_a = high_x - base;
    const Floats middle_y = larger(low_y, spread(0));
    const Floats at_middle =
        offset + climb * middle_a - middle_y * (high_gradient + high_twist * middle_a);
    const Floats at_high = offset + climb * high_a - high_y * (high_gradient + high_twist * high_a);
    const Floats at_low = offset + climb * low_a + before * (low_gradient + low_twist * low_a) -
                          middle_y * (high_gradient + high_twist * low_a);
    const Floats least =
        smaller(lowest(at_low, at_middle, low_twist * (low_a - middle_a) * before),
                lowest(at_middle, at_high, high_twist * (middle_a - high_a) * (high_y - middle_y)));

    const unsigned lacks_data =
        bits(near_low + near_z + near_high + far_low + far_z + far_high > kNoDataThreshold);
    const Floats slack = 2 * margin_ + kSlopeRounding * larger(lines.slope, -lines.slope);
    const unsigned clear = bits(least > slack) & ~lacks_data,
                   hidden = bits(least < -slack) & ~lacks_data;
    lines.unknown |= lines.open & ~clear & ~hidden;
    lines.open &= clear;
  }

  const QuadrantFrame frame_;
  const Observer& observer_;
  const HeightBounds& heights_;
  Horizon& horizon_;
  Window& window_;
  double resolution_;
  int way_;

  float margin_ = 0;          // metres that rounding cannot move a height by
  float surely_missing_ = 0;  // rounding cannot give ground without data enough weight for this
  float eye_z_ = 0, eye_node_ = 0, x_zero_ = 0, first_bulge_ = 0;
  bool has_limits_ = true;  // the fov or an angle may rule a point out
  bool low_eye_ = false;    // the ground in the first slab may bulge up to the eye

  int column_ = 0;  // the last in the horizon, counted from the eye
  int rays_ = 8;    // ray k has t = k / rays_ - 1
  int first_ray_ = 0, last_ray_ = 0;
};

inline void sweep_quadrant(const QuadrantJob& job, Horizon& horizon, Window& window,
                           const Control& control) {
  const Point cell = job.observer.surface.cell_size();
  if (job.resolution <= (job.along_x ? cell.y : cell.x)) {
    Quadrant<true>(job, horizon, window).sweep(control);
  } else {
    Quadrant<false>(job, horizon, window).sweep(control);
  }
}

}  // namespace
}  // namespace camfence
