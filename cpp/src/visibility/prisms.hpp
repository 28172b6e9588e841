// Obstacles cut into convex prisms, and indexed.
//
// A small convex outline stays whole. Any other is cut into trapezoids by lines along y through its
// corners, in O(corners * edges that such a line meets) time. A wall is a prism of two corners.
#pragma once

#include <vector>

#include "box_tree.hpp"
#include "camfence/obstacles.hpp"

namespace camfence {

struct Prism {
  Span<Point> corners;  // anticlockwise, and each apart from the next
  double height;
  bool is_solid = false;
};

class Prisms {
 public:
  // Throws std::invalid_argument for an owner without a height, or a height below 0.
  Prisms(const Obstacles& obstacles, const Control& control);

  bool empty() const { return heights_.empty(); }

  // Calls visit(prism) for each prism whose box meets `box`.
  template <class Visit>
  void near(const Box& box, Visit&& visit) const {
    tree_.near(box, [&](Index i) { visit(at(i)); });
  }

 private:
  Prism at(std::size_t i) const {
    return {{corners_.data() + first_[i], first_[i + 1] - first_[i]}, heights_[i], solid_[i]};
  }
  void add(Span<Point> corners, double height);
  void add_trapezoids(const Outlines& outlines, std::size_t begin, std::size_t end, double height,
                      const Control& control);

  std::vector<Point> corners_;
  std::vector<std::size_t> first_{0};
  std::vector<double> heights_;
  std::vector<bool> solid_;
  BoxTree tree_;
};

}  // namespace camfence
