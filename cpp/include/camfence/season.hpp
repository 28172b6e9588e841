// Night and sun through time.
//
// A season is a row of equal *steps* from time 0. Each is day or night throughout, and has one
// strength of sun, as a share of full sun. Before it and after it there is no sun, and the light is
// unknown.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

enum class Light : std::uint8_t { kDay, kNight, kUnknown };

class Season {
 public:
  // One value a step. Bad arguments throw std::invalid_argument.
  Season(double step, Span<bool> night, Span<double> sun);

  Index size() const { return static_cast<Index>(sun_.size()); }
  double step() const { return step_; }
  double end() const { return step_ * size(); }
  double sun(Index step) const { return sun_[step]; }
  // The step that holds a time, or the nearest one.
  Index step_at(double time) const {
    return static_cast<Index>(std::clamp(time / step_, 0.0, size() - 1.0));
  }

  // These two take a time that only rounding keeps from the edge of a step to be on it.
  bool meets_night(double from, double to) const;
  // When day next turns to night or night to day, or else the end.
  double next_change(double time) const;

  // Calls visit(duration, light, sun) for each part of a time that lies within one step, or outside
  // the season, for as long as it returns true.
  template <class Visit>
  void each_part(double from, double to, Visit&& visit) const {
    if (from < 0 && from < to && !visit(std::min(to, 0.0) - from, Light::kUnknown, 0.0)) return;
    from = std::max(from, 0.0);
    for (Index i = step_at(from); i < size() && from < to; ++i) {
      const double stop = std::min(step_ * (i + 1), to);
      if (stop <= from) continue;
      if (!visit(stop - from, light_[i], sun_[i])) return;
      from = stop;
    }
    if (from < to) visit(to - from, Light::kUnknown, 0.0);
  }

 private:
  double step_;
  std::vector<Light> light_;
  std::vector<double> sun_;
  std::vector<Index> change_;  // the first later step with another light, or else the size
};

}  // namespace camfence
