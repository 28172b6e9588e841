// The prices that steer sweeps.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "parallel.hpp"
#include "sweep.hpp"
#include "tolerances.hpp"

namespace camfence::detail {

// A curve's price is exp(depth / scale). These were tuned on sites like those of
// benchmarks/breach_free_quality.py, with other seeds.
inline constexpr double kDepthScale = 0.35;  // the scale, in typical footprint depths
// A curve's depth is mostly that of its last point to be swept.
inline constexpr double kFarWeight = 0.8;
// With a wide choice of links, barriers join footprints at their tips, whose depth then counts.
inline constexpr double kTipWeight = 0.5;
inline constexpr Index kWideChoice = 200;  // vertices to a curve
// The rest add to the exponent. The penalty keeps a barrier from using two bottleneck cameras.
inline constexpr double kBottleneckPenalty = 1.4, kDiscount = 0.2, kBottleneckDiscount = 1,
                        kNoise = 0.1;
// Under standby: added for a battery as large as any, so that weak ones work first.
inline constexpr double kStrongPenalty = 0.3;
inline constexpr double kAimBeyond = 1.1;
// A climb changes up to this share of the prices, and goes on from a sweep that slips so little.
inline constexpr double kClimbShare = 0.25, kClimbSlip = 0.02, kClimbDiscount = 0.8;
// A sweep has slack up to a depth that starts at the first share of the site's, and grows by the
// second until the limit.
inline constexpr double kFirstSafeDepth = 0.1, kSafePace = 0.8;
// With several barriers: see SweepOptions.
inline constexpr double kUrgency = 2, kSlices = 48;

// How far a loop lies from the entry, at its nearest and its farthest.
struct Depth {
  double near = Box::kFar, far = 0;
  // The same for its two *tips*, where it reaches furthest along the entry either way.
  double near_tip = 0, far_tip = 0;
  double length = 0;  // between the tips, along the entry
  Point foot{};       // on the entry, midway between the tips
};

// `nearest` is any edge of the entry, and becomes one that is near the loop.
inline Depth depth_of(Span<Point> loop, const Site& site, Edge& nearest) {
  constexpr std::size_t kSamples = 16;
  constexpr double kTipShare = 0.01;  // of the loop's length: a blunt tip counts by its middle
  const auto distance = [](Point p, const Edge& edge) {
    return distance_to_segment(p, edge.from, edge.to);
  };
  Depth depth;
  for (std::size_t at = 0; at < loop.size(); at += 1 + loop.size() / kSamples) {
    const Point p = loop[at];
    double least = distance(p, nearest);
    site.near({p - Point{least, least}, p + Point{least, least}}, [&](const Edge& edge) {
      const double gap = edge.side == Side::kEntry ? distance(p, edge) : Box::kFar;
      if (gap < least) least = gap, nearest = edge;
    });
    depth.near = std::min(depth.near, least);
    depth.far = std::max(depth.far, least);
  }
  const Point way = nearest.to - nearest.from;
  const auto ends = std::minmax_element(loop.begin(), loop.end(),
                                        [&](Point p, Point q) { return dot(p - q, way) < 0; });
  const double blunt = kTipShare * std::abs(dot(*ends.second - *ends.first, way));
  const auto tip = [&](Point end) {
    Box box;
    for (const Point p : loop) {
      if (std::abs(dot(p - end, way)) <= blunt) box.include(p);
    }
    const Point p = 0.5 * (box.low + box.high);
    double least = std::min(depth.far, distance(p, nearest));
    site.near({p - Point{least, least}, p + Point{least, least}}, [&](const Edge& edge) {
      if (edge.side == Side::kEntry) least = std::min(least, distance(p, edge));
    });
    return std::max(least, depth.near);
  };
  const double one = tip(*ends.first), other = tip(*ends.second);
  depth.near_tip = std::min(one, other);
  depth.far_tip = std::max(one, other);
  if (dot(way, way) == 0) return depth;
  depth.length = std::abs(dot(*ends.second - *ends.first, way)) / norm(way);
  const Point middle = 0.5 * (*ends.first + *ends.second);
  depth.foot = nearest.from + dot(middle - nearest.from, way) / dot(way, way) * way;
  return depth;
}

// One for each loop. Only those of the `chosen` cameras are measured.
inline std::vector<Depth> depths(const Outlines& outlines, const std::vector<bool>& chosen,
                                 const Site& site, const Control& control) {
  constexpr std::size_t kChunk = 512;
  std::vector<Depth> found(outlines.owner.size());
  parallel_for_chunks(found.size(), kChunk, control, [&](Chunk chunk) {
    Edge nearest = *std::find_if(site.edges().begin(), site.edges().end(),
                                 [](const Edge& edge) { return edge.side == Side::kEntry; });
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
      const auto count = static_cast<std::size_t>(outlines.offsets[i + 1] - outlines.offsets[i]);
      if (count == 0 || !chosen[outlines.owner[i]]) continue;
      found[i] = depth_of({&outlines.points[outlines.offsets[i]], count}, site, nearest);
    }
  });
  return found;
}

// How a curve's depths make its price. The weights are for a sweep from the entry.
struct Style {
  double scale = kDepthScale, far = kFarWeight, tip = 0;

  static Style with_tips(double tip) { return {kDepthScale, kFarWeight + tip / 5, tip}; }
  // How far the sweep must come to use the curve. From the exit, that is 0 or less.
  double reach(const Depth& depth, bool backward) const {
    const double span = depth.far - depth.near;
    return backward ? far * span - tip * (depth.near_tip - depth.near) - depth.far
                    : far * span - tip * (depth.far - depth.far_tip) + depth.near;
  }
};

// Sweeps in one direction again and again. Cameras that one sweep strands get cheaper for the next.
class IteratedSweep {
 public:
  IteratedSweep(const Arrangement& arrangement, const Past& past, const std::vector<Depth>& depths,
                SweepOptions options, int lane = 0)
      : arrangement_(arrangement),
        past_(past),
        depths_(depths),
        options_(std::move(options)),
        discounts_(arrangement.size()),
        lane_(lane) {
    double spans = 0;
    for (Index curve = arrangement.gates(); curve < arrangement.size(); ++curve) {
      spans += depth(curve).far - depth(curve).near;
      deepest_ = std::max(deepest_, depth(curve).far);
    }
    // The second term keeps prices within the range of a double at the usual scale. A steeper style
    // may price the deepest curves at infinity, which only rules them out of that sweep.
    span_ = std::max({spans / arrangement.size(), deepest_ / 150, kLeastDepth});
    options_.prices.resize(arrangement.size());
    for (Index owner = arrangement.gates(); owner < arrangement.owners(); ++owner) {
      const double charge = options_.charge(arrangement.camera(owner));
      if (charge < Box::kFar) strongest_ = std::max(strongest_, charge);
    }
  }

  // Keeps to this style from here on, and forgets what was stranded.
  void restart(const Style& style) {
    style_ = style;
    std::fill(discounts_.begin(), discounts_.end(), 0);
  }

  SweepResult next(const Control& control, const std::function<void(double)>& on_shift) {
    draw_prices();
    SweepResult swept = sweep(arrangement_, past_, options_, control, on_shift);
    keep_if_long(swept, 0);
    for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
      discounts_[curve] +=
          (options_.in_bottleneck[curve] ? kBottleneckDiscount : kDiscount) * swept.stranded[curve];
    }
    if (options_.backward && options_.ledger.power().standby > 0) {
      // It pays standby up to its limit, so the next sweep aims only a little beyond the longest.
      const double aim = options_.rounded_up(kAimBeyond * longest_);
      options_.limit = longest_ > 0 ? std::min(bound_, aim) : bound_;
    }
    ++round_;
    return swept;
  }

  // Sweeps with the prices of the longest sweep so far, or of a later one that came close, after
  // changing a few and discounting what that sweep stranded.
  SweepResult climb(const Control& control, const std::function<void(double)>& on_shift) {
    const std::uint64_t seed = (2 * round_++ + lane_) << 32;
    const double odds = kClimbShare * hash_to_unit(seed);
    for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
      const auto draw = [&](std::uint64_t nth) {
        return hash_to_unit(seed + 3 * static_cast<std::uint64_t>(arrangement_.owner(curve)) + nth);
      };
      const double change = draw(0) < odds ? 2 * draw(1) - 1 : 0;
      const double discount = kClimbDiscount * draw(2) * kept_stranded_[curve];
      options_.prices[curve] = kept_prices_[curve] * std::exp(change - discount);
    }
    SweepResult swept = sweep(arrangement_, past_, options_, control, on_shift);
    keep_if_long(swept, kClimbSlip);
    return swept;
  }

  // For a lone forward sweep, which hurries wherever it has come less far than the time would
  // allow.
  SweepOptions hurried() && {
    draw_prices();
    options_.narrow_from.resize(arrangement_.size());
    for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
      const double share = Style{}.reach(depth(curve), false) / std::max(deepest_, kLeastDepth);
      options_.narrow_from[curve] = (share - kFirstSafeDepth) / kSafePace * options_.limit;
    }
    return std::move(options_);
  }

 private:
  void draw_prices() {
    // From -1 to 1, and 0 in the first sweep.
    const auto noise = [&](std::uint32_t key) {
      const std::uint64_t seed = (2 * round_ + lane_) << 32;
      return round_ == 0 && (lane_ == 0 || options_.backward) ? 0
                                                              : 2 * hash_to_unit(seed + key) - 1;
    };
    const double first_tip =
        arrangement_.vertex_count() / arrangement_.size() > kWideChoice ? kTipWeight : 0;
    const Style style = style_.value_or(
        Style::with_tips(round_ == 0 ? first_tip : 0.6 * kTipWeight * (1 + noise(~2U))));
    const double scale = style.scale * span_ * std::exp(0.5 * noise(0));
    const double penalty = kBottleneckPenalty + noise(~0U);
    for (Index curve = arrangement_.gates(); curve < arrangement_.size(); ++curve) {
      const double reach = style.reach(depth(curve), options_.backward);
      options_.prices[curve] =
          std::exp((options_.backward ? deepest_ + reach : reach) / scale +
                   (options_.in_bottleneck[curve] ? penalty : 0) - discounts_[curve] +
                   kNoise * noise(curve) + strength(curve));
    }
    if (options_.k > 1 && options_.limit < Box::kFar) {
      // The second lane shares the work out evenly, at the price of more shifts.
      options_.urgency = round_ + lane_ == 0 ? 0 : kUrgency * (1 + noise(~1U));
      const double slice = std::max(options_.limit / kSlices, 4 * options_.ledger.shortest_shift());
      options_.slice = lane_ == 1 ? options_.rounded_up(slice) : Box::kFar;
    }
  }

  void keep_if_long(const SweepResult& swept, double slip) {
    if (swept.lifetime < longest_ * (1 - slip)) return;
    longest_ = std::max(longest_, swept.lifetime);
    kept_prices_ = options_.prices;
    kept_stranded_ = swept.stranded;
  }
  const Depth& depth(Index curve) const { return depths_[arrangement_.loop(curve)]; }
  double strength(Index curve) const {
    if (options_.ledger.power().standby == 0) return 0;
    const double charge = options_.charge(arrangement_.camera(arrangement_.owner(curve)));
    return (options_.backward ? -kStrongPenalty : kStrongPenalty) *
           (charge < strongest_ ? charge / strongest_ : 1);
  }

  const Arrangement& arrangement_;
  const Past& past_;
  const std::vector<Depth>& depths_;
  SweepOptions options_;
  std::vector<double> discounts_, kept_prices_, kept_stranded_;
  std::optional<Style> style_;
  int lane_;  // which of the sweeps that run side by side
  double span_, deepest_ = 0, strongest_ = 0;
  double bound_ = options_.limit, longest_ = 0;
  std::uint64_t round_ = 0;
};

}  // namespace camfence::detail
