#include "viewshed.hpp"

#include <atomic>
#include <stdexcept>
#include <thread>

#include "horizon.hpp"
#include "parallel.hpp"

namespace camfence {
namespace {

Box sector_box(const Sight& sight) {
  Box box;
  box.include(sight.at);
  for (const Point way :
       {Point{1, 0}, Point{0, 1}, Point{-1, 0}, Point{0, -1}, sight.edge(-1), sight.edge(1)}) {
    if (sight.faces(way)) box.include(sight.at + sight.range * way);
  }
  return box;
}

// Makes the window the points common to three boxes, all unseen.
void frame(const Box& a, const Box& b, const Box& c, double resolution, Window& window) {
  const auto first = [&](double Point::* axis) {
    return std::ceil((std::max({a.low.*axis, b.low.*axis, c.low.*axis}) - kSightSlack) /
                     resolution);
  };
  const auto last = [&](double Point::* axis) {
    return std::floor((std::min({a.high.*axis, b.high.*axis, c.high.*axis}) + kSightSlack) /
                      resolution);
  };
  const double columns = last(&Point::x) - first(&Point::x) + 1;
  const double rows = last(&Point::y) - first(&Point::y) + 1;
  if (columns < 1 || rows < 1) return;
  if (!(columns * rows < 2e9)) throw std::length_error("the resolution is too fine for the range");
  window.first_column = static_cast<std::int64_t>(first(&Point::x));
  window.first_row = static_cast<std::int64_t>(first(&Point::y));
  window.columns = static_cast<int>(columns);
  window.rows = static_cast<int>(rows);
  window.points.assign(static_cast<std::size_t>(columns * rows), 0);
}

struct Abandoned {};

}  // namespace

void each_viewshed(const Scene& scene, const Box& bounds, const Control& control,
                   const std::function<void(std::size_t, Window&)>& visit) {
  const Ground ground(scene.terrain, control);
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  // One camera can take long, so threads check in while they sweep.
  Control within;
  within.on_poll = [&, caller = std::this_thread::get_id()] {
    if (failed) throw Abandoned{};
    if (std::this_thread::get_id() == caller) control.poll();
  };
  const std::size_t count = scene.cameras.size();
  parallel_for(std::min<std::size_t>(std::max(control.threads, 1), count), control,
               [&](std::size_t) {
                 Horizon horizon;
                 Window window;
                 try {
                   for (std::size_t camera = next++; camera < count; camera = next++) {
                     within.poll();
                     const Sight sight(ground, scene, scene.cameras[camera]);
                     window.columns = window.rows = 0;
                     window.points.clear();
                     if (!std::isnan(sight.eye.z)) {
                       frame(sector_box(sight), bounds, ground.bounds(), scene.resolution, window);
                     }
                     if (!window.points.empty())
                       horizon.sweep(sight, scene.resolution, window, within);
                     visit(camera, window);
                   }
                 } catch (const Abandoned&) {
                   return;  // the thread that failed has the cause
                 } catch (...) {
                   failed = true;
                   throw;
                 }
               });
}

std::vector<Window> viewsheds(const Scene& scene, const Control& control) {
  std::vector<Window> windows(scene.cameras.size());
  const Box everywhere{{-Box::kFar, -Box::kFar}, {Box::kFar, Box::kFar}};
  each_viewshed(scene, everywhere, control,
                [&](std::size_t camera, Window& window) { windows[camera] = std::move(window); });
  return windows;
}

}  // namespace camfence
