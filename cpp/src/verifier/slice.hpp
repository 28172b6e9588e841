// What a camera sees on flat ground, cut into slices by rays from it. Points are relative to it.
#pragma once

#include "verifier/curves.hpp"

namespace camfence::verifier {

// Where ground that is seen begins or ends along a ray.
struct Limit {
  enum Kind : std::int8_t { kRound, kLine, kNearArc, kFarArc };

  // A circle round the camera, a line, or one side of a circle round another point.
  Kind kind = kRound;
  // A line's normal, which points away from the camera, or a circle's centre.
  Vec at;
  // A line's distance, or a circle's radius.
  double size = 0;

  static Limit round(double radius) { return {kRound, {}, radius}; }
  bool is_arc() const { return kind >= kNearArc; }
  double on(Vec ray) const {
    if (kind == kRound) return size;
    if (kind == kLine) return size / dot(at, ray);
    const double off = cross(at, ray), half = std::sqrt(std::max(size * size - off * off, 0.0));
    return dot(at, ray) + (kind == kFarArc ? half : -half);
  }
  // Of a line, or a circle round the camera.
  Limit scaled(double k) const { return {kind, at, k * size}; }
  bool operator==(const Limit& other) const {
    return kind == other.kind && at.x == other.at.x && at.y == other.at.y && size == other.size;
  }
};

// The part of a ray from one limit to another.
using Stretch = std::array<Limit, 2>;

// The ground between two directions and two limits, less a band along each side.
struct Slice {
  double first = 0, last = 0;
  Limit inner, outer;
  double first_band = 0, last_band = 0;

  // The least and the greatest distance from the camera.
  std::array<double, 2> radii() const;
  // Adds the corners of a polygon that holds the slice, and stands out by at most `sag`. The bands
  // are not taken off.
  void trace(double sag, std::vector<Vec>& corners) const;
};

}  // namespace camfence::verifier
