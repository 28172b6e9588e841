#include "verifier/edges.hpp"

namespace camfence::verifier {

// Edges are cut to about this length, so that their boxes are tight.
constexpr double kEdgeLength = 64;

Edges::Edges(Span<double> rows) {
  Bounds all;
  for (std::size_t i = 0; i + 5 <= rows.size(); i += 5) {
    const Vec a{rows[i], rows[i + 1]}, b{rows[i + 2], rows[i + 3]};
    const int count = static_cast<int>(std::min(std::ceil(norm(b - a) / kEdgeLength), 4096.0));
    Vec from = a;
    for (int j = 1; j <= count; ++j) {
      const Vec to = j == count ? b : a + (static_cast<double>(j) / count) * (b - a);
      ends_.push_back({from, to});
      curves.push_back(Curve::segment(from, to));
      label.push_back(static_cast<Index>(rows[i + 4]));
      all.add(curves.back().box);
      from = to;
    }
  }
  columns_.resize(curves.size() / 4 + 1);
  if (curves.empty()) return;
  west_ = all.low.x;
  width_ = std::max((all.high.x - west_) / static_cast<double>(columns_.size()), kEdgeLength / 16);
  for (std::size_t i = 0; i < curves.size(); ++i) {
    for (auto at = column(curves[i].box.low.x); at <= column(curves[i].box.high.x); ++at) {
      columns_[at].push_back(static_cast<Index>(i));
    }
  }
}

std::size_t Edges::column(double x) const {
  const auto last = static_cast<double>(columns_.size() - 1);
  return static_cast<std::size_t>(std::clamp((x - west_) / width_, 0.0, last));
}

int Edges::side(Vec p, Index only) const {
  bool is_inside = false;
  for (const Index i : columns_[column(p.x)]) {
    if (only != kNone && label[i] != only) continue;
    if (curves[i].box.meets({p, p}) && curves[i].distance(p) < kDeep) return 0;
    const auto [a, b] = ends_[i];
    if ((a.x <= p.x) != (b.x <= p.x) && (cross(b - a, p - a) > 0) == (a.x < b.x)) {
      is_inside = !is_inside;
    }
  }
  return is_inside ? 1 : -1;
}

std::vector<Index> Edges::near(const Bounds& box) const {
  std::vector<Index> found;
  const std::size_t first = column(box.low.x), last = column(box.high.x);
  for (std::size_t at = first; at <= last; ++at) {
    for (const Index i : columns_[at]) {
      const Bounds& own = curves[i].box;
      if (own.meets(box) && at == std::max(first, column(own.low.x))) found.push_back(i);
    }
  }
  return found;
}

}  // namespace camfence::verifier
