// The verifier's plane geometry: segments and arcs. This folder shares only threads and basic types
// with the planner, so that a fault in one cannot hide itself in the other.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "camfence/types.hpp"

namespace camfence::verifier {

// Footprints grow by this, so that contact to 0.6 mm counts. At a corner they stand out by less
// than three times as much, so two of them never close a gap of 3 mm.
inline constexpr double kMargin = 3.2e-4;
// Points this near are one. Coordinates are relative to the site, and round far below this.
inline constexpr double kSame = 1e-6;
// A point is in a shape only if it is this deep, so that no outline is within its own copy.
inline constexpr double kDeep = 1e-7;
inline constexpr double kHalfTurn = 3.14159265358979323846;
inline constexpr double kEndless = std::numeric_limits<double>::infinity();

struct Vec {
  double x = 0, y = 0;
};
inline Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y}; }
inline Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y}; }
inline Vec operator*(double k, Vec a) { return {k * a.x, k * a.y}; }
inline double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y; }
inline double cross(Vec a, Vec b) { return a.x * b.y - a.y * b.x; }
inline double norm(Vec a) { return std::sqrt(dot(a, a)); }
inline Vec left(Vec a) { return {-a.y, a.x}; }
inline Vec towards(double angle) { return {std::cos(angle), std::sin(angle)}; }

struct Bounds {
  Vec low{kEndless, kEndless}, high{-kEndless, -kEndless};

  void add(Vec p, double pad = 0) {
    low = {std::min(low.x, p.x - pad), std::min(low.y, p.y - pad)};
    high = {std::max(high.x, p.x + pad), std::max(high.y, p.y + pad)};
  }
  void add(const Bounds& other) {
    add(other.low);
    add(other.high);
  }
  bool meets(const Bounds& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y;
  }
};

// A segment if the radius is 0, and else an arc of the half circle to the left of `along`. The
// parameter of a point is how far it lies from `origin` in the direction `along`.
struct Curve {
  Vec origin, along;
  double radius = 0, from = 0, to = 0;
  Bounds box;

  static Curve segment(Vec a, Vec b) {
    const double length = norm(b - a);
    return Curve{a, (1 / length) * (b - a), 0, 0, 0, {}}.part(0, length);
  }

  // The half circle whose middle is in the direction `way` from its centre.
  static Curve half_circle(Vec centre, double radius, Vec way) {
    return Curve{centre, -1 * left(way), radius, 0, 0, {}}.part(-radius, radius);
  }

  Vec at(double t) const {
    const Vec base = origin + t * along;
    if (radius == 0) return base;
    return base + std::sqrt(std::max(0.0, radius * radius - t * t)) * left(along);
  }

  Curve part(double first, double last) const {
    Curve made{origin, along, radius, first, last, {}};
    made.box.add(at(first), 2 * kSame);
    made.box.add(at(last), 2 * kSame);
    if (radius == 0) return made;
    for (const Vec way : {Vec{radius, 0}, Vec{-radius, 0}, Vec{0, radius}, Vec{0, -radius}}) {
      if (double t = 0; made.holds(origin + way, t)) made.box.add(origin + way, 2 * kSame);
    }
    return made;
  }

  // Whether a point of the whole line or circle is on this part of it, and its parameter.
  bool holds(Vec p, double& t) const {
    t = dot(p - origin, along);
    if (t < from - kSame || t > to + kSame) return false;
    t = std::clamp(t, from, to);
    return radius == 0 || cross(along, p - origin) >= 0;
  }

  // For a segment.
  double distance(Vec p) const {
    return norm(p - at(std::clamp(dot(p - origin, along), from, to)));
  }
};

// Curves in the order of drawing. Neighbours share a box, so that a search passes over most.
class Outline {
 public:
  void add(const Curve& curve) {
    if (curves_.size() % kGroup == 0 && !curves_.empty()) {
      Bounds& full = groups_.emplace_back();
      for (auto i = curves_.size() - kGroup; i < curves_.size(); ++i) full.add(curves_[i].box);
    }
    curves_.push_back(curve);
    box_.add(curve.box);
  }

  // Calls visit(i) for each curve whose box meets this one.
  template <class Visit>
  void each_near(const Bounds& box, Visit&& visit) const {
    if (!box_.meets(box)) return;
    for (std::size_t group = 0; group <= groups_.size(); ++group) {
      if (group < groups_.size() && !groups_[group].meets(box)) continue;
      for (auto i = group * kGroup; i < std::min((group + 1) * kGroup, curves_.size()); ++i) {
        if (curves_[i].box.meets(box)) visit(static_cast<Index>(i));
      }
    }
  }

  const std::vector<Curve>& curves() const { return curves_; }
  const Curve& operator[](Index i) const { return curves_[i]; }
  Index size() const { return static_cast<Index>(curves_.size()); }
  const Bounds& box() const { return box_; }
  void reserve(std::size_t count) { curves_.reserve(count); }

 private:
  static constexpr std::size_t kGroup = 12;

  std::vector<Curve> curves_;
  // The last group has no box.
  std::vector<Bounds> groups_;
  Bounds box_;
};

// Calls found(point) where the whole lines or circles of two curves cross.
template <class Found>
void whole_crossings(const Curve& a, const Curve& b, Found&& found) {
  constexpr double kParallel = 1e-12, kConcentric = 1e-9;
  const Vec apart = b.origin - a.origin;
  if (a.radius == 0 && b.radius == 0) {
    const double turn = cross(a.along, b.along);
    if (std::abs(turn) > kParallel) found(a.origin + (cross(apart, b.along) / turn) * a.along);
    return;
  }
  Vec middle, way;
  double square = 0;
  if (a.radius == 0 || b.radius == 0) {
    const Curve &line = a.radius == 0 ? a : b, &circle = a.radius == 0 ? b : a;
    const double off = cross(line.along, line.origin - circle.origin);
    way = line.along;
    middle = circle.origin + off * left(way);
    square = circle.radius * circle.radius - off * off;
  } else {
    const double length = norm(apart);
    if (length < kConcentric) return;
    const double off = (length + (a.radius - b.radius) * (a.radius + b.radius) / length) / 2;
    way = (1 / length) * left(apart);
    middle = a.origin + (off / length) * apart;
    square = a.radius * a.radius - off * off;
  }
  if (square <= 0) return;
  const Vec half = std::sqrt(square) * way;
  found(middle - half);
  found(middle + half);
}

// Calls found(parameter on a, parameter on b) at each crossing.
template <class Found>
void crossings(const Curve& a, const Curve& b, Found&& found) {
  if (!a.box.meets(b.box)) return;
  whole_crossings(a, b, [&](Vec p) {
    if (double s = 0, t = 0; a.holds(p, s) && b.holds(p, t)) found(s, t);
  });
}

// Calls found(end of a, end of b) where they share an end, as they may without crossing.
template <class Found>
void shared_ends(const Curve& a, const Curve& b, Found&& found) {
  if (!a.box.meets(b.box)) return;
  for (const double s : {a.from, a.to}) {
    for (const double t : {b.from, b.to}) {
      if (norm(a.at(s) - b.at(t)) <= kSame) found(s, t);
    }
  }
}

// Calls keep(part) for each longest part of a curve, between `cuts`, whose middles pass `test`.
template <class Test, class Keep>
void parts_where(const Curve& curve, std::vector<double>& cuts, Test&& test, Keep&& keep) {
  cuts.push_back(curve.to);
  std::sort(cuts.begin(), cuts.end());
  double first = curve.from, last = first;
  for (const double cut : cuts) {
    if (cut - last < kDeep / 100) continue;
    if (!test(curve.at((last + cut) / 2))) {
      if (last > first) keep(curve.part(first, last));
      first = cut;
    }
    last = cut;
  }
  if (last > first) keep(curve.part(first, last));
  cuts.clear();
}

// Union-find.
class Sets {
 public:
  explicit Sets(std::size_t count) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  Index add() {
    parent_.push_back(static_cast<Index>(parent_.size()));
    return parent_.back();
  }
  Index find(Index i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Index> parent_;
};

}  // namespace camfence::verifier
