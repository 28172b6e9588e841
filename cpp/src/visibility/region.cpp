#include "region.hpp"

#include <utility>

namespace camfence {
namespace {

// Exact at both ends, so that cells agree on the bounds that they share.
double along(Region::Bound bound, double first, double last, double turn) {
  if (turn == last) return bound.last;
  return bound.first + (turn - first) / (last - first) * (bound.last - bound.first);
}

// Narrows [from, to], within 0 to 1, to where the linear function from a to b is above 0.
void keep_positive(double a, double b, double& from, double& to) {
  if (a <= 0 && b <= 0) {
    to = -1;
  } else if (a < 0) {
    from = std::max(from, a / (a - b));
  } else if (b < 0) {
    to = std::min(to, a / (a - b));
  }
}

}  // namespace

void Region::reset(double span, double inner, double outer) {
  inner_ = inner, outer_ = outer, lines_ = 0;
  cells_.clear();
  for (int quadrant = 0; quadrant < span && inner < outer; ++quadrant) {
    const double first = quadrant, last = std::min(first + 1, span), size = norm(diamond_at(last));
    add({first, last, {1 / inner, size / inner, kArc}, {1 / outer, size / outer, kArc}, {}},
        cells_.size());
  }
}

double Region::nearness(const Cell& cell, bool near, double turn) const {
  const Bound bound = near ? cell.near : cell.far;
  if (turn == cell.first) return bound.first;
  if (bound.line != kArc || turn == cell.last) return along(bound, cell.first, cell.last, turn);
  return norm(diamond_at(turn)) / (near ? inner_ : outer_);
}

void Region::subtract(Span<HalfPlane> planes) {
  clip_square(planes, 1.01 * outer_, polygon_, scratch_);
  if (polygon_.empty()) return;
  Point from = polygon_.back();
  for (const Point to : polygon_) cut(std::exchange(from, to), to);
  drop_if([&](Point p) {
    return std::all_of(planes.begin(), planes.end(),
                       [p](const HalfPlane& plane) { return plane.excess(p) <= 0; });
  });
}

// Only the parts of the edge between the two arcs cut anything.
void Region::cut(Point from, Point to) {
  if (cross(from, to) < 0) std::swap(from, to);
  const double length = norm(to - from);
  if (length == 0) return;
  const Point way = (1 / length) * (to - from);
  const double aside = cross(from, way), low = dot(from, way), high = dot(to, way);
  if (std::abs(aside) >= outer_) return;
  const Point foot = aside * right_of(way);
  const auto cut_between = [&](double begin, double end) {
    begin = std::max(begin, low), end = std::min(end, high);
    if (begin >= end) return;
    const double nearest = std::clamp(0.0, begin, end);
    cut_chord(begin == low ? from : foot + begin * way, end == high ? to : foot + end * way,
              std::sqrt(aside * aside + nearest * nearest));
  };
  const auto half_chord = [&](double radius) {
    return std::sqrt((radius - aside) * (radius + aside));
  };
  const double out = half_chord(outer_);
  if (std::abs(aside) >= inner_) {
    cut_between(-out, out);
  } else {
    cut_between(-out, -half_chord(inner_));
    cut_between(half_chord(inner_), out);
  }
  ++lines_;
}

// The chord runs anticlockwise, so through less than 2.
void Region::cut_chord(Point from, Point to, double least_radius) {
  double first = turn_of(from), last = turn_of(to);
  if (last < first - 1) last += 4;
  if (last > first + 3 || last <= first) return;  // rounding has turned a speck round
  double nearness = nearness_of(from);
  while (first < last) {
    const double stop = std::min(std::floor(first) + 1, last), lap = first >= 4 ? 4 : 0;
    double next = nearness_of(to);
    if (stop < last) {
      next = cross(diamond_at(stop), to - from) / cross(from, to);
      next = std::min(std::max(1 / outer_, next), 1 / least_radius);
    }
    // Adding a lap has rounded the last turn, which the next edge must find as it was.
    cut_quadrant(first - lap, stop == last && lap > 0 ? turn_of(to) : stop - lap,
                 {nearness, next, lines_});
    first = stop, nearness = next;
  }
}

void Region::cut_quadrant(double first, double last, Bound line) {
  for (std::size_t i = 0, count = cells_.size(); i < count; ++i) {
    const Cell& cell = cells_[i];
    const double low = std::max(first, cell.first), high = std::min(last, cell.last);
    if (low >= high) continue;
    const double a = along(line, first, last, low), b = along(line, first, last, high);
    double from = 0, to = 1;
    if (cell.far.line != kArc) {
      keep_positive(a - nearness(cell, false, low), b - nearness(cell, false, high), from, to);
    }
    if (cell.near.line != kArc) {
      keep_positive(nearness(cell, true, low) - a, nearness(cell, true, high) - b, from, to);
    }
    if (from > to) continue;
    const double begin = std::min(low + from * (high - low), high);
    const double end = to == 1 ? high : std::clamp(low + to * (high - low), begin, high);
    split(i, begin, end,
          {along(line, first, last, begin), along(line, first, last, end), line.line});
  }
}

// The line runs through the cell between these turns, which may be equal.
void Region::split(std::size_t cell, double first, double last, Bound line) {
  const Cell whole = cells_[cell];
  const auto put = [&](const Cell& part) {
    add(part, std::min(std::exchange(cell, cells_.max_size()), cells_.size()));
  };
  if (whole.first < first) put(narrowed(whole, whole.first, first));
  if (last < whole.last) put(narrowed(whole, last, whole.last));
  if (first == last) return;
  Cell nearer = narrowed(whole, first, last), further = nearer;
  line.first = std::min(std::max(line.first, nearer.far.first), nearer.near.first);
  line.last = std::min(std::max(line.last, nearer.far.last), nearer.near.last);
  nearer.far = further.near = line;
  put(nearer);
  put(further);
}

Region::Cell Region::narrowed(const Cell& cell, double first, double last) const {
  return {first,
          last,
          {nearness(cell, true, first), nearness(cell, true, last), cell.near.line},
          {nearness(cell, false, first), nearness(cell, false, last), cell.far.line},
          {}};
}

void Region::add(Cell cell, std::size_t at) {
  double depth = -Box::kFar;
  const auto offer = [&](double share) {
    const double turn = cell.first + share * (cell.last - cell.first);
    const double near = 1 / nearness(cell, true, turn), far = 1 / nearness(cell, false, turn);
    if (far - near > depth) depth = far - near, cell.sample = (near + far) / 2 * diamond_at(turn);
  };
  offer(0.5);
  // A line may graze the inner arc just there.
  if (cell.near.line == kArc && cell.far.line != kArc && depth < inner_ / 100) offer(0.25);
  if (at == cells_.size()) cells_.emplace_back();
  cells_[at] = cell;
}

}  // namespace camfence
