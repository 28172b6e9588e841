// Flow decomposition: from a flow to few, long shifts.
//
// - Barriers run from start to end and hold no needless camera, and no two shifts are the same.
// - Long shifts are split off first, and the last few percent of the lifetime is routed afresh
//   through cameras with battery to spare. That keeps shifts few, though not provably fewest. With
//   real-valued lifetimes some shifts can still be very short.
// - Unless the schedule is very large, each shift is followed by the one most like it, to save
//   wake-ups.
//
// Splitting is bound by memory latency, since each path crosses the whole site. The search reads
// one small array, and a second thread shortens the paths meanwhile.
#pragma once

#include <optional>
#include <vector>

#include "collector.hpp"

namespace camfence {

// Splits a maximum flow that carries k * span, at most `span` through any camera, into few shifts.
// `cut` is a minimum cut of it, or empty if none is known. Its acyclic part may be `at_hand`.
ShiftCollector decompose_flow(const Flow& flow, const std::vector<Index>& cut, int k, Amount span,
                              const Control& control, std::optional<AcyclicFlow> at_hand = {});

}  // namespace camfence
