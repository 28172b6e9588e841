#include "camfence/season.hpp"

#include <limits>
#include <stdexcept>

#include "tolerances.hpp"

namespace camfence {

Season::Season(double step, Span<bool> night, Span<double> sun)
    : step_(step), sun_(sun.begin(), sun.end()), change_(sun.size()) {
  const auto is_strength = [](double value) { return value >= 0 && std::isfinite(value); };
  if (sun.empty() || sun.size() != night.size() ||
      sun.size() >= std::numeric_limits<Index>::max()) {
    throw std::invalid_argument("a season needs steps, each with a light and a sun");
  }
  if (!(step > 0 && std::isfinite(end())) || !std::all_of(sun.begin(), sun.end(), is_strength)) {
    throw std::invalid_argument("a season's step or sun is out of range");
  }
  for (const bool is_night : night) light_.push_back(is_night ? Light::kNight : Light::kDay);
  for (Index i = size() - 1; i >= 0; --i) {
    change_[i] = i + 1 < size() && light_[i + 1] == light_[i] ? change_[i + 1] : i + 1;
  }
}

bool Season::meets_night(double from, double to) const {
  const Index first = step_at(from * (1 + kSameTime));
  return light_[first] == Light::kNight || step_ * change_[first] < to * (1 - kSameTime);
}

double Season::next_change(double time) const {
  return step_ * change_[step_at(time * (1 + kSameTime))];
}

}  // namespace camfence
