#include "sector.hpp"

#include <stdexcept>
#include <string>

namespace camfence {

std::size_t count_of(const Footprints& footprints) {
  const std::size_t count = footprints.x.size();
  for (const Span<double> column :
       {footprints.y, footprints.heading, footprints.fov, footprints.inner, footprints.outer}) {
    if (column.size() != count) throw std::invalid_argument("footprint columns differ in length");
  }
  if (count > (std::size_t{1} << 28)) throw std::length_error("there are over 2^28 cameras");
  return count;
}

Sector sector_of(const Footprints& footprints, std::size_t camera) {
  const Point centre{footprints.x[camera], footprints.y[camera]};
  const double heading = footprints.heading[camera], fov = footprints.fov[camera];
  const double inner = footprints.inner[camera], outer = footprints.outer[camera];
  if (!std::isfinite(centre.x + centre.y + heading + inner + outer) || !(fov > 0 && fov <= 360) ||
      inner < 0) {
    throw std::invalid_argument("footprint " + std::to_string(camera) +
                                " needs finite values, radii of 0 or more, and a fov up to 360");
  }
  const auto bearing = [](double degrees) {
    return Point{std::sin(degrees * (kPi / 180)), std::cos(degrees * (kPi / 180))};
  };
  const double ahead = std::abs(heading) <= 360 ? heading : std::fmod(heading, 360);
  const Point first = bearing(ahead + fov / 2);
  if (fov == 360) return {centre, first, first, inner, outer, 2 * kPi};
  return {centre, first, bearing(ahead - fov / 2), inner, outer, fov * (kPi / 180)};
}

}  // namespace camfence
