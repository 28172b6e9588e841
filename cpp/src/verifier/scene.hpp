// A site and its cameras. The site's longer extent is along x.
//
// On flat ground a footprint is cut into slices. Where that cannot be done, as on terrain, the host
// draws it. Either way it holds the true one, and stands out by little more than the margin.
#pragma once

#include <memory>
#include <optional>

#include "verifier/edges.hpp"
#include "verifier/patch.hpp"

namespace camfence::verifier {

// What an edge of the site is. An edge of a solid has the solid's number instead.
enum Border : std::int8_t { kEntry, kExit, kStart, kEnd };

struct Scene {
  static constexpr std::size_t kColumns = 9;

  // Angles are in radians, anticlockwise from x. The inset is the position error plus the erosion,
  // and comes off each straight side. The radii and the fov allow for it already.
  struct Camera {
    Vec centre;
    double direction = 0, half = 0, near = 0, far = 0, inset = 0, error = 0, height = 0;
  };

  // A footprint that is kept, since it is costly to make.
  struct View {
    std::vector<Slice> slices;
    Rings rings;
  };

  // A row for each Camera.
  std::vector<double> cameras;
  Edges site;
  // Of the solids: whole, and clipped to the site.
  Edges solids, clipped_solids;
  // The edges of obstacles, labelled with their part, which is on their left. Then each part's top,
  // and whether it has area.
  Edges walls;
  std::vector<double> tops, has_area;
  double chin = 0;
  // For each camera, from one offset to the next, the parts that it stands over or in.
  std::vector<std::int64_t> roof_offsets;
  std::vector<Index> roofs;
  // One for each camera. With none, it sees nothing on terrain, and is sliced anew on flat ground.
  std::vector<std::shared_ptr<View>> views;
  bool is_flat = true;

  Index count() const { return static_cast<Index>(cameras.size() / kColumns); }
  bool has(Index camera) const { return camera >= 0 && camera < count(); }
  Camera camera(Index camera) const;

  // Makes the views of some cameras, each named once. Returns those that the host must draw.
  std::vector<Index> prepare(Span<Index> chosen, const Control& control);
  std::vector<Patch> footprint(Index camera) const;
  // Polygons round the camera that together just hold its footprint, with no margin. None if it
  // cannot be sliced.
  std::optional<Rings> polygons(Index camera, double sag) const;
  // From west to east, so that what is made of neighbours lies together in memory.
  void sort_along(std::vector<Index>& chosen) const;
};

// Lists of cameras. A camera that does not exist sees nothing.
using Lists = std::vector<Span<Index>>;

// For each list, 1 if it is proved to be a barrier of a strip. 0 proves nothing.
std::vector<std::uint8_t> prove_chains(const Scene& scene, const Lists& lists,
                                       const Control& control);

// No intruder reaches the exit before this shift, which is the number of shifts if none ever does.
// Otherwise one may do so then, near `place`; that is NaN if the scene was too crowded to follow.
struct Doubt {
  std::size_t shift = 0;
  Vec place;
};
// It gives up where two shifts together cut their outlines in more than `most_cuts` places. The
// default takes about 600 MiB.
Doubt first_doubt(const Scene& scene, const Lists& shifts, const Control& control,
                  std::size_t most_cuts = 14'000'000);

}  // namespace camfence::verifier
