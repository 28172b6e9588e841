// The part of the ledger that knows of night and sun.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "camfence/ledger.hpp"
#include "tolerances.hpp"

namespace camfence {
namespace {

constexpr std::size_t kPanelSizes = 16;  // for which reserves are tabulated

// Backwards from the end: what a sleeper needs at the start of each step, never to run flat.
std::vector<float> reserves_for(const Season& season, double standby, double solar) {
  std::vector<float> needs(static_cast<std::size_t>(season.size()) + 1);
  double need = 0;
  for (Index i = season.size() - 1; i >= 0; --i) {
    need = std::max(need + (standby - solar * season.sun(i)) * season.step(), 0.0);
    needs[i] = static_cast<float>(std::min(need * kPastFloatRounding, 1e38));
  }
  return needs;
}

}  // namespace

Ledger::Ledger(Span<double> lifetimes, Power power, Season season, Span<double> night_power,
               Span<double> solar)
    : Ledger(lifetimes, power) {
  const auto are_all = [&](Span<double> values, auto test) {
    return values.size() == lifetimes.size() && std::all_of(values.begin(), values.end(), test);
  };
  if (!are_all(night_power, [](double value) { return value > 0 && value < kEndless; }) ||
      !are_all(solar, [](double value) { return value >= 0 && value < kEndless; })) {
    throw std::invalid_argument(
        "each camera needs a night power above 0, and a solar of 0 or more");
  }
  Supply supply{std::move(season),
                {night_power.begin(), night_power.end()},
                {solar.begin(), solar.end()},
                {},
                {}};
  if (power.standby > 0 && !solar.empty()) {
    std::vector<double> sorted = supply.solar, sizes;
    std::sort(sorted.begin(), sorted.end());
    for (std::size_t i = 0; i < kPanelSizes; ++i) {
      const double size = sorted[i * sorted.size() / kPanelSizes];
      if (!sizes.empty() && size == sizes.back()) continue;
      sizes.push_back(size);
      supply.reserves.push_back(reserves_for(supply.season, power.standby, size));
    }
    for (const double own : solar) {
      const auto larger = std::upper_bound(sizes.begin(), sizes.end(), own);
      supply.reserve_row.push_back(static_cast<std::uint8_t>(larger - sizes.begin() - 1));
    }
  }
  supply_ = std::make_shared<const Supply>(std::move(supply));
  capacity_.assign(lifetimes.begin(), lifetimes.end());
  is_free_ = false;
}

double Ledger::gain(Index camera, bool is_awake, Light light, double sun) const {
  const double at_night = supply_->night_power[camera];
  double draw = is_awake ? 1 : power_.standby;
  if (is_awake && light != Light::kDay) {
    draw = light == Light::kNight ? at_night : std::max(at_night, 1.0);
  }
  return supply_->solar[camera] * sun - draw;
}

double Ledger::charge_after(Index camera, double charge, bool is_awake, double from,
                            double to) const {
  if (charge < 0 || charge == kEndless) return charge;
  const double capacity = capacity_[camera];
  const auto pass = [&](double duration, Light light, double sun) {
    const double rate = gain(camera, is_awake, light, sun);
    if (rate != 0) charge = std::min(charge + rate * duration, capacity);
    if (charge >= 0) return true;
    // A shift may end just as its battery is empty.
    if (charge >= -kSameTime * (capacity - rate * std::abs(to)) && to < kEndless) {
      charge = 0;
    }
    charge = std::max(charge, -std::numeric_limits<double>::max());  // or it would have failed
    return charge == 0;
  };
  supply_->season.each_part(is_awake ? from : std::max(from, 0.0), to, pass);
  return charge;
}

double Ledger::after_paying_in_season(Index camera, double lead) const {
  const Account& account = accounts_[camera];
  const double woke = now_.high - lead;
  const double rested = charge_after(camera, account.charge, false, account.settled.high, woke);
  return lead > 0 ? charge_after(camera, rested, true, woke, now_.high) : rested;
}

double Ledger::endurance_in_season(Index camera, double enough) const {
  return outlook(camera, std::max(enough, kSameTime * supply_->season.end())).endurance;
}

Ledger::Outlook Ledger::outlook(Index camera, double duration) const {
  const Season& season = supply_->season;
  const double capacity = capacity_[camera], woken = after_waking(camera);
  Outlook ahead{kEndless, woken, power_.handover > 0 ? after_paying(camera, 0) : woken, 0,
                capacity};
  if (woken < 0 || capacity == 0) ahead.endurance = std::min(woken, 0.0);
  if (ahead.endurance <= 0 || woken == kEndless) return ahead;
  double elapsed = 0;
  season.each_part(now_.high, now_.high + duration, [&](double part, Light light, double sun) {
    const double rate = gain(camera, true, light, sun), next = ahead.serving + rate * part;
    if (next < 0 && ahead.endurance == kEndless) ahead.endurance = elapsed - ahead.serving / rate;
    ahead.serving = std::min(next, capacity);
    ahead.resting = std::min(ahead.resting + gain(camera, false, light, sun) * part, capacity);
    elapsed += part;
    return duration < kEndless || ahead.endurance == kEndless;
  });
  if (!supply_->reserves.empty()) {
    const std::vector<float>& needs = supply_->reserves[supply_->reserve_row[camera]];
    const Index last = season.step_at(now_.high + duration);
    ahead.reserve = std::max(needs[last], needs[last + 1]);
  }
  return ahead;
}

// One battery for them all loses no more to a full charge than theirs do, and nobody pays to sleep
// or to wake. Without its j strongest cameras, the rest must still keep k - j serving.
double Ledger::pooled_endurance(Span<Index> cameras, int k, bool at_night_only) const {
  const Supply& supply = *supply_;
  std::vector<std::pair<double, Index>> by_strength;
  for (const Index camera : cameras) {
    if (capacity_[camera] > 0 && after_paying(camera, 0) >= 0) {
      by_strength.emplace_back(capacity_[camera] * (1 + supply.solar[camera]), camera);
    }
  }
  std::sort(by_strength.begin(), by_strength.end());
  // At night alone, each camera's energy is counted in its own time awake.
  double held = 0, capacity = 0, solar = 0, least_power = kEndless;
  double limit = std::max(supply.season.end() - now_.high, 0.0);
  for (std::size_t size = 0; size <= by_strength.size() && capacity < kEndless; ++size) {
    const double lanes = k - static_cast<double>(by_strength.size() - size);
    double charge = held, elapsed = 0;
    const auto pass = [&](double part, Light light, double sun) {
      const double at_night = at_night_only || size == 0 ? 1 : least_power;
      const double rate = solar * sun - lanes * (light != Light::kDay ? at_night : !at_night_only);
      // Rounding must not end the bound on a battery that is just empty at dawn.
      const bool is_flat = charge + rate * part < -kBoundRounding * capacity;
      if (is_flat) limit = std::min(limit, elapsed - charge / rate);
      charge = std::clamp(charge + rate * part, 0.0, capacity);
      elapsed += part;
      return !is_flat;
    };
    if (lanes > 0) supply.season.each_part(now_.high, now_.high + limit, pass);
    if (size == by_strength.size()) break;
    const Index camera = by_strength[size].second;
    const double weight = at_night_only ? 1 / supply.night_power[camera] : 1;
    held += weight * this->charge(camera);
    capacity += weight * capacity_[camera];
    solar += weight * supply.solar[camera];
    least_power = std::min(least_power, supply.night_power[camera]);
  }
  return limit;
}

Ledger Ledger::at_worst() const {
  Ledger worst = *this;
  worst.settle_sleepers();
  for (Index camera = 0; camera < camera_count(); ++camera) {
    worst.accounts_[camera].charge /= std::max(supply_->night_power[camera], 1.0);
  }
  worst.supply_.reset();
  worst.is_free_ = power_.is_free();
  return worst;
}

// A camera that is needed now has been awake for a handover, so that much is left unsettled.
void Ledger::settle_sleepers() {
  const Moment until = now_ + -power_.handover;
  if (!supply_ || until.high <= 0) return;
  for (Index camera = 0; camera < camera_count(); ++camera) {
    Account& account = accounts_[camera];
    if (until - account.settled <= kSameTime * now_.high) continue;
    account.charge = charge_after(camera, account.charge, false, account.settled.high, until.high);
    account.settled = until;
    account.was_awake = false;
  }
}

}  // namespace camfence
