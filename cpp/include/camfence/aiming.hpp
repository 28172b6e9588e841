// Choosing one option for each camera, such as its heading, for the longest lifetime.
//
// An option is one connected footprint, and a camera's options exclude each other. The search knows
// no geometry beyond which options meet, and how far along the site each camera stands.
// camfence/planning/aiming/__init__.py has the method. Results depend on the arguments alone.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "camfence/graph.hpp"
#include "camfence/types.hpp"

namespace camfence {

// Which options of neighbouring cameras meet. It takes a bit for each pair of options.
class OptionTable {
 public:
  static constexpr Index kMostOptions = 32;

  // Appends cameras, with counts[i] options each, in order along the site. Piece p is option[p] of
  // camera[p], which may be an earlier one, or is ignored if option[p] is kNone. `links` holds
  // pairs of pieces; those between two earlier cameras are ignored. `start` and `end` list pieces.
  // A value out of range throws std::invalid_argument.
  void add(Span<Index> counts, Span<Index> camera, Span<Index> option, Span<Index> links,
           Span<Index> start, Span<Index> end, const Control& control = {});

  Index size() const { return static_cast<Index>(cameras_.size()); }
  Index options(Index camera) const { return cameras_[camera].count; }
  bool at_start(Index camera, Index option) const { return has(cameras_[camera].start, option); }
  bool at_end(Index camera, Index option) const { return has(cameras_[camera].end, option); }
  // No option of the camera meets a camera outside these two.
  Index lowest(Index camera) const { return cameras_[camera].lowest; }
  Index highest(Index camera) const { return cameras_[camera].highest; }

  // Replaces `found` with the cameras whose chosen option meets this one.
  void meeting(Index camera, Index option, Span<Index> chosen, std::vector<Index>& found) const;
  Graph graph(Span<Index> chosen, const Control& control = {}) const;

 private:
  using Options = std::uint32_t;
  static bool has(Options set, Index option) { return (set >> option & 1U) != 0; }

  struct Later {
    Index camera, first;  // where its masks for this camera begin
  };
  struct Camera {
    Index count = 0, lowest = 0, highest = 0;
    Options start = 0, end = 0;
    std::vector<Index> earlier;
    // For each of `earlier`, and then each option of this camera: the other's options that meet it.
    std::vector<Options> masks;
    std::vector<Later> later;
  };
  std::vector<Camera> cameras_;
};

struct AimingProblem {
  Span<double> lifetimes;
  Span<double> along;  // metres along the site, ascending
  double width = 1;    // of the site
  double reach = 1;    // of a usual footprint
  int k = 1;
  double enough = 0;  // a lifetime that there is no need to pass; it may be infinite
};

struct Annealing {
  std::uint64_t seed = 0;
  int rounds = 30;
  double effort = 50'000;  // steps of search for each camera, over all rounds
  double ambition = 0.3;   // how far above the lifetime the first round aims, as a share of it
  double focus = 1;  // how many times its share a stretch may take, if others leave theirs unspent
  std::function<void(int)> on_round;
};

// Options that last at least as long as `chosen`. Bad arguments throw std::invalid_argument.
std::vector<Index> longest_lasting(const OptionTable& table, const AimingProblem& problem,
                                   std::vector<Index> chosen, const Annealing& annealing = {},
                                   const Control& control = {});

// A search that turns some cameras so that more may turn back.
struct Trading {
  std::uint64_t seed = 0;
  double effort = 0;  // steps of search for each camera
};

// Gives cameras one of their first own[camera] options, wherever the lifetime stays as it is or is
// enough. Unless it runs out of `passes`, no further camera could have one. A single pass also
// skips cameras whose flow is slow to reroute.
std::vector<Index> turned_back(const OptionTable& table, const AimingProblem& problem,
                               std::vector<Index> chosen, Span<Index> own, int passes,
                               const Control& control = {}, const Trading& trading = {});

}  // namespace camfence
