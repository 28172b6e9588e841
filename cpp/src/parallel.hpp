// Threads that live for one call, so the core holds none between calls and survives fork.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <type_traits>
#include <utility>
#include <vector>

#include "camfence/types.hpp"

namespace camfence {

// The Control of one thread among several. Its poll throws once the work is cancelled, and reaches
// the host only from the calling thread.
struct Worker : Control {
  bool is_caller = false;
};

// Cooperative cancellation. The first exception on any thread cancels the work, and the others
// leave it at their next poll.
class Cancellation {
 public:
  // Runs work(worker), and keeps what it throws. `host` is null on all but the calling thread.
  template <class Work>
  void run(const Control* host, const Work& work) noexcept {
    try {
      Worker worker;
      worker.is_caller = host != nullptr;
      worker.on_poll = [this, host] {
        if (cancelled_) throw Cancelled{};
        if (host != nullptr) host->poll();
      };
      work(worker);
    } catch (...) {
      if (!cancelled_.exchange(true)) cause_ = std::current_exception();
    }
  }

  void cancel() { cancelled_ = true; }

  // Call this only after joining the threads.
  void rethrow_cause() const {
    if (cause_) std::rethrow_exception(cause_);
  }

 private:
  struct Cancelled : std::exception {};

  std::atomic<bool> cancelled_{false};
  std::exception_ptr cause_;
};

// From this many cameras, a pass over them all is worth a thread of its own.
inline constexpr Index kSharedCameras = 16384;

inline std::size_t thread_count(std::size_t tasks, const Control& control) {
  return std::min<std::size_t>(std::max(control.threads, 1), tasks);
}

// Runs task(i) for each i below `count`, in any order, and polls between tasks. One that may take
// near a second is written as task(i, worker), and polls the worker. The first exception stops the
// loop and is rethrown.
template <class Task>
void parallel_for(std::size_t count, const Control& control, Task&& task) {
  std::atomic<std::size_t> next{0};
  const auto work = [&](const Worker& worker) {
    for (std::size_t i = next++; i < count; i = next++) {
      worker.poll();
      if constexpr (std::is_invocable_v<Task, std::size_t, const Worker&>) {
        task(i, worker);
      } else {
        task(i);
      }
    }
  };
  Cancellation cancellation;
  std::vector<std::thread> threads;
  for (std::size_t i = 1; i < thread_count(count, control); ++i) {
    try {
      threads.emplace_back([&] { cancellation.run(nullptr, work); });
    } catch (const std::exception&) {
      break;  // the system has no thread to spare; those that started share the work
    }
  }
  cancellation.run(&control, work);
  for (std::thread& thread : threads) thread.join();
  cancellation.rethrow_cause();
}

// The items from `begin` up to `end`. Chunks do not depend on the number of threads.
struct Chunk {
  std::size_t index, begin, end;
};

inline std::size_t chunk_count(std::size_t count, std::size_t size) {
  return (count + size - 1) / size;
}

inline Chunk chunk_of(std::size_t count, std::size_t size, std::size_t i) {
  return {i, i * size, std::min(count, (i + 1) * size)};
}

// Runs task(chunk) over `count` items, `size` at a time.
template <class Task>
void parallel_for_chunks(std::size_t count, std::size_t size, const Control& control, Task&& task) {
  parallel_for(chunk_count(count, size), control,
               [&](std::size_t i) { task(chunk_of(count, size, i)); });
}

// Runs make(i) as parallel_for does, and hands what they return to take(i, made), one at a time and
// in order. Each is taken as soon as those before it are, so its memory serves again.
template <class Make, class Take>
void parallel_in_order(std::size_t count, const Control& control, Make&& make, Take&& take) {
  std::vector<std::optional<std::invoke_result_t<Make, std::size_t>>> waiting(count);
  std::size_t taken = 0;
  std::mutex mutex;
  parallel_for(count, control, [&](std::size_t i) {
    auto made = make(i);
    const std::lock_guard lock(mutex);
    waiting[i] = std::move(made);
    while (taken < count && waiting[taken]) {
      const auto next = *std::exchange(waiting[taken], std::nullopt);
      take(taken++, next);
    }
  });
}

// Hands items to consume(item, control) in order: on a second thread while the caller goes on, if
// the control allows one. That thread serves all items, since a new one takes a millisecond to get
// up to speed. Leaving the scope cancels it and waits for it.
template <class Item>
class Pipeline {
 public:
  using Consume = std::function<void(Item&, const Control&)>;

  Pipeline(const Control& control, Consume consume)
      : control_(control), consume_(std::move(consume)) {}
  ~Pipeline() {
    cancellation_.cancel();
    close();
  }

  // Waits while many items do. It may rethrow what `consume` threw.
  void push(Item item) {
    if (!thread_.joinable() && !start()) return consume_(item, control_);
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return waiting_.size() < kMostWaiting || is_closed_; });
    waiting_.push_back(std::move(item));
    const bool has_failed = is_closed_;
    lock.unlock();
    changed_.notify_all();
    if (has_failed) finish();
  }

  // Waits for all items, and rethrows what `consume` threw. Nothing may be pushed afterwards.
  void finish() {
    close();
    cancellation_.rethrow_cause();
  }

 private:
  static constexpr std::size_t kMostWaiting = 8;

  bool start() {
    if (control_.threads <= 1) return false;
    try {
      thread_ = std::thread([this] {
        cancellation_.run(nullptr, [this](const Worker& worker) {
          while (std::optional<Item> item = next()) consume_(*item, worker);
        });
        mark_closed();
      });
    } catch (const std::system_error&) {
      return false;  // the system has no thread to spare
    }
    return true;
  }

  std::optional<Item> next() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !waiting_.empty() || is_closed_; });
    if (waiting_.empty()) return std::nullopt;
    Item item = std::move(waiting_.front());
    waiting_.erase(waiting_.begin());
    changed_.notify_all();
    return item;
  }

  void mark_closed() {
    const std::lock_guard lock(mutex_);
    is_closed_ = true;
    changed_.notify_all();
  }

  void close() {
    if (!thread_.joinable()) return;
    mark_closed();
    thread_.join();
  }

  const Control& control_;
  Consume consume_;
  Cancellation cancellation_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Item> waiting_;
  bool is_closed_ = false;  // by the caller, who has no more items, or by a failure
  std::thread thread_;
};

}  // namespace camfence
