#include "viewshed.hpp"

#include <algorithm>
#include <atomic>
#include <optional>
#include <stdexcept>

#include "horizon/horizon.hpp"
#include "parallel.hpp"
#include "worst_case.hpp"

namespace camfence {
namespace {

// Cameras near each other share height bounds, at 24 bytes a cell. Where one camera needs more than
// the most, its lines are followed one by one; footprints/viewsheds.py counts on that figure.
constexpr double kSharedCells = 1e6, kMostCells = 2e7;

struct View {
  std::size_t camera;
  Observer observer;
  double error;
  Window window;  // without its points
  Box box;        // round the window and the eye
};

Box sector_box(const Observer& observer) {
  Box box;
  box.include(observer.at);
  for (const Point way : {Point{1, 0}, Point{0, 1}, Point{-1, 0}, Point{0, -1}, observer.edge(-1),
                          observer.edge(1)}) {
    if (observer.faces(way)) box.include(observer.at + observer.range * way);
  }
  return box;
}

// Gives the view the points of its sector's box that lie on the ground and within bounds, if any.
bool frame(View& view, const Box& bounds, double resolution) {
  if (std::isnan(view.observer.eye.z)) return false;
  const Box sector = sector_box(view.observer), &grid = view.observer.surface.bounds();
  Point first, last;
  for (const auto axis : {&Point::x, &Point::y}) {
    const double low = std::max({sector.low.*axis, bounds.low.*axis, grid.low.*axis});
    const double high = std::min({sector.high.*axis, bounds.high.*axis, grid.high.*axis});
    first.*axis = std::ceil((low - kSightSlack) / resolution);
    last.*axis = std::floor((high + kSightSlack) / resolution);
  }
  const Point size = last - first + Point{1, 1};
  if (size.x < 1 || size.y < 1) return false;
  if (!(size.x * size.y < 2e9)) throw std::length_error("the resolution is too fine for the range");
  view.window.first_column = static_cast<std::int64_t>(first.x);
  view.window.first_row = static_cast<std::int64_t>(first.y);
  view.window.columns = static_cast<int>(size.x);
  view.window.rows = static_cast<int>(size.y);
  for (const Point p : {view.observer.at, resolution * first, resolution * last})
    view.box.include(p);
  return true;
}

void sweep(const QuadrantJob& job, Horizon& horizon, Window& window, const Control& control) {
#ifdef CAMFENCE_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return sweep_avx2(job, horizon, window, control);
#endif
  sweep_plain(job, horizon, window, control);
}

// Splits views across the longer side of the box round their cameras.
const View** halve(const View** first, const View** last) {
  Box box;
  for (const View** view = first; view != last; ++view) box.include((*view)->observer.at);
  const auto axis = box.high.x - box.low.x > box.high.y - box.low.y ? &Point::x : &Point::y;
  const View** middle = first + (last - first) / 2;
  std::nth_element(first, middle, last, [axis](const View* a, const View* b) {
    return a->observer.at.*axis < b->observer.at.*axis;
  });
  return middle;
}

// Puts neighbours together, so that each finds its ground in the cache.
void sort_by_locality(const View** first, const View** last) {
  if (last - first <= 4) return;
  const View** middle = halve(first, last);
  sort_by_locality(first, middle);
  sort_by_locality(middle, last);
}

class ViewshedBatch {
 public:
  using Visit = std::function<void(std::size_t, Window&)>;

  ViewshedBatch(const Surface& surface, const Prisms& prisms, double resolution,
                const Control& control, const Visit& visit)
      : surface_(surface),
        prisms_(prisms),
        resolution_(resolution),
        control_(control),
        visit_(visit) {}

  // Halves the views until they are close enough together to share height bounds.
  void run(const View** first, const View** last) {
    Box box;
    double largest = 0;
    for (const View** view = first; view != last; ++view) {
      box.include((*view)->box.low);
      box.include((*view)->box.high);
      largest = std::max(largest, cells((*view)->box));
    }
    if (last - first > 1 && cells(box) > std::clamp(3 * largest, kSharedCells, kMostCells)) {
      const View** middle = halve(first, last);
      run(first, middle);
      run(middle, last);
      return;
    }
    sort_by_locality(first, last);
    std::optional<HeightBounds> heights[2];
    if (cells(box) <= kMostCells) {
      parallel_for(2, control_, [&](std::size_t i, const Worker& worker) {
        heights[i].emplace(surface_, box, i == 0, worker);
      });
    }
    std::atomic<std::ptrdiff_t> next{0};
    parallel_for(thread_count(last - first, control_), control_,
                 [&](std::size_t, const Worker& worker) {
                   Horizon horizon;
                   Window window;
                   for (auto i = next++; i < last - first; i = next++) {
                     compute(*first[i], heights, horizon, window, worker);
                   }
                 });
  }

 private:
  double cells(const Box& box) const {
    const Point size = box.high - box.low, cell = surface_.cell_size();
    return (size.x / cell.x + 32) * (size.y / cell.y + 32);
  }

  void compute(const View& view, const std::optional<HeightBounds>* heights, Horizon& horizon,
               Window& window, const Control& control) const {
    look(view, heights, horizon, window, control);
    if (view.error > 0 || !prisms_.empty()) {
      WorstCase worst(view.observer, view.error, prisms_, view.box, resolution_, control);
      Window clear;
      if (const std::optional<Observer> lower = worst.lowered()) {
        look({view.camera, *lower, 0, view.window, view.box}, heights, horizon, clear, control);
      }
      worst.trim(window, clear);
    }
    visit_(view.camera, window);
  }

  // Over bare ground, from the recorded position. One camera can take long, so this polls.
  void look(const View& view, const std::optional<HeightBounds>* heights, Horizon& horizon,
            Window& window, const Control& control) const {
    control.poll();
    window = view.window;
    window.points.assign(static_cast<std::size_t>(window.columns) * window.rows, 0);
    const auto test_exactly = [&](double column, double row) {
      const Point corner{1.0 * window.first_column, 1.0 * window.first_row};
      window.points[static_cast<std::size_t>(row * window.columns + column)] =
          view.observer.sees(resolution_ * (corner + Point{column, row}));
    };
    for (const int axis : {0, 1}) {
      const std::optional<HeightBounds>& table = heights[axis];
      if (!table) continue;
      for (const int way : {1, -1}) {
        sweep({view.observer, *table, resolution_, axis == 0, way}, horizon, window, control);
      }
    }
    for (int row = 0; !heights[0] && row < window.rows; ++row) {
      for (int column = 0; column < window.columns; ++column) {
        if (column % 64 == 0) control.poll();
        test_exactly(column, row);
      }
    }
    // The point under the camera is in no quadrant.
    const double column = std::round(view.observer.at.x / resolution_) - window.first_column;
    const double row = std::round(view.observer.at.y / resolution_) - window.first_row;
    if (column >= 0 && column < window.columns && row >= 0 && row < window.rows)
      test_exactly(column, row);
  }

  const Surface& surface_;
  const Prisms& prisms_;
  double resolution_;
  const Control& control_;
  const Visit& visit_;
};

}  // namespace

void each_viewshed(const Scene& scene, const Box& bounds, const Control& control,
                   const std::function<void(std::size_t, Window&)>& visit) {
  const Surface surface(scene.terrain, control);
  std::vector<View> views;
  views.reserve(scene.cameras.size());
  std::vector<const View*> order;
  for (std::size_t camera = 0; camera < scene.cameras.size(); ++camera) {
    if (camera % 1024 == 0) control.poll();
    const Viewpoint& viewpoint = scene.cameras[camera];
    const double error = viewpoint.position_error;
    if (!(error >= 0 && viewpoint.erosion >= 0 && error + viewpoint.erosion < Box::kFar)) {
      throw std::invalid_argument("a position error and an erosion must be finite, and 0 or more");
    }
    if (viewpoint.range <= 0) continue;
    views.push_back({camera, Observer(surface, scene, viewpoint), error, {}, {}});
    // An erosion takes points up to a step beyond its length, and a step may lead out of bounds.
    const double pad = viewpoint.erosion > 0 ? viewpoint.erosion + 3 * scene.resolution : 0;
    const Box wanted{bounds.low - Point{pad, pad}, bounds.high + Point{pad, pad}};
    if (frame(views.back(), wanted, scene.resolution)) order.push_back(&views.back());
  }
  if (order.empty()) return;
  const Obstacles none;
  const Prisms prisms(scene.obstacles != nullptr ? *scene.obstacles : none, control);
  ViewshedBatch(surface, prisms, scene.resolution, control, visit)
      .run(order.data(), order.data() + order.size());
}

std::vector<Window> viewsheds(const Scene& scene, const Control& control) {
  std::vector<Window> windows(scene.cameras.size());
  const Box everywhere{{-Box::kFar, -Box::kFar}, {Box::kFar, Box::kFar}};
  each_viewshed(scene, everywhere, control,
                [&](std::size_t camera, Window& window) { windows[camera] = std::move(window); });
  return windows;
}

}  // namespace camfence
