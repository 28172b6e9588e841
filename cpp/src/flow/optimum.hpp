// From real lifetimes to an integer flow that proves how long k barriers can last.
//
// Scaling. Lifetimes are divided by a power of two and rounded down, which never overdraws a
// battery. The power is chosen from an upper bound on the answer, so that the flow fills 61 bits,
// and lifetimes above twice that bound are clipped, which moves no minimum cut. When the cut shows
// the bound to have been loose and rounding to have mattered, the flow is solved again under the
// cut's own bound. The lifetime reported is computed from the cut's true lifetimes.
//
// k barriers last T if and only if the flow under capacities min(lifetime, T) reaches k T. Each
// cut allows some largest T; Newton's method tries that T, and takes the next cut if the flow
// falls short. T is a fraction with a denominator up to k, so capacities are multiplied by it.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "flow.hpp"

namespace camfence {

class Scale {
 public:
  Scale() = default;
  // `bound` is at least the answer; `supply` at least what the start feeds in after clipping.
  Scale(double bound, double supply);

  Amount amount(double lifetime) const {
    return static_cast<Amount>(std::min(lifetime, clip_) * up_[0] * up_[1]);
  }
  bool is_exact(double lifetime) const {
    return static_cast<double>(amount(lifetime)) / up_[0] / up_[1] == lifetime;
  }
  // amount / denominator as a time, rounded down.
  double time(Amount amount, Amount denominator = 1) const;
  // Whether a cut that allows `lifetime` under the true lifetimes can be trusted to be minimal.
  bool resolves(double lifetime, const std::vector<double>& cut_lifetimes) const;

 private:
  double bound_ = 0, clip_ = 0;
  double up_[2] = {1, 1};  // two factors, since the whole power may overflow a double
};

struct Optimum {
  double lifetime = 0;
  std::vector<Index> cut;  // ranks
  // Carries k * span, at most `span` through any camera. When the lifetime is endless it is k or
  // more disjoint barriers of endless cameras instead.
  Flow flow;
  Amount span = 0;
  Scale scale;
  Amount denominator = 1;
  std::vector<std::uint8_t> sides;  // of the cut, for k = 1
};

// Work on a maximum flow that a second thread can do while the cut is sought. It is not always
// called. If it is, the last call has the flow of the result.
using BesideCut = std::function<void(const Flow&, const Control&)>;

// Without `want_cut`, `cut` and `sides` may be left empty where the flow's value is exact.
Optimum find_optimum(const Graph& graph, Span<double> lifetimes, int k, bool want_cut,
                     const Control& control, const BesideCut& beside_cut = {});

void check_lifetime(std::size_t camera, double lifetime);
void check_lifetimes(const Graph& graph, Span<double> lifetimes);
std::vector<double> lifetimes_of(const Graph& graph, const std::vector<Index>& ranks,
                                 Span<double> lifetimes);
// How long k barriers can last if each needs a camera of its own from among these.
double cut_allows(std::vector<double> lifetimes, int k);

}  // namespace camfence
