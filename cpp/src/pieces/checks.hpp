// Checks on the arguments of pieces.hpp's functions. Each throws std::invalid_argument.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "camfence/pieces.hpp"

namespace camfence {

inline void check_per_camera(const Pieces& pieces, Span<double> values, const char* name) {
  if (values.size() != static_cast<std::size_t>(pieces.camera_count()) ||
      !std::all_of(values.begin(), values.end(), [](double value) { return value >= 0; })) {
    throw std::invalid_argument(std::string(name) +
                                " does not hold a value, 0 or more, per camera");
  }
}

inline void check_shifts(const Pieces& pieces, const Shifts& shifts) {
  shifts.check(pieces.camera_count());
  const auto is_endless = [](double duration) { return std::isinf(duration); };
  if (std::any_of(shifts.durations.begin(), shifts.durations.end(), is_endless)) {
    throw std::invalid_argument("a shift is endless");
  }
}

}  // namespace camfence
