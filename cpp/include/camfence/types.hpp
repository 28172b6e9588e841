// The vocabulary that the whole core shares.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace camfence {

// A camera, or a piece of a footprint.
using Index = std::int32_t;
inline constexpr Index kNone = -1;

// A view of contiguous values that someone else owns.
template <class T>
class Span {
 public:
  Span() = default;
  Span(const T* data, std::size_t size) : data_(data), size_(size) {}
  template <class Allocator>
  Span(const std::vector<T, Allocator>& values) : data_(values.data()), size_(values.size()) {}

  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T& operator[](std::size_t i) const {
    assert(i < size_);
    return data_[i];
  }

 private:
  const T* data_ = nullptr;
  std::size_t size_ = 0;
};

// What the host allows a call. No result depends on it.
struct Control {
  // The most threads at work at once, the caller's included. None outlives the call.
  int threads = 1;
  // Runs on the calling thread, many times a second. It may throw to abandon the call.
  std::function<void()> on_poll;

  void poll() const {
    if (on_poll) on_poll();
  }
};

// A sequence of shifts, each of k barriers.
struct Shifts {
  int k = 1;
  std::vector<double> durations;
  // Barrier j of shift i is cameras[offsets[i * k + j]] up to cameras[offsets[i * k + j + 1]].
  std::vector<std::int64_t> offsets{0};
  std::vector<Index> cameras;

  std::size_t size() const { return durations.size(); }
  Span<Index> barrier(std::size_t shift, int j = 0) const {
    const std::size_t at = shift * k + j;
    return {cameras.data() + offsets[at], static_cast<std::size_t>(offsets[at + 1] - offsets[at])};
  }
  // The cameras of all k barriers.
  Span<Index> members(std::size_t shift) const {
    const std::int64_t first = offsets[shift * k], last = offsets[(shift + 1) * k];
    return {cameras.data() + first, static_cast<std::size_t>(last - first)};
  }
  // Throws std::invalid_argument unless the parts fit each other and the cameras exist.
  void check(Index camera_count) const;
  // Lengthens the last shift. The sum rounds down, so that it overdraws no battery.
  void prolong(double duration);
  void add_barrier(Span<Index> barrier) {
    cameras.insert(cameras.end(), barrier.begin(), barrier.end());
    offsets.push_back(static_cast<std::int64_t>(cameras.size()));
  }
};

}  // namespace camfence
