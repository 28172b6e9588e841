#include <numeric>
#include <stdexcept>

#include "camfence/ledger.hpp"
#include "tolerances.hpp"

namespace camfence {

Roster roster(const Shifts& shifts, Span<double> times, Power power) {
  shifts.check(std::numeric_limits<Index>::max());
  if (times.size() != shifts.size() + 1) throw std::invalid_argument("a shift has no time");
  const auto highest = std::max_element(shifts.cameras.begin(), shifts.cameras.end());
  const std::size_t count = shifts.cameras.empty() ? 0 : static_cast<std::size_t>(*highest) + 1;

  struct Stretch {
    Index camera;
    std::int64_t first, after;
  };
  std::vector<Stretch> stretches;  // in order of waking
  std::vector<std::int64_t> latest(count, -1), rows(count + 1);
  const auto stays_awake = [&](std::int64_t after, std::int64_t needed) {
    const double asleep = times[needed] - times[after] - power.handover;
    return after >= needed || (power.handover > 0 && asleep <= kSameTime * times[needed]);
  };
  for (std::int64_t i = 0; i < static_cast<std::int64_t>(shifts.size()); ++i) {
    for (const Index camera : shifts.members(i)) {
      std::int64_t& row = latest[camera];
      if (row < 0 || !stays_awake(stretches[row].after, i)) {
        row = static_cast<std::int64_t>(stretches.size());
        stretches.push_back({camera, i, i});
        ++rows[camera + 1];
      }
      stretches[row].after = i + 1;
    }
  }

  std::partial_sum(rows.begin(), rows.end(), rows.begin());
  const std::size_t size = stretches.size();
  Roster sorted{std::vector<Index>(size), std::vector<std::int64_t>(size),
                std::vector<std::int64_t>(size), std::vector<double>(size),
                std::vector<double>(size)};
  for (const auto& [camera, first, after] : stretches) {
    const std::int64_t row = rows[camera]++;
    sorted.camera[row] = camera;
    sorted.first[row] = first;
    sorted.after[row] = after;
    sorted.wake[row] = times[first] - power.handover;
    sorted.sleep[row] = times[after];
  }
  return sorted;
}

}  // namespace camfence
