// Threads that live for one loop, so the core holds none between calls and survives fork.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

// Runs task(i) for each i below `count`, in any order. Only the caller's thread polls, between
// tasks, so keep each well under a second. The first exception stops the loop and is rethrown.
template <class Task>
void parallel_for(std::size_t count, const Control& control, Task&& task) {
  std::atomic<std::size_t> next{0};
  std::exception_ptr failure;
  std::mutex failure_mutex;
  const auto work = [&](bool polls) {
    try {
      for (std::size_t i = next++; i < count; i = next++) {
        if (polls) control.poll();
        task(i);
      }
    } catch (...) {
      next = count;
      const std::lock_guard<std::mutex> lock(failure_mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  const std::size_t threads = std::min<std::size_t>(std::max(control.threads, 1), count);
  std::vector<std::thread> workers;
  workers.reserve(threads);
  for (std::size_t i = 1; i < threads; ++i) {
    try {
      workers.emplace_back(work, false);
    } catch (const std::exception&) {
      break;  // the system has no thread to spare; those that started share the work
    }
  }
  work(true);
  for (std::thread& worker : workers) worker.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace camfence
