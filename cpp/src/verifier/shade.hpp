// The shadows round one camera on flat ground. Points are relative to it.
//
// A sight line is below a top along one stretch of its length. So an obstacle that a ray passes
// through from a to b hides the ray from least * a to most * b. A position error adds blots.
#pragma once

#include "verifier/blot.hpp"
#include "verifier/scene.hpp"

namespace camfence::verifier {

class Shade {
 public:
  Shade(const Scene& scene, Index camera);

  // Whether no obstacle bears on the camera.
  bool is_clear() const {
    return !is_unsure_ && faces_.empty() && roofs_.empty() && touched_.empty();
  }

  // Adds what is left of a slice between two circles round the camera, with no bands. False if
  // that cannot be told.
  bool cut(const Slice& whole, std::vector<Slice>& slices) const;

  // Has `cut` take off the camera's bands too.
  void add_bands();

 private:
  struct Face {
    Vec first, last;  // anticlockwise
    Limit line;
    Index part = 0;
    // Whether the camera is on the side of it where the obstacle is.
    bool is_far = false;
  };

  void add_edge(const Curve& edge, Index part, double distance);
  void add_blots();
  std::vector<Places> places() const;
  bool hides(Index part) const;
  bool is_touched(Index part) const;
  std::array<double, 2> stretch(Index part) const;
  std::vector<double> events(const Slice& whole) const;
  void find_hidden(Vec ray) const;

  const Scene& scene_;
  const Scene::Camera camera_;
  std::vector<Face> faces_;
  std::vector<Blot> blots_;
  // The parts that the camera is over, those that it is on an edge of, and the ends of such edges.
  std::vector<Index> roofs_, touched_;
  std::vector<Vec> corners_;
  bool is_unsure_ = false;
  // Room for the work on one ray. The stretches are those that it finds hidden.
  mutable std::vector<std::pair<Index, Limit>> hits_;
  mutable std::vector<Stretch> stretches_;
};

}  // namespace camfence::verifier
