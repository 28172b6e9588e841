// From an optimal flow to its shifts and bottleneck.
#pragma once

#include <optional>

#include "camfence/schedule.hpp"
#include "decomposition/acyclic_flow.hpp"
#include "flow/optimum.hpp"

namespace camfence {

// `dag` is the acyclic part of the flow, if that is at hand.
Schedule schedule_of(const Optimum& best, Span<double> lifetimes, int k, const Control& control,
                     std::optional<AcyclicFlow> dag = {});

}  // namespace camfence
