// Where each of some keys comes once they are sorted.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "camfence/types.hpp"

namespace camfence::detail {

class Ranking {
 public:
  // Of key(0) up to key(count - 1), with `count` above 0. Equal keys keep their order. The result
  // lasts until the next call.
  template <class Key>
  Span<Index> of(Index count, const Key& key) {
    const Index padded = (count + kLanes - 1) / kLanes * kLanes;
    if (static_cast<Index>(keys_.size()) < padded) keys_.resize(padded), ranks_.resize(padded);
    std::fill_n(keys_.begin() + padded - kLanes, kLanes, std::numeric_limits<double>::infinity());
    for (Index i = 0; i < count; ++i) keys_[i] = key(i);
    return rank_keys(count);
  }

  static constexpr Index kLanes = 4;

 private:
  Span<Index> rank_keys(Index count);

  std::vector<double> keys_;
  std::vector<Index> ranks_;
};

}  // namespace camfence::detail
