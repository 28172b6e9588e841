// The little that the core's tests need. They are meant to run under the sanitizers.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <random>

#define CHECK(condition) ::check((condition), #condition, __FILE__, __LINE__)

inline unsigned current_seed = 0;

inline void check(bool holds, const char* condition, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: seed %u: failed: %s\n", file, line, current_seed, condition);
  std::abort();
}

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  int below(int count) { return static_cast<int>(engine_() % count); }
  double between(double low, double high) { return low + (high - low) * engine_() / 4294967296.0; }

 private:
  std::mt19937 engine_;
};

// Runs the test once for each seed, and returns main's exit status.
template <class Test>
int for_seeds(unsigned count, Test&& test) noexcept {
  try {
    for (current_seed = 0; current_seed < count; ++current_seed) {
      Random random(current_seed);
      test(random);
    }
  } catch (const std::exception& error) {
    check(false, error.what(), __FILE__, __LINE__);
  }
  return 0;
}
