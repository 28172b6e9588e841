// Words of 64 bits, as sets of small numbers.
#pragma once

#include <cstdint>

#ifdef _MSC_VER
#include <intrin.h>
#endif

#include "camfence/types.hpp"

namespace camfence {

// The word must not be 0.
inline Index lowest_bit(std::uint64_t word) {
#ifdef _MSC_VER
  unsigned long at;
  _BitScanForward64(&at, word);
  return static_cast<Index>(at);
#else
  return __builtin_ctzll(word);
#endif
}

}  // namespace camfence
