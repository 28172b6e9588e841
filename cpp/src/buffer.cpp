#include "camfence/buffer.hpp"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace camfence::detail {

void advise_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  madvise(block, bytes, MADV_HUGEPAGE);  // a refusal costs only speed
#endif
}

}  // namespace camfence::detail
