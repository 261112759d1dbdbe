#include "herald/models/switch/family.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/models/hardware/templates.h"
#include "herald/models/scenario/listed_channels.h"
#include "herald/models/switch/keys.h"
#include "herald/models/switch/model.h"
#include "herald/models/switch/prediction.h"
#include "herald/models/switch/queueing/stability.h"
#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"

namespace herald::egs {
namespace {

constexpr std::size_t max_flows = 100'000;

/// Reads a scenario that has a switch among its nodes. The result is of use only if `findings` has no error.
class StarReader {
  public:
    StarReader(const Fields& top, Findings& findings) : top_(top), findings_(findings), templates_(top, findings) {}

    Star read() && {
        star_.formalism = static_cast<qsm::Formalism>(top_[key::formalism].choice().value_or(0));
        if (!read_nodes()) return {};
        for (const Json entry : top_[key::fibres].list()) read_fibre(entry);
        const ListedChannels channels(top_, names_, findings_);
        read_delays(channels);
        read_flows();
        read_times();
        count_qubits();
        if (star_.policy.discipline == Discipline::slq || star_.lacks_qubits() || star_.flows.empty()) {
            star_.policy.backoff_rate = Fields(hub_entry_)[key::backoff].number().value_or(1);
        }
        return std::move(star_);
    }

  private:
    [[nodiscard]] std::string quoted(NodeId node) const { return in_quotes(names_[index_of(node)]); }

    NodeInfo add_node(Json entry) {
        const Fields node(entry);
        const std::string_view name = node[key::name].text().value_or("");
        if (!names_.add(name) && !name.empty()) {
            findings_.errors.add(entry, "another node has the name " + in_quotes(name) + " too");
        }
        return hardware::read_node_info(node);
    }

    /// False if the rest of the scenario cannot be understood.
    bool read_nodes() {
        const Json nodes = top_[key::nodes].list();
        std::vector<Json> ends;
        for (const Json entry : nodes) {
            if (Fields(entry)[key::node_type].choice() != 1) {
                ends.push_back(entry);
            } else if (hub_entry_) {
                findings_.errors.add(entry, "is a second switch, and a scenario can have only one");
                return false;
            } else {
                hub_entry_ = entry;
            }
        }
        if (!hub_entry_ || ends.size() < 2 || ends.size() >= max_nodes - 1) {
            findings_.errors.add(top_[key::nodes].json(),
                                 fmt::format("a switch needs a list with 2 to {} end nodes", max_nodes - 2));
            return false;
        }
        const Fields hub(hub_entry_);
        star_.analysers = static_cast<std::uint32_t>(hub[key::analysers].count().value_or(1));
        star_.policy.discipline = static_cast<Discipline>(hub[key::policy].choice().value_or(0));
        star_.policy.choices = static_cast<std::uint32_t>(hub[key::choices].count().value_or(1));
        for (const Json entry : ends) {
            const hardware::MemorySpec& memory = templates_.of(Fields(entry)).memory(star_.formalism);
            star_.end_nodes.push_back({add_node(entry), memory});
            const std::uint64_t qubits = Fields(entry)[key::qubits].count().value_or(star_.analysers);
            qubits_.push_back(static_cast<std::uint32_t>(std::min<std::uint64_t>(qubits, star_.analysers)));
        }
        hub_template_ = &templates_.of(hub);
        star_.bsm = hub_template_->bsm();
        star_.hub = add_node(hub_entry_);
        star_.hub.station = true;
        fibres_.resize(ends.size());
        return true;
    }

    std::optional<NodeId> end_node(const Field& reference) {
        const std::optional<std::uint32_t> number = names_.resolve(reference.json(), findings_);
        if (!number) return std::nullopt;
        if (NodeId{*number} != star_.hub_id()) return NodeId{*number};
        findings_.errors.add(reference.json(),
                             quoted(star_.hub_id()) + " is the switch, and an end node is needed here");
        return std::nullopt;
    }

    void read_fibre(Json entry) {
        const Fields fibre(entry);
        const std::optional<NodeId> node = end_node(fibre[key::fibre_source]);
        const Json destination = fibre[key::fibre_destination].json();
        if (const auto number = names_.resolve(destination, findings_); number && NodeId{*number} != star_.hub_id()) {
            findings_.errors.add(destination, "every fibre must lead to the switch, " + quoted(star_.hub_id()));
        }
        if (!node) return;
        if (fibres_[index_of(*node)]) findings_.errors.add(entry, quoted(*node) + " has a fibre to the switch already");
        fibres_[index_of(*node)] = entry;

        EndNodeSpec& spec = star_.end_nodes[index_of(*node)];
        spec.arm = hardware::read_arm(*node, fibre);
        spec.slot = hub_template_->slot(fibre);
    }

    void read_delays(const ListedChannels& channels) {
        const NodeId hub = star_.hub_id();
        for (std::uint32_t index = 0; index < star_.end_nodes.size(); ++index) {
            EndNodeSpec& spec = star_.end_nodes[index];
            spec.arm.report_delay = channels.delay(hub, NodeId{index}).value_or(spec.arm.photon_delay);
            spec.uplink = channels.delay(NodeId{index}, hub).value_or(spec.arm.photon_delay);
            channels.warn_if_too_quick({hub, NodeId{index}}, {names_[index_of(hub)], names_[index]}, spec.arm.length,
                                       findings_);
            channels.warn_if_too_quick({NodeId{index}, hub}, {names_[index], names_[index_of(hub)]}, spec.arm.length,
                                       findings_);
        }
        channels.report_unused([hub](NodeId from, NodeId to) { return from == hub || to == hub; },
                               "end nodes talk to the switch alone", findings_);
    }

    std::optional<NodeId> joined_node(const Field& reference) {
        const std::optional<NodeId> node = end_node(reference);
        if (!node || fibres_[index_of(*node)]) return node;
        findings_.errors.fold(reference.json(),
                              quoted(*node) + R"( has no fibre to the switch; add one to "qchannels")");
        return std::nullopt;
    }

    void read_flows() {
        const Json flows = top_[key::flows].list();
        if (flows.size() > max_flows) {
            findings_.errors.add(flows,
                                 fmt::format("there are {} flows, and the limit is {}", flows.size(), max_flows));
            return;
        }
        for (const Json entry : flows) {
            const Fields flow(entry);
            const std::optional<NodeId> initiator = joined_node(flow[key::initiator]);
            const std::optional<NodeId> responder = joined_node(flow[key::responder]);
            if (!initiator || !responder) continue;
            if (*initiator == *responder) {
                findings_.errors.add(entry, "the initiator and the responder must be two different nodes");
                continue;
            }
            add_flow({{*initiator, *responder}, flow[key::rate].number().value_or(1), 0, {}, {}});
            check_rounds(entry, star_.flows.back());
        }
    }

    /// An end sends its next photon only once it has the last report.
    void add_flow(Flow flow) {
        for (const NodeId end : flow.ends) {
            EndNodeSpec& spec = star_.end_nodes[index_of(end)];
            spec.qubits = qubits_[index_of(end)];
            flow.fidelity = std::min(flow.fidelity, spec.memory.fidelity);
            flow.period =
                std::max({flow.period, spec.arm.photon_delay + spec.arm.report_delay, spec.memory.rest, spec.slot});
            flow.last_report = std::max(flow.last_report, spec.arm.report_delay);
        }
        std::vector<std::uint32_t>& initiated = star_.end_nodes[index_of(flow.ends[0])].flows;
        flow.place = static_cast<std::uint32_t>(initiated.size());
        initiated.push_back(static_cast<std::uint32_t>(star_.flows.size()));
        star_.flows.push_back(flow);
    }

    /// Every attempt of a flow takes the same time, so a memory expires in all that succeed, or in none.
    void check_rounds(Json entry, const Flow& flow) {
        const Time rounds = star_.bsm.encoding == hardware::Encoding::single_atom ? flow.period : Time{};
        for (const NodeId end : flow.ends) {
            const Time held = star_.end_node(end).arm.photon_delay + rounds + flow.last_report;
            const std::optional<Time>& lifetime = star_.end_node(end).memory.lifetime;
            if (!lifetime || held < *lifetime) continue;
            findings_.errors.fold(entry, "expiry", [&] {
                return fmt::format("can deliver nothing: the memories of {} expire after {}, and an attempt takes {}",
                                   quoted(end), with_unit(*lifetime), with_unit(held));
            });
        }
        if (flow.period < std::max(star_.bsm.detectors[0].resolution, star_.bsm.detectors[1].resolution)) {
            findings_.warnings.fold(entry,
                                    "its rounds follow each other within the detectors' time_resolution, so their "
                                    "clicks cannot be told apart, and may herald falsely");
        }
    }

    void read_times() {
        const Field stop = top_[key::stop_time];
        const Field warmup = top_[key::warmup];
        star_.stop = stop.time().value_or(Time{});
        star_.warmup = warmup.time().value_or(Time{star_.stop.ps / 10});
        if (!stop.json() && !star_.flows.empty()) {
            findings_.errors.add(top_[key::flows].json(), R"(flows never end, so the scenario needs a "stop_time")");
        }
        if (stop.valid() && star_.warmup >= star_.stop) {
            findings_.errors.add(warmup.json(), "must be earlier than stop_time, which is " + with_unit(star_.stop));
        }
    }

    void count_qubits() {
        std::uint64_t sites = 0;
        for (EndNodeSpec& spec : star_.end_nodes) {
            spec.first_site = static_cast<std::uint32_t>(sites);
            sites += spec.qubits;
        }
        if (sites <= qsm::Qubit::max_sites) return;
        findings_.errors.add(top_[key::nodes].json(), fmt::format("there are {} qubits in use, and the limit is {}",
                                                                  sites, qsm::Qubit::max_sites));
    }

    const Fields& top_;
    Findings& findings_;
    hardware::Templates templates_;
    hardware::Template* hub_template_ = nullptr;
    Names names_{"node"};
    Json hub_entry_;
    std::vector<Json> fibres_;           ///< By end node.
    std::vector<std::uint32_t> qubits_;  ///< By end node, the qubits that it can use if it has a flow.
    Star star_;
};

/// A run of an overloaded switch ends all the same, and shows its capacity, so only one that would fill the memory
/// with requests is refused.
void check_load(const Star& star, Json flows, Findings& findings) {
    constexpr double most_waiting = 1e8;
    const QueueSystem system = as_queues(star, Signalling::timed);
    const Bottleneck limit = bottleneck_of(system);
    if (!limit.unstable()) return;
    const bool names_node = limit.cause == Bottleneck::Cause::node;
    const std::string text = fmt::format(
        "the switch is unstable at these rates: {}; with the time for signalling, it can carry about {:.3g}% of them",
        limit.text(names_node ? in_quotes(star.end_nodes[limit.which].name) : ""), 100 / limit.relative_load);
    const double backlog = system.arrival_rate() * star.stop.seconds() * (1 - 1 / limit.relative_load);
    if (backlog > most_waiting) {
        findings.errors.add(flows, fmt::format("{}, and {:.2g} requests would pile up", text, backlog));
    } else {
        findings.warnings.add(flows, text);
    }
}

void check_effort(const Star& star, Json flows, Findings& findings) {
    const double events = expected_events(star) * star.stop.seconds();
    if (events < 1e11) return;
    findings.warnings.add(flows,
                          fmt::format("the run will be very slow: its rounds and queries take about {:.1g} events; "
                                      "shorten stop_time, or lower the switch's backoff",
                                      events));
}

std::unique_ptr<Model> read_switch(const Reading& reading) {
    Star star = StarReader(reading.top, reading.findings).read();
    reading.findings.throw_errors(reading.document);
    if (!star.flows.empty()) {
        const Json flows = reading.top[key::flows].json();
        check_load(star, flows, reading.findings);
        check_effort(star, flows, reading.findings);
        reading.findings.throw_errors(reading.document);
    }
    return make_switch_model(std::move(star));
}

}  // namespace

Family family() { return {key::node_types[1], &key::scenario_section, read_switch}; }

}  // namespace herald::egs
