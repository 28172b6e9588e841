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
  const auto is_camera = [&](Index c) { return c >= 0 && c < pieces.camera_count(); };
  const auto is_time = [](double time) { return time >= 0 && std::isfinite(time); };
  if (shifts.k < 1 || shifts.offsets.size() != shifts.size() * shifts.k + 1 ||
      shifts.offsets.front() != 0 ||
      shifts.offsets.back() != static_cast<std::int64_t>(shifts.cameras.size()) ||
      !std::is_sorted(shifts.offsets.begin(), shifts.offsets.end()) ||
      !std::all_of(shifts.cameras.begin(), shifts.cameras.end(), is_camera) ||
      !std::all_of(shifts.durations.begin(), shifts.durations.end(), is_time)) {
    throw std::invalid_argument("the shifts are not finite ones of k barriers of cameras");
  }
}

}  // namespace camfence
