// The outline of a set of lattice squares.
#include "verifier/sight.hpp"

namespace camfence::verifier {
namespace {

// The share of a side that is cut off at each corner.
constexpr double kBevel = 0.1;
// East, north, west and south. A square's side number n is walked that way, with it on the left.
constexpr std::array<Vec, 4> kWays{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
// A square's flags. The lower four bits say which of its sides have been walked.
constexpr std::uint8_t kFilled = 16, kFound = 32;

class Tracer {
 public:
  Tracer(Span<Step> points, double step, double margin)
      : step_(step), margin_(std::min(margin / step, kBevel / 10)), low_(points[0]) {
    Step high = low_;
    for (const auto& [i, j] : points) {
      low_ = {std::min(low_[0], i - 1), std::min(low_[1], j - 1)};
      high = {std::max(high[0], i + 1), std::max(high[1], j + 1)};
    }
    width_ = high[0] - low_[0] + 1;
    moves_ = {1, width_, -1, -width_};
    flags_.resize(width_ * (high[1] - low_[1] + 1));
    for (const auto& [i, j] : points) flags_[(j - low_[1]) * width_ + i - low_[0]] = kFilled;
  }

  // A piece is met first at its lowest square, whose south side is on its shell.
  Rings trace(std::vector<std::int64_t>& pieces) {
    for (std::int64_t seed = 0; seed < static_cast<std::int64_t>(flags_.size()); ++seed) {
      if (flags_[seed] != kFilled) continue;
      flags_[seed] |= kFound;
      for (std::vector<std::int64_t> stack{seed}; !stack.empty();) {
        const std::int64_t square = stack.back();
        stack.pop_back();
        for (int side = 0; side < 4; ++side) {
          const std::int64_t beyond = square + moves_[(side + 3) % 4];
          if (flags_[beyond] == 0) {
            walk(square, side);
          } else if ((flags_[beyond] & kFound) == 0) {
            flags_[beyond] |= kFound;
            stack.push_back(beyond);
          }
        }
      }
      pieces.push_back(static_cast<std::int64_t>(rings_.ends.size()));
    }
    return std::move(rings_);
  }

 private:
  // Adds the ring along one side of a square, unless it has been walked.
  void walk(std::int64_t square, int side) {
    if ((flags_[square] & 1U << side) != 0) return;
    while ((flags_[square] & 1U << side) == 0) {
      flags_[square] |= 1U << side;
      const int right = (side + 3) % 4;
      const Vec on = kWays[side], out = kWays[right];
      const std::int64_t next = square + moves_[side];
      if (flags_[next] == 0) {
        add(square, 0.5 * (on + out), margin_ * out - kBevel * on);
        add(square, 0.5 * (on + out), margin_ * on - kBevel * out);
        side = (side + 1) % 4;
      } else if (flags_[next + moves_[right]] == 0) {
        square = next;
      } else {
        add(square, 0.5 * (on + out), margin_ * (out - on));
        square = next + moves_[right];
        side = right;
      }
    }
    rings_.close();
  }

  // The lattice's own corner is exact, so that outlines that run together do so to the last bit.
  void add(std::int64_t square, Vec corner, Vec off) {
    const Step at{low_[0] + square % width_, low_[1] + square / width_};
    const Vec middle{static_cast<double>(at[0]), static_cast<double>(at[1])};
    rings_.corners.push_back(step_ * ((middle + corner) + off));
  }

  double step_, margin_;
  Step low_;
  std::int64_t width_ = 0;
  std::array<std::int64_t, 4> moves_{};
  std::vector<std::uint8_t> flags_;
  Rings rings_;
};

}  // namespace

Rings squares(Span<Step> points, double step, double margin, std::vector<std::int64_t>& pieces) {
  return points.empty() ? Rings{} : Tracer(points, step, margin).trace(pieces);
}

}  // namespace camfence::verifier
