// A static binary tree of boxes, each halved along its longer side. It finds the boxes that meet
// one, or serves a branch and bound that decides which nodes to enter.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "camfence/site.hpp"
#include "camfence/types.hpp"

namespace camfence {

inline Point middle_of(const Box& box) { return 0.5 * (box.low + box.high); }

inline double box_distance(const Box& a, const Box& b) {
  return norm({std::max({a.low.x - b.high.x, b.low.x - a.high.x, 0.0}),
               std::max({a.low.y - b.high.y, b.low.y - a.high.y, 0.0})});
}

class BoxTree {
 public:
  struct Node {
    Box box;
    Index parent = kNone, left = kNone, right = kNone, item = kNone;
  };

  BoxTree() = default;
  explicit BoxTree(const std::vector<Box>& boxes, const Control& control = {})
      : leaf_(boxes.size()) {
    std::vector<Index> items(boxes.size());
    std::iota(items.begin(), items.end(), 0);
    nodes_.reserve(2 * items.size());
    if (!items.empty()) build(boxes, items.data(), items.data() + items.size(), kNone, control);
  }

  std::size_t size() const { return nodes_.size(); }
  const Node& operator[](Index node) const { return nodes_[node]; }
  Index leaf(Index item) const { return leaf_[item]; }

  // Calls visit(item) on each leaf that is reached through nodes for which enter(node) holds. Of
  // two children, the one with the lower key(node) comes first.
  template <class Enter, class Visit, class Key>
  void search(const Enter& enter, const Visit& visit, const Key& key, Index node = 0) const {
    if (nodes_.empty() || !enter(node)) return;
    const Node& here = nodes_[node];
    if (here.item != kNone) return visit(here.item);
    const bool swapped = key(here.right) < key(here.left);
    search(enter, visit, key, swapped ? here.right : here.left);
    search(enter, visit, key, swapped ? here.left : here.right);
  }
  template <class Enter, class Visit>
  void search(const Enter& enter, const Visit& visit) const {
    search(enter, visit, [](Index) { return 0; });
  }
  // Calls visit(item) for each box that meets `box`.
  template <class Visit>
  void near(const Box& box, const Visit& visit) const {
    search([&](Index node) { return nodes_[node].box.meets(box); }, visit);
  }

 private:
  Index build(const std::vector<Box>& boxes, Index* first, Index* past, Index parent,
              const Control& control) {
    if (past - first > 4096) control.poll();
    const auto at = static_cast<Index>(nodes_.size());
    Node node{{}, parent};
    for (const Index* item = first; item != past; ++item) {
      node.box.include(boxes[*item].low);
      node.box.include(boxes[*item].high);
    }
    nodes_.emplace_back();
    if (past - first == 1) {
      node.item = *first;
      leaf_[*first] = at;
    } else {
      const Point size = node.box.high - node.box.low;
      const auto axis = size.x > size.y ? &Point::x : &Point::y;
      Index* half = first + (past - first) / 2;
      std::nth_element(first, half, past, [&](Index a, Index b) {
        return std::pair(middle_of(boxes[a]).*axis, a) < std::pair(middle_of(boxes[b]).*axis, b);
      });
      node.left = build(boxes, first, half, at, control);
      node.right = build(boxes, half, past, at, control);
    }
    nodes_[at] = node;
    return at;
  }

  std::vector<Node> nodes_;
  std::vector<Index> leaf_;
};

}  // namespace camfence
