// Finds cheap barriers, alone or k at a time with no camera in common.
#pragma once

#include <functional>
#include <vector>

#include "closure.hpp"
#include "walks.hpp"

namespace camfence {

using Barrier = std::vector<Index>;

class Router {
 public:
  // Writes what each camera costs the shift's j-th barrier.
  using Pricing = std::function<void(std::size_t j, std::vector<double>& costs)>;

  Router(const Pieces& pieces, const Control& control);

  // Empty only if the cameras that are not barred hold no barrier.
  Barrier cheap_barrier(Span<double> costs);
  // The barrier among a walk's cameras, dropping the dearest first. Empty if there is none.
  Barrier barrier_of(const Walk& walk, Span<double> costs);
  Barrier barrier_among(const std::vector<Index>& cameras) {
    return closure_.barrier_among(cameras);
  }
  // Finds the barriers that are empty, then reroutes those that share cameras, which grow dearer
  // each round until one barrier gives way (McMurchie and Ebeling's negotiated congestion).
  // Returns whether all are found and disjoint.
  bool complete(std::vector<Barrier>& barriers, const Pricing& pricing);

 private:
  const Pieces& pieces_;
  Walks walks_;
  Closure closure_;
  std::vector<double> costs_;
  std::vector<int> users_;
};

}  // namespace camfence
