#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "camfence/types.hpp"

namespace camfence {

void Shifts::check(Index camera_count) const {
  const auto is_time = [](double duration) { return duration >= 0; };
  if (k < 1 || offsets.size() != size() * k + 1 || offsets.front() != 0 ||
      offsets.back() != static_cast<std::int64_t>(cameras.size()) ||
      !std::is_sorted(offsets.begin(), offsets.end()) ||
      !std::all_of(durations.begin(), durations.end(), is_time)) {
    throw std::invalid_argument("each shift needs a duration of 0 or more, and k barriers");
  }
  // A negative index is a large unsigned one. With no early exit, this loop is vectorised.
  std::uint32_t highest = 0;
  for (const Index camera : cameras)
    highest = std::max(highest, static_cast<std::uint32_t>(camera));
  if (!cameras.empty() && highest >= static_cast<std::uint32_t>(camera_count)) {
    throw std::invalid_argument("a shift names a camera that is out of range");
  }
}

void Shifts::prolong(double duration) {
  const auto [shorter, longer] = std::minmax(durations.back(), duration);
  const double sum = longer + shorter;
  durations.back() = sum - longer > shorter && !std::isinf(longer) ? std::nextafter(sum, 0.0) : sum;
}

}  // namespace camfence
