// The spatial index: which bounding octagons overlap.
//
// The plane is cut into bands along x, about two shapes high. A shape is listed in each band that
// it reaches, in order of its least x, so its partners follow it in the list. A pair belongs to the
// band in which the later of the two begins.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "camfence/buffer.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Extents along x, y, x + y and x - y. Neither x nor y may be negative.
struct Octagon {
  std::array<float, 4> low, high;
};

// Sorts indices of octagons by least x, and leaves ties in order.
void sort_along_x(detail::Buffer<Index>& indices, Span<Octagon> octagons, const Control& control);

class PairIndex {
 public:
  // A share of the search, of bounded cost, that any thread may run.
  struct Task {
    std::size_t begin, end, band_end;
    std::int32_t band;
  };

  // `order` lists the octagons to search, as sort_along_x leaves them.
  PairIndex(Span<Octagon> octagons, Span<Index> order, const Control& control);

  const std::vector<Task>& tasks() const { return tasks_; }
  // No more pairs than this overlap.
  std::size_t most_pairs() const { return most_pairs_; }

  // Calls visit(a, partners) for shapes of the task. All tasks together give each pair once.
  // soon(c) announces a shape shortly before it is first given.
  template <class Visit, class Soon>
  void run(const Task& task, Visit&& visit, Soon&& soon) const {
    detail::Buffer<Index> partners;
    std::size_t announced = task.begin;
    for (std::size_t i = task.begin; i < task.end; ++i) {
      for (; announced < std::min(stop_[i] + std::size_t{4}, task.band_end); ++announced) {
        soon(shape_[announced]);
      }
      visit(shape_[i], partners_of(i, task.band, partners));
    }
  }

 private:
  Span<Index> partners_of(std::size_t i, std::int32_t band, detail::Buffer<Index>& scratch) const;
  void plan_tasks(const std::vector<std::size_t>& first, const Control& control);

  detail::Buffer<Index> shape_;
  detail::Buffer<std::uint32_t> stop_;  // the first later entry that begins beyond this one
  detail::Buffer<std::int32_t> first_band_;
  std::array<detail::Buffer<float>, 4> low_, high_;
  std::vector<Task> tasks_;
  std::size_t most_pairs_ = 0;
};

}  // namespace camfence
