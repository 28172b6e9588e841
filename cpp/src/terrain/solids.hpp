// A scene's solid ground, indexed.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "box_tree.hpp"
#include "camfence/terrain.hpp"
#include "polygons/polygon.hpp"

namespace camfence {

class SceneSolids {
 public:
  SceneSolids(const Scene& scene, const Control& control) {
    if (scene.solids == nullptr || scene.solids->owner.empty()) return;
    batch_.outlines = *scene.solids;
    const auto& owner = batch_.outlines.owner;
    batch_.camera.assign(*std::max_element(owner.begin(), owner.end()) + 1,
                         static_cast<Index>(scene.cameras.size()));
    prepared_ = PreparedPolygons(batch_);
    std::vector<Box> boxes;
    boxes.reserve(polygons().size());
    for (const Polygon& polygon : polygons()) boxes.push_back(polygon.box);
    tree_ = BoxTree(boxes, control);
  }
  SceneSolids(const SceneSolids&) = delete;
  SceneSolids& operator=(const SceneSolids&) = delete;

  const std::vector<Polygon>& polygons() const { return prepared_.polygons(); }

  // Calls visit(i) for each polygon i whose box meets `box`.
  template <class Visit>
  void near(const Box& box, Visit&& visit) const {
    tree_.near(box, visit);
  }

  // Whether a segment meets any solid.
  bool meet(Point from, Point to) const {
    Box box;
    box.include(from);
    box.include(to);
    bool is_met = false;
    near(box, [&](Index i) { is_met = is_met || polygons()[i].meets(from, to); });
    return is_met;
  }

 private:
  Polygons batch_;
  PreparedPolygons prepared_;
  BoxTree tree_;
};

}  // namespace camfence
