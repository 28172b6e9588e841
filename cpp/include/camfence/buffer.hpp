// Large arrays that are cheap to get.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace camfence::detail {

// Asks the system to back a fresh block with huge pages, where it has them. Scattered writes to an
// adjacency otherwise spend most of their time on page faults and address translation.
void advise_huge_pages(void* block, std::size_t bytes);

// Hands freed memory back to the system. glibc otherwise keeps all that lies below a block in use.
void return_freed_memory();

template <class T>
struct BufferAllocator {
  using value_type = T;
  static constexpr std::size_t kHugePage = std::size_t{2} << 20;

  BufferAllocator() = default;
  template <class U>
  BufferAllocator(const BufferAllocator<U>&) {}

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes < kHugePage) return static_cast<T*>(::operator new(bytes));
    const std::size_t whole = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    void* block = ::operator new(whole, std::align_val_t{kHugePage});
    advise_huge_pages(block, whole);
    return static_cast<T*>(block);
  }
  void deallocate(T* block, std::size_t count) {
    if (count * sizeof(T) < kHugePage) return ::operator delete(block);
    ::operator delete(block, std::align_val_t{kHugePage});
  }
  template <class U>
  void construct(U* at) {
    new (at) U;
  }
  template <class U, class... Arguments>
  void construct(U* at, Arguments&&... arguments) {
    new (at) U(std::forward<Arguments>(arguments)...);
  }
  bool operator==(const BufferAllocator&) const { return true; }
  bool operator!=(const BufferAllocator&) const { return false; }
};

// A vector that leaves new numbers uninitialised unless it is given their value.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
  // GCC takes a function that only prefetches to have no effect, and drops the calls to it.
  asm volatile("");
#endif
}

}  // namespace camfence::detail
