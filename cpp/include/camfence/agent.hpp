// A camera that schedules itself, as a state machine: events in, messages and a timer out. It has
// no clock, socket or thread, so the simulator and a real camera run the same code.
//
// The invariant: a camera sleeps only once it knows that its replacement is up. So messages that
// are lost, late, repeated or out of order cost battery, and never open a site whose guards all
// work. The agent believes any well-formed message, so the radio link must be authenticated.
// src/agent/protocol.hpp has the protocol, and docs/embedding.md the format of its messages.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "camfence/coverage.hpp"
#include "camfence/types.hpp"

namespace camfence {

// What all the cameras of a site are set to. Times are in the unit of the batteries.
struct AgentSettings {
  static constexpr int kMostBarriers = 16;

  int k = 1;
  double handover = 0;   // how long a camera takes to boot
  double heartbeat = 1;  // how often a guard calls the next, which is how a failure is noticed
  double delay = 0;      // how long a message is expected to take
  std::uint64_t seed = 0;
};

// All that one camera is ever told. Its own pieces are numbered from 0.
struct Briefing {
  // One of its pieces meets a piece of another camera, or on a ring its own piece across the seam.
  struct Link {
    Index piece, camera, other_piece;
    int laps;  // 1 across a ring's seam from the end to the start, -1 the other way, or else 0
  };

  Index camera = 0;
  double capacity = 0;  // of its battery, as time awake at its largest draw
  std::vector<Link> links;
  std::vector<Index> start, end;  // its pieces that touch each end of a strip
  bool is_ring = false;
  std::uint32_t restarts = 0;  // how often it has started before; this must rise with each start
  AgentSettings settings;
};

// A briefing for each camera, given each one's capacity. Bad indices throw std::invalid_argument.
std::vector<Briefing> briefings(const Coverage& coverage, bool is_ring, Span<double> capacities,
                                const AgentSettings& settings);

using Bytes = std::vector<std::uint8_t>;

struct Transmission {
  Index to;  // a linked camera, or kNone for all of them
  Bytes bytes;
};

// What a camera does after an event. `awake` and `timer` replace those of the event before.
struct Actions {
  bool awake = true;
  double timer = std::numeric_limits<double>::infinity();  // when to call on_timer
  std::vector<Transmission> messages;
};

// The time, which never falls, and what the camera's own battery holds.
struct Reading {
  double time, charge;
};

// What the simulator runs in each camera. The camera is awake at the start.
class Behaviour {
 public:
  Behaviour() = default;
  Behaviour(const Behaviour&) = delete;
  Behaviour& operator=(const Behaviour&) = delete;
  virtual ~Behaviour() = default;

  virtual Actions on_start(Reading now) = 0;
  virtual Actions on_timer(Reading now) = 0;
  virtual Actions on_message(Reading now, Span<std::uint8_t> message) = 0;
};

// Our agent. It keeps a copy of its briefing, and no reference to anything. A bad briefing throws
// std::invalid_argument; a message that is malformed, stale or repeated is dropped.
std::unique_ptr<Behaviour> make_agent(Briefing briefing);

}  // namespace camfence
