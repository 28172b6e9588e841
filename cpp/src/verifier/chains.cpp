// Proving that a list of cameras is a barrier: the outlines of its footprints, clipped to the site,
// cross one another from the start to the end. Solids are in every chain.
#include <utility>

#include "parallel.hpp"
#include "verifier/scene.hpp"

namespace camfence::verifier {
namespace {

// The nodes that every chain has are the start, the end, and then the solids.
constexpr Index kFirstSolid = 2;

using Contact = std::pair<Index, Index>;

// Curves that lie in a footprint and in the site. Those of one piece hang together.
struct Traced {
  Outline curves;
  std::vector<Index> piece;
  Index piece_count = 0;
  // A piece, and a node of every chain that it meets.
  std::vector<Contact> fixed;
};

bool curves_meet(const Curve& a, const Curve& b) {
  bool meet = false;
  crossings(a, b, [&](double, double) { meet = true; });
  return meet;
}

void add_once(std::vector<Contact>& contacts, Contact contact) {
  if (std::find(contacts.begin(), contacts.end(), contact) == contacts.end()) {
    contacts.push_back(contact);
  }
}

void trace_camera(const Scene& scene, Index camera, Traced& traced) {
  std::vector<double> cuts;
  Outline& curves = traced.curves;
  std::vector<Contact> fixed;
  for (const Patch& patch : scene.footprint(camera)) {
    const std::vector<Index> edges = scene.site.near(patch.outline.box());
    const auto cut = [&](double t, double) { cuts.push_back(t); };
    for (const Curve& curve : patch.outline.curves()) {
      for (const Index edge : edges) crossings(curve, scene.site.curves[edge], cut);
      parts_where(
          curve, cuts, [&](Vec p) { return scene.site.side(p) >= 0; },
          [&](const Curve& part) { curves.add(part); });
    }
    for (const Index edge : edges) {
      for (const Curve& curve : patch.outline.curves())
        crossings(scene.site.curves[edge], curve, cut);
      parts_where(
          scene.site.curves[edge], cuts, [&](Vec p) { return patch.holds(p); },
          [&](const Curve& part) {
            const Index border = scene.site.label[edge];
            if (border >= kStart) fixed.emplace_back(curves.size(), border - kStart);
            curves.add(part);
          });
    }
  }
  const Index count = curves.size();
  Sets sets(count);
  for (Index i = 0; i < count; ++i) {
    curves.each_near(curves[i].box, [&](Index j) {
      if (j >= i || sets.find(i) == sets.find(j)) return;
      shared_ends(curves[i], curves[j], [&](double, double) { sets.join(i, j); });
      if (curves_meet(curves[i], curves[j])) sets.join(i, j);
    });
    const Edges& solids = scene.clipped_solids;
    for (const Index edge : solids.near(curves[i].box)) {
      if (curves_meet(curves[i], solids.curves[edge])) {
        fixed.emplace_back(i, kFirstSolid + solids.label[edge]);
      }
    }
  }
  for (Index i = 0; i < count; ++i) {
    const Index root = sets.find(i);
    traced.piece.push_back(root == i ? traced.piece_count++ : traced.piece[root]);
  }
  for (const auto& [curve, node] : fixed) add_once(traced.fixed, {traced.piece[curve], node});
}

std::vector<Contact> contacts_between(const Traced& a, const Traced& b) {
  std::vector<Contact> contacts;
  const bool are_whole = a.piece_count == 1 && b.piece_count == 1;
  for (Index i = 0; i < a.curves.size() && (!are_whole || contacts.empty()); ++i) {
    b.curves.each_near(a.curves[i].box, [&](Index j) {
      if (curves_meet(a.curves[i], b.curves[j])) add_once(contacts, {a.piece[i], b.piece[j]});
    });
  }
  return contacts;
}

// The nodes of every chain, joined where a solid meets an end.
Sets fixed_nodes(const Scene& scene) {
  const Edges& solids = scene.clipped_solids;
  const auto last = std::max_element(solids.label.begin(), solids.label.end());
  Sets sets(kFirstSolid + (last == solids.label.end() ? 0 : *last + 1));
  for (std::size_t i = 0; i < scene.site.curves.size(); ++i) {
    if (scene.site.label[i] < kStart) continue;
    const Curve& end = scene.site.curves[i];
    for (const Index edge : solids.near(end.box)) {
      if (curves_meet(end, solids.curves[edge])) {
        sets.join(scene.site.label[i] - kStart, kFirstSolid + solids.label[edge]);
      }
    }
  }
  return sets;
}

// The cameras of some lists. Each is traced once, and each pair of neighbours is tested once,
// however many lists share them.
class Chains {
 public:
  Chains(const Scene& scene, const Lists& lists, const Control& control)
      : scene_(scene), fixed_(fixed_nodes(scene)), briefs_(scene.count() + 1) {
    const std::vector<Contact> pairs = neighbours(lists, control);
    std::vector<Index> used;
    for (Index camera = 0; camera < scene.count(); ++camera) {
      if (briefs_[camera].traced != kNone) used.push_back(camera);
    }
    scene.sort_along(used);
    traced_.resize(used.size() + 1);
    briefs_.back().traced = static_cast<Index>(used.size());
    constexpr std::size_t kChunk = 64;
    parallel_for_chunks(used.size(), kChunk, control, [&](Chunk chunk) {
      for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
        trace_camera(scene, used[i], traced_[i]);
        briefs_[used[i]] = {static_cast<Index>(i), traced_[i].piece_count,
                            !traced_[i].fixed.empty()};
      }
    });
    std::vector<std::vector<Contact>> contacts(pairs.size());
    parallel_for_chunks(pairs.size(), kChunk, control, [&](Chunk chunk) {
      for (std::size_t i = chunk.begin; i < chunk.end; ++i) {
        contacts[i] = contacts_between(traced(pairs[i].first), traced(pairs[i].second));
      }
    });
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      Brief& brief = briefs_[pairs[i].first];
      if (brief.last_step == 0) brief.first_step = static_cast<Index>(steps_.size());
      for (const Contact& pieces : contacts[i]) steps_.push_back({pairs[i].second, pieces});
      brief.last_step = static_cast<Index>(steps_.size());
    }
  }

  // Neighbours in the list are tried first.
  bool prove(Span<Index> list, const Control& control) const {
    Sets sets = fixed_;
    std::vector<Index> base(list.size());
    std::vector<std::size_t> breaks;
    for (std::size_t i = 0; i < list.size(); ++i) {
      const Index camera = known(list[i]);
      const Brief& own = briefs_[camera];
      for (Index piece = 0; piece < own.piece_count; ++piece) base[i] = sets.add() - piece;
      if (own.has_fixed) {
        for (const auto& [piece, node] : traced(camera).fixed) sets.join(base[i] + piece, node);
      }
      if (i == 0) continue;
      const Brief& before = briefs_[known(list[i - 1])];
      bool meets = false;
      for (Index at = before.first_step; at < before.last_step; ++at) {
        const auto& [next, pieces] = steps_[at];
        if (next != camera) continue;
        sets.join(base[i - 1] + pieces.first, base[i] + pieces.second);
        meets = true;
      }
      if (!meets || own.piece_count > 1) breaks.push_back(i);
    }
    // A list may hold spare cameras, or a few out of turn.
    for (const std::size_t span : {3, 8, 24}) {
      if (sets.find(0) == sets.find(1) || breaks.size() * span > 2 * list.size()) break;
      for (const std::size_t place : breaks) mend(list, base, place, span, sets);
    }
    return sets.find(0) == sets.find(1) || join_all(list, base, sets, control);
  }

 private:
  // What is read at every place in every list is kept small, to stay in cache.
  struct Brief {
    Index traced = kNone, piece_count = 0;
    bool has_fixed = false;
    Index first_step = 0, last_step = 0;
  };

  struct Step {
    Index next = 0;
    Contact pieces;
  };

  // One more camera, which sees nothing, stands for all that do not exist.
  Index known(Index camera) const { return scene_.has(camera) ? camera : scene_.count(); }
  const Traced& traced(Index camera) const { return traced_[briefs_[known(camera)].traced]; }

  // The distinct pairs of neighbours, sorted. It also marks the cameras that are to be traced.
  std::vector<Contact> neighbours(const Lists& lists, const Control& control) {
    std::vector<Contact> pairs;
    std::size_t distinct = 0;
    const auto tidy = [&] {
      std::sort(pairs.begin(), pairs.end());
      pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
      distinct = pairs.size();
    };
    std::vector<Index> last_follower(briefs_.size(), kNone);
    for (const Span<Index> list : lists) {
      control.poll();
      for (std::size_t i = 0; i < list.size(); ++i) {
        const Index camera = known(list[i]),
                    next = known(i + 1 < list.size() ? list[i + 1] : kNone);
        if (last_follower[camera] == next) continue;
        last_follower[camera] = next;
        briefs_[camera].traced = 0;
        pairs.emplace_back(camera, next);
      }
      if (pairs.size() > 2 * distinct + 8 * briefs_.size()) tidy();
    }
    tidy();
    return pairs;
  }

  // Tests the cameras up to `span` places either side of a break in the chain.
  void mend(Span<Index> list, const std::vector<Index>& base, std::size_t place, std::size_t span,
            Sets& sets) const {
    for (std::size_t i = place - std::min(place, span); i < place; ++i) {
      const Traced& a = traced(list[i]);
      for (std::size_t j = place; j < std::min(list.size(), place + span); ++j) {
        const Traced& b = traced(list[j]);
        if (!a.curves.box().meets(b.curves.box())) continue;
        const bool are_whole = a.piece_count == 1 && b.piece_count == 1;
        if (are_whole && sets.find(base[i]) == sets.find(base[j])) continue;
        for (const auto& [one, other] : contacts_between(a, b)) {
          sets.join(base[i] + one, base[j] + other);
        }
      }
    }
  }

  // Tests all cameras that are near and not yet joined, until the start and the end are.
  bool join_all(Span<Index> list, const std::vector<Index>& base, Sets& sets,
                const Control& control) const {
    struct Member {
      Bounds box;
      Index camera = 0, base = 0, piece_count = 0;
    };
    std::vector<Member> members;
    for (std::size_t i = 0; i < list.size(); ++i) {
      const Traced& own = traced(list[i]);
      if (own.piece_count > 0)
        members.push_back({own.curves.box(), list[i], base[i], own.piece_count});
    }
    std::sort(members.begin(), members.end(),
              [](const Member& a, const Member& b) { return a.box.low.x < b.box.low.x; });
    const auto is_within = [&](const Member& member, Index root) {
      for (Index piece = 0; piece < member.piece_count; ++piece) {
        if (sets.find(member.base + piece) != root) return false;
      }
      return true;
    };
    for (std::size_t i = 0; i < members.size() && sets.find(0) != sets.find(1); ++i) {
      if (i % 256 == 0) control.poll();
      const Member& a = members[i];
      for (auto j = i + 1; j < members.size() && members[j].box.low.x <= a.box.high.x; ++j) {
        const Member& b = members[j];
        const Index root = sets.find(a.base);
        if (!a.box.meets(b.box) || (is_within(a, root) && is_within(b, root))) continue;
        for (const auto& [one, other] : contacts_between(traced(a.camera), traced(b.camera))) {
          sets.join(a.base + one, b.base + other);
        }
      }
    }
    return sets.find(0) == sets.find(1);
  }

  const Scene& scene_;
  Sets fixed_;
  std::vector<Brief> briefs_;
  std::vector<Traced> traced_;
  std::vector<Step> steps_;
};

}  // namespace

std::vector<std::uint8_t> prove_chains(const Scene& scene, const Lists& lists,
                                       const Control& control) {
  const Chains chains(scene, lists, control);
  std::vector<std::uint8_t> proved(lists.size(), 0);
  parallel_for(lists.size(), control, [&](std::size_t at, const Worker& worker) {
    proved[at] = chains.prove(lists[at], worker) ? 1 : 0;
  });
  return proved;
}

}  // namespace camfence::verifier
