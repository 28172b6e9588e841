// The verifier's proofs, against an intruder on a raster. That intruder keeps well clear of every
// footprint and ignores shadows, so whatever way it finds is a true one, and no proof may deny it.
#include <cmath>
#include <numeric>
#include <vector>

#include "check.hpp"
#include "verifier/scene.hpp"
#include "verifier/skeleton.hpp"

using namespace camfence;
using namespace camfence::verifier;

namespace {

constexpr int kLength = 40, kWidth = 16;  // in cells of one metre
constexpr double kClear = 0.75;           // more than half a cell's diagonal

struct Block {
  double x0, y0, x1, y1;

  std::vector<double> edges() const {
    return {x0, y0, x1, y0, 0, x1, y0, x1, y1, 0, x1, y1, x0, y1, 0, x0, y1, x0, y0, 0};
  }
};

struct World {
  Scene scene;
  Block block;
  bool is_solid;
};

World draw_world(Random& random) {
  std::vector<double> cameras;
  for (int i = 0; i < 24; ++i) {
    // Whole positions make outlines touch and coincide.
    cameras.insert(cameras.end(),
                   {random.below(kLength) * 1.0, random.below(kWidth) * 1.0, random.between(0, 6),
                    random.below(2) == 0 ? std::acos(-1.0) : random.between(0.5, 2.5),
                    random.below(3) * 0.5, 6.0 + random.below(7), 0, 0, 2});
  }
  const double x = 5.25 + random.below(25), y = 2.25 + random.below(8), l = kLength, w = kWidth;
  const Block block{x, y, x + 2.5, y + 1.5};
  const int kind = random.below(3);  // no block, one that only hides, or a solid one
  const std::vector<double> none, walls = kind > 0 ? block.edges() : none;
  const std::vector<double> solids = kind == 2 ? walls : none;
  const std::vector<double> site{0, w, l, w, kEntry, 0, 0, l, 0, kExit,
                                 0, w, 0, 0, kStart, l, w, l, 0, kEnd};
  Scene scene{cameras, Edges(site), Edges(solids), Edges(solids), Edges(walls), {9}, {1}, 1.5, {},
              {},      {}};
  scene.roof_offsets.assign(scene.count() + 1, 0);
  scene.views.resize(scene.count());
  std::vector<Index> kept(scene.count() / 2);  // the others are sliced when they are needed
  std::iota(kept.begin(), kept.end(), 0);
  scene.prepare(kept, {2, {}});
  return {scene, block, kind == 2};
}

bool is_clear_of(const double* camera, double x, double y) {
  const double dx = x - camera[0], dy = y - camera[1], distance = std::hypot(dx, dy);
  const double aside =
      std::abs(std::remainder(std::atan2(dy, dx) - camera[2], 2 * std::acos(-1.0)));
  return distance > camera[5] + kClear ||
         (aside > camera[3] && distance * std::sin(std::min(aside - camera[3], 1.5)) > kClear);
}

class Intruder {
 public:
  explicit Intruder(const World& world) : world_(world), reached_(std::size_t{kLength} * kWidth) {}

  // Whether it gets out while these cameras are awake, after the shifts that it has been through.
  bool crosses(Span<Index> awake) {
    std::vector<int> queue;
    for (int cell = 0; cell < kLength * kWidth; ++cell) {
      reached_[cell] = (reached_[cell] || cell / kLength == kWidth - 1) && is_free(cell, awake);
      if (reached_[cell]) queue.push_back(cell);
    }
    for (std::size_t i = 0; i < queue.size(); ++i) {
      const int cell = queue[i];
      if (cell < kLength) return true;
      for (const int next : {cell - 1, cell + 1, cell - kLength, cell + kLength}) {
        const bool wraps = std::abs(next % kLength - cell % kLength) > 1;
        if (wraps || next >= kLength * kWidth || reached_[next] || !is_free(next, awake)) continue;
        reached_[next] = true;
        queue.push_back(next);
      }
    }
    return false;
  }

 private:
  bool is_free(int cell, Span<Index> awake) const {
    const int row = cell / kLength;
    const double x = cell % kLength + 0.5, y = row + 0.5;
    const Block& b = world_.block;
    if (world_.is_solid && x > b.x0 - 1 && x < b.x1 + 1 && y > b.y0 - 1 && y < b.y1 + 1)
      return false;
    return std::all_of(awake.begin(), awake.end(), [&](Index camera) {
      return is_clear_of(&world_.scene.cameras[Scene::kColumns * camera], x, y);
    });
  }

  const World& world_;
  std::vector<bool> reached_;
};

// With room for any two shifts in a row but not for a whole era, the pursuit gets as far as with no
// limit.
void test_crowded_eras() {
  int crowded = 0;
  for_seeds(30, [&](Random& random) {
    const Scene scene = draw_world(random).scene;
    std::vector<std::vector<Index>> shifts(7);
    for (Index i = 0; i < 7; ++i) {
      for (Index camera = 2 * i; camera < 2 * i + 12; ++camera) shifts[i].push_back(camera);
    }
    const auto fits = [&](Index first, Index last, std::size_t most_cuts) {
      std::vector<Index> cameras(shifts[last].back() + 1 - shifts[first].front());
      std::iota(cameras.begin(), cameras.end(), shifts[first].front());
      scene.sort_along(cameras);
      return Skeleton(scene, cameras, most_cuts, {}).is_whole;
    };
    std::size_t room = 64;
    for (Index i = 0; i < 6; ++i) {
      while (!fits(i, i + 1, room)) room += room / 4;
    }
    const Lists lists(shifts.begin(), shifts.end());
    const std::size_t doubt = first_doubt(scene, lists, {}).shift;
    for (const int threads : {1, 2}) {
      CHECK(first_doubt(scene, lists, {threads, {}}, room).shift == doubt);
    }
    CHECK(std::isnan(first_doubt(scene, lists, {}, 1).place.x));
    crowded += doubt > 1 && !fits(1, 6, room) ? 1 : 0;
  });
  CHECK(crowded > 3);
}

}  // namespace

int main() {
  test_crowded_eras();
  int proved = 0, open = 0, cleared = 0, breached = 0;
  for_seeds(120, [&](Random& random) {
    const World world = draw_world(random);
    std::vector<std::vector<Index>> shifts(5);
    for (std::vector<Index>& shift : shifts) {
      for (Index camera = 0; camera < world.scene.count(); ++camera) {
        if (random.below(3) == 0) shift.push_back(camera);
      }
      world.scene.sort_along(shift);
    }
    const Lists lists(shifts.begin(), shifts.end());
    const std::vector<std::uint8_t> is_barrier = prove_chains(world.scene, lists, {2, {}});
    Lists barriers;
    for (std::size_t i = 0; i < lists.size(); ++i) {
      const bool crosses = Intruder(world).crosses(lists[i]);
      CHECK(!crosses || is_barrier[i] == 0);
      open += crosses ? 1 : 0;
      if (is_barrier[i] != 0) barriers.push_back(lists[i]);
    }
    proved += static_cast<int>(barriers.size());

    for (const Lists& plan : {lists, barriers}) {
      const std::size_t doubt = first_doubt(world.scene, plan, {2, {}}).shift;
      Intruder intruder(world);
      for (std::size_t i = 0; i < doubt; ++i) CHECK(!intruder.crosses(plan[i]));
    }
    if (barriers.size() < 2) return;
    ++(first_doubt(world.scene, barriers, {}).shift < barriers.size() ? breached : cleared);
  });
  CHECK(proved > 50 && open > 50 && cleared > 5 && breached > 0);
}
