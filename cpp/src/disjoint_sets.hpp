// Union-find over the numbers from 0, with path halving.
#pragma once

#include <numeric>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

class DisjointSets {
 public:
  // Starts again with this many sets of one, and keeps the memory.
  void reset(std::size_t count = 0) {
    parent_.resize(count);
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  // Returns the number of a new set of one.
  Index add() { return parent_.emplace_back(static_cast<Index>(parent_.size())); }
  std::size_t size() const { return parent_.size(); }

  Index root(Index member) {
    while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
    return member;
  }
  // The root of `into` becomes the root of both.
  void join(Index member, Index into) { parent_[root(member)] = root(into); }

 private:
  std::vector<Index> parent_;
};

}  // namespace camfence
