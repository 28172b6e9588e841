#include "camfence/site.hpp"

#include <utility>

#include "tolerances.hpp"

namespace camfence {

Site::Site(std::vector<Edge> edges) : edges_(std::move(edges)) {
  while (leaves_ < edges_.size()) leaves_ *= 2;
  tree_.resize(2 * leaves_);
  for (std::size_t i = 0; i < edges_.size(); ++i) {
    for (std::size_t node = leaves_ + i; node > 0; node /= 2) {
      tree_[node].include(edges_[i].from);
      tree_[node].include(edges_[i].to);
    }
  }
}

bool Site::contains(Point origin, Point offset) const {
  // A ray across the site's short axis meets the fewest edges.
  const Point size = bounds().high - bounds().low;
  const bool upward = size.x >= size.y;
  const auto turn = [upward](Point q) { return upward ? q : Point{q.y, q.x}; };
  const Point p = origin + offset, slack{kTouch, kTouch};
  const Box ray{p - slack,
                slack + (upward ? Point{p.x, bounds().high.y} : Point{bounds().high.x, p.y})};
  bool inside = false;
  near(ray, [&](const Edge& edge) {
    const Point a = turn(edge.from - origin - offset), b = turn(edge.to - origin - offset);
    if (crosses_ray(a, b)) inside = !inside;
  });
  return inside;
}

}  // namespace camfence
