// What one camera at a time sees of a site on flat ground.
#pragma once

#include <utility>
#include <vector>

#include "contour.hpp"
#include "overlap/sector.hpp"
#include "prisms.hpp"
#include "region.hpp"
#include "shadow.hpp"

namespace camfence {

// Keeps its working memory from one camera to the next, so each thread needs its own.
class Viewer {
 public:
  Viewer(const Site& site, const Prisms& prisms, double chin, double tolerance)
      : site_(site), prisms_(prisms), chin_(chin), tolerance_(tolerance) {}

  struct Camera {
    Index index;
    double height, error, erosion;
  };

  // Appends the pieces of a footprint.
  void look(Sector sector, const Camera& camera, Polygons& polygons, const Control& control);

 private:
  struct SolidShadow {
    Span<Point> prism;
    std::vector<HalfPlane> planes;
  };

  void find_edges(const Sector& sector);
  void erode_sides(const Sector& sector, double error);
  void clip_to_site();
  void find_prisms(const Sector& sector, double height, double inset);
  void subtract_shadows(const Camera& camera, const Control& control);
  void erode_round(const SolidShadow& shadow, double erosion);
  bool is_out_of_reach(Point from, Point to, const SolidShadow& own) const;

  const Site& site_;
  const Prisms& prisms_;
  double chin_, tolerance_;
  CameraFrame frame_;
  Region region_;
  Contour contour_;
  std::vector<const Edge*> edges_;  // of the site, near the sector
  std::vector<Prism> near_;         // in the camera's frame, nearest first
  std::vector<Point> corners_;
  std::vector<Places> places_;
  std::vector<HalfPlane> planes_;
  std::vector<SolidShadow> solid_shadows_;
  std::vector<Point> outline_, scratch_;
};

}  // namespace camfence
