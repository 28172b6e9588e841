#include "pairs.hpp"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <numeric>
#include <stdexcept>
#include <string>

#include "parallel.hpp"

namespace camfence {

// A radix sort. Floats that are not negative order as their bits do.
void sort_along_x(Buffer<Index>& indices, Span<Octagon> octagons, const Control& control) {
  constexpr int kBits = 11;
  constexpr std::uint64_t kMask = (1 << kBits) - 1;
  Buffer<std::uint64_t> keys(indices.size()), sorted(indices.size());
  for (std::size_t i = 0; i < indices.size(); ++i) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, octagons[indices[i]].low.data(), sizeof bits);
    keys[i] = std::uint64_t{bits & 0x7FFFFFFFU} << 32 | static_cast<std::uint32_t>(indices[i]);
  }
  for (int shift = 32; shift < 64; shift += kBits) {
    control.poll();
    std::array<std::uint32_t, kMask + 2> first{};
    for (const std::uint64_t key : keys) ++first[(key >> shift & kMask) + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (const std::uint64_t key : keys) sorted[first[key >> shift & kMask]++] = key;
    keys.swap(sorted);
  }
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = static_cast<Index>(keys[i]);
}

PairIndex::PairIndex(Span<Octagon> octagons, Span<Index> order, const Control& control) {
  if (order.empty()) return;
  struct Extent {
    float low, high;
  };
  Buffer<Extent> reach(order.size());
  double heights = 0, top = 0;
  for (std::size_t i = 0; i < order.size(); ++i) {
    reach[i] = {octagons[order[i]].low[1], octagons[order[i]].high[1]};
    heights += reach[i].high - reach[i].low;
    top = std::max<double>(top, reach[i].high);
  }
  const auto count = static_cast<double>(order.size());
  const double per_metre = count / std::max({2 * heights, top, 1.0});
  const auto band_of = [&](double y) { return static_cast<std::int32_t>(y * per_metre); };

  std::vector<std::size_t> first(band_of(top) + 3, 0);
  for (const Extent r : reach) {
    for (std::int32_t band = band_of(r.low); band <= band_of(r.high); ++band) ++first[band + 2];
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  const std::size_t entries = first.back();
  shape_.resize(entries);
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (std::int32_t band = band_of(reach[i].low); band <= band_of(reach[i].high); ++band) {
      shape_[first[band + 1]++] = order[i];
    }
  }
  first.pop_back();

  first_band_.resize(entries);
  for (int axis = 0; axis < 4; ++axis) low_[axis].resize(entries), high_[axis].resize(entries);
  constexpr std::size_t kChunk = 1 << 14;
  parallel_for_chunks(entries, kChunk, control, [&](Chunk chunk) {
    for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
      const Octagon octagon = octagons[shape_[i]];
      first_band_[i] = band_of(octagon.low[1]);
      for (int axis = 0; axis < 4; ++axis) {
        low_[axis][i] = octagon.low[axis];
        high_[axis][i] = octagon.high[axis];
      }
    }
  });
  plan_tasks(first, control);
}

void PairIndex::plan_tasks(const std::vector<std::size_t>& first, const Control& control) {
  // A small task's shapes stay in the cache. It pays only if few of them are the next task's too.
  constexpr std::size_t kSmallTask = 1 << 14, kLargeTask = 1 << 17;
  stop_.resize(shape_.size());
  const float* const low = low_[0].data();
  for (std::size_t band = 0; band + 1 < first.size(); ++band) {
    const std::size_t end = first[band + 1];
    std::size_t begin = first[band], pairs = 0, reach = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const float high = high_[0][i];
      std::size_t stop = i, step = 64;
      for (; stop + step < end && low[stop + step] <= high; step *= 2) stop += step;
      for (step /= 2; step > 0; step /= 2) {
        const std::size_t probe = std::min(stop + step, end - 1);
        stop = low[probe] <= high ? probe : stop;
      }
      stop_[i] = static_cast<std::uint32_t>(stop + 1);
      reach = std::max(reach, stop + 1);
      most_pairs_ += stop - i;
      pairs += stop + 1 - i;
      const bool shares_few = 4 * (reach - i) < i - begin;
      if (pairs < (shares_few ? kSmallTask : kLargeTask) && i + 1 < end) continue;
      control.poll();
      tasks_.push_back({begin, i + 1 - begin, reach, static_cast<std::int32_t>(band)});
      begin = i + 1;
      pairs = reach = 0;
    }
  }
}

// Two loops without a branch; the compiler vectorises the first.
Span<Index> PairIndex::partners(const Task& task, std::size_t own, Buffer<Index>& scratch) const {
  const std::size_t i = task.begin + own, next = i + 1, size = stop_[i] - next;
  if (scratch.size() < size) scratch.resize(2 * size);
  Index* const __restrict found = scratch.data();
  const std::int32_t begun = first_band_[i] == task.band ? -1 : task.band - 1;
  const auto overlaps = [&](int axis) {
    return [low = low_[axis].data() + next, high = high_[axis].data() + next, from = low_[axis][i],
            to = high_[axis][i]](std::size_t j) {
      return static_cast<Index>(low[j] <= to) & static_cast<Index>(high[j] >= from);
    };
  };
  const auto y = overlaps(1), sum = overlaps(2), difference = overlaps(3);
  const std::int32_t* const first_band = first_band_.data() + next;
  for (std::size_t j = 0; j < size; ++j) {
    found[j] = y(j) & sum(j) & difference(j) & static_cast<Index>(first_band[j] > begun);
  }
  std::size_t count = 0;
  for (std::size_t j = 0; j < size; ++j) {
    const Index keep = found[j];
    found[count] = static_cast<Index>(own + 1 + j);
    count += keep;
  }
  return {found, count};
}

Buffer<Index> PairIndex::gather_links(
    std::size_t max_links, const Control& control,
    const std::function<std::vector<Index>(const Task&)>& search) const {
  const auto refuse = [&] {
    throw std::length_error("the footprints meet in more than " + std::to_string(max_links) +
                            " links; use fewer cameras or a shorter range");
  };
  if (most_pairs_ > max_links && tasks_.size() > 256) {  // a sample spares the wait
    std::atomic<std::size_t> sampled{0};
    parallel_for(64, control, [&](std::size_t i) {
      sampled += search(tasks_[(2 * i + 1) * tasks_.size() / 128]).size() / 2;
    });
    if (sampled / 64 * tasks_.size() > max_links + max_links / 2) refuse();
  }

  std::atomic<std::size_t> total{0};
  Buffer<Index> links;
  const auto search_task = [&](std::size_t i) {
    std::vector<Index> found = search(tasks_[i]);
    total += found.size();
    if (total / 2 > max_links) refuse();
    return found;
  };
  parallel_in_order(
      tasks_.size(), control, search_task, [&](std::size_t i, const std::vector<Index>& found) {
        const std::size_t size = links.size() + found.size();
        if (size > links.capacity()) {  // tasks are much alike, and untouched room costs nothing
          const std::size_t likely = size * tasks_.size() / (i + 1);
          links.reserve(2 * std::min({likely, most_pairs_ + size, max_links + 1}));
        }
        links.resize(size);
        std::copy(found.begin(), found.end(),
                  links.end() - static_cast<std::ptrdiff_t>(found.size()));
      });
  return links;
}

}  // namespace camfence
