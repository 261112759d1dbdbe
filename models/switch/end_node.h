#pragma once

#include <deque>

#include "herald/models/hardware/pair_states.h"
#include "herald/models/switch/messages.h"
#include "herald/models/switch/star.h"
#include "herald/models/switch/statistics.h"

namespace herald::egs {

/// The states and the noise that the end nodes of a star name to the QSM.
struct StateSet {
    explicit StateSet(const Star& star);

    qsm::Catalog catalog;
    std::vector<hardware::HeraldedStates> heralded;       ///< By flow.
    std::vector<std::optional<qsm::NoiseId>> idle_noise;  ///< By end node.
};

/// What an end node is given to work with. Nodes that never run at the same time may share one.
struct Environment {
    const Star& star;
    const StateSet& states;
    qsm::LocalQsm& qsm;
    Statistics statistics;
    hardware::DeliveryLog deliveries{};
};

/// A node with communication qubits. It holds the queues of the flows that it initiates, answers the switch, and takes
/// each pair as soon as it hears of it.
class EndNode final : public Node {
  public:
    /// `environment` must outlive the node.
    EndNode(Environment& environment, NodeId id);

    void start(Context& context) override;
    void handle_all(Context& context, EventList events) override;
    void handle(Context& context, const Event& event) override;
    [[nodiscard]] std::string describe(const Context& context, const Event& event) const override {
        return text_of(context, event);
    }

  private:
    /// Under SLQ, the queue of a flow: the times at which its waiting requests arose.
    struct Backlog {
        std::deque<Time> requests;
        std::uint32_t promised = 0;  ///< To analysers that have not yet started.
    };

    /// A communication qubit, and the service that it takes part in.
    struct Qubit {
        Start service;
        Attempt attempt;
        Time first_round;                   ///< Of the attempt.
        Time round = Time{} - latest_time;  ///< When its latest photon reaches the analyser.
        bool emits = false;
    };

    void receive(Context& context, Arrival arrival);
    void receive(Context& context, Query query);
    void receive(Context& context, Claim claim);
    void receive(Context& context, Release release);
    void receive(Context& context, const Start& start);
    void receive(Context& context, Report report);

    /// Null unless the flow's queue is at this node.
    Backlog* backlog_of(std::uint32_t flow);
    /// The queue length to answer for a flow, which is 0 if no qubit is free.
    std::uint32_t offer_for(std::uint32_t flow);
    [[nodiscard]] std::size_t side_in(std::uint32_t flow) const { return star_.flows[flow].ends[0] == id_ ? 0 : 1; }
    void emit(Context& context, MemoryIndex memory, Time round);
    void take_pair(Context& context, const Qubit& qubit);
    void note_response(const Qubit& qubit);

    Environment& environment_;
    const Star& star_;
    const EndNodeSpec& spec_;
    NodeId id_;
    double survival_;  ///< The chance that an emitted photon reaches the switch.
    std::vector<Backlog> backlogs_;
    std::vector<Qubit> qubits_;
    std::deque<MemoryIndex> free_;  ///< The longest rested first.
};

}  // namespace herald::egs
