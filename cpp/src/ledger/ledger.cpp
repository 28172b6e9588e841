#include "camfence/ledger.hpp"

#include <cmath>
#include <stdexcept>

#include "tolerances.hpp"

namespace camfence {

// Knuth's two-sum gives the rounding error of an addition exactly.
Moment Moment::operator+(double duration) const {
  const double sum = high + duration;
  if (std::isinf(sum)) return {sum, 0};
  const double added = sum - high;
  const double error = (high - (sum - added)) + (duration - added) + low;
  const double total = sum + error;
  return {total, error - (total - sum)};
}

Ledger::Ledger(Span<double> lifetimes, Power power) : power_(power) {
  const bool is_valid =
      power.standby >= 0 && power.standby < 1 && power.handover >= 0 && power.handover < kEndless;
  if (!is_valid) throw std::invalid_argument("standby or handover is out of range");
  accounts_.reserve(lifetimes.size());
  for (const double lifetime : lifetimes) {
    if (!(lifetime >= 0)) throw std::invalid_argument("a lifetime is negative or not a number");
    accounts_.push_back({lifetime, {-kEndless, 0}});
  }
}

bool Ledger::is_awake(Index camera) const {
  const Account& account = accounts_[camera];
  return account.was_awake && now_ - account.settled <= kSameTime * now_.high;
}

double Ledger::least_endurance(Span<Index> cameras, double enough) const {
  double least = kEndless;
  for (const Index camera : cameras) least = std::min(least, endurance(camera, enough));
  return least;
}

// At worst it sleeps for all of the wait that it does not serve, so that serving costs only what it
// draws above standby.
double Ledger::budget(Index camera, double wait) const {
  const double now = after_paying(camera, power_.handover);
  const double later = minus(now, drain(0, wait)) / (1 - power_.standby);
  const double time = std::min(now, later);
  return time > 0 && time >= shortest_shift() * (1 - kSameTime) ? time : 0;
}

// Take the cameras in the order in which they finish. One that serves for a, after others have
// served for S in all, finishes no sooner than (S + a) / k, and sleeps for the rest of that time.
// So the next S is at most linear in S, with a slope below 1, and is greatest with the weakest
// first. Without its j strongest cameras, the relay must still keep k - j serving.
double Ledger::longest_relay(Span<Index> cameras, int k) const {
  std::vector<double> charges;
  charges.reserve(cameras.size());
  for (const Index camera : cameras) {
    // The part of a first handover that lies before time 0 saves no standby. Later, all of it does.
    const bool is_new = accounts_[camera].settled.high == -kEndless;
    const double saved = is_new ? drain(0, power_.handover - now_.high) : 0;
    charges.push_back(can_serve(camera) ? endurance(camera) + saved : 0);
  }
  std::sort(charges.begin(), charges.end());
  double limit = kEndless;
  for (std::size_t strong = 0; strong < static_cast<std::size_t>(k) && strong <= charges.size();
       ++strong) {
    const double lanes = k - static_cast<double>(strong);
    const double rate = 1 - power_.standby * (1 - 1 / lanes);
    double served = 0;
    for (std::size_t i = 0; i + strong < charges.size() && served < kEndless; ++i) {
      served += std::max(0.0, (charges[i] - drain(0, served / lanes)) / rate);
    }
    limit = std::min(limit, served / lanes);
  }
  return limit;
}

// A camera that is asleep must wake once, and draws the handover in place of as much standby.
Ledger Ledger::without_handover() const {
  const double waking = drain(power_.handover, 0) - drain(0, power_.handover);
  std::vector<double> charges(accounts_.size());
  for (Index camera = 0; camera < camera_count(); ++camera) {
    charges[camera] = std::max(charge(camera) - (is_awake(camera) ? 0 : waking), 0.0);
  }
  return Ledger(charges, {power_.standby, 0});
}

void Ledger::serve(Span<Index> cameras, double duration) {
  const Moment end = now_ + duration;
  ++shift_;
  for (const Index camera : cameras) {
    Account& account = accounts_[camera];
    if (account.shift == shift_) continue;
    // Assigning a whole Account makes GCC copy it through the stack, which is far slower.
    account.charge = supply_ ? charge_after(camera, after_waking(camera), true, now_.high, end.high)
                             : minus(after_waking(camera), drain(duration, 0));
    account.settled = end;
    account.shift = shift_;
    account.was_awake = true;
  }
  now_ = end;
}

void Ledger::follow(const Shifts& shifts, double until) {
  shifts.check(camera_count());
  const Moment goal{until, 0};
  if (!(goal - now_ >= -kSameTime * now_.high)) {
    throw std::invalid_argument("a ledger cannot go back in time");
  }
  Moment start;
  std::size_t i = 0;
  for (; i < shifts.size() && goal - start > 0; ++i) {
    const Moment end = start + shifts.durations[i];
    const bool is_cut = end - goal > 0;
    const Moment stop = is_cut ? goal : end;
    if (now_ - start == 0 && !is_cut) {
      serve(shifts.members(i), shifts.durations[i]);
    } else if (stop - now_ > 0) {
      serve(shifts.members(i), stop - now_);
    }
    if (stop - now_ > -kSameTime * stop.high) now_ = stop;  // undoes the rounding of `stop - now_`
    start = end;
  }
  now_ = goal;
  wake_for(shifts, i, start);
}

// Settles the accounts of the cameras that are awake now for shift `first` or a later one.
void Ledger::wake_for(const Shifts& shifts, std::size_t first, Moment start) {
  for (std::size_t i = first; i < shifts.size() && start - now_ < power_.handover; ++i) {
    const double lead = power_.handover - (start - now_);
    for (const Index camera : shifts.members(i)) {
      Account& account = accounts_[camera];
      account.charge = after_paying(camera, std::min(lead, now_ - account.settled));
      account.settled = now_;
      account.was_awake = true;
    }
    start = start + shifts.durations[i];
  }
}

double Ledger::holds_until(const Shifts& shifts) const {
  shifts.check(camera_count());
  Ledger trial = *this;
  Moment start;
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    const Moment end = start + shifts.durations[i];
    const double wanted = end - trial.now_;
    const double rounding = kSameTime * (end.high < kEndless ? end.high : trial.now_.high);
    if (wanted > rounding || start - now_ > rounding) {
      const double lasts = trial.least_endurance(shifts.members(i), wanted);
      if (lasts < wanted - rounding) {
        const Moment flat = trial.now_ + std::max(lasts, 0.0);
        return std::max(now_.high, flat - start >= shortest_shift() ? flat.high : start.high);
      }
    }
    if (wanted > 0) trial.serve(shifts.members(i), wanted);
    start = end;
  }
  return kEndless;
}

void Ledger::measure(Index camera, double charge) {
  if (has_failed(camera)) return;
  accounts_[camera] = {charge, now_, 0, is_awake(camera)};
  if (supply_) capacity_[camera] = std::max(capacity_[camera], charge);  // it is a larger battery
}

void Ledger::repair(Index camera, double charge) {
  accounts_[camera] = {charge, now_};
  measure(camera, charge);
}

}  // namespace camfence
