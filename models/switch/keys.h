#pragma once

#include "herald/models/hardware/keys.h"
#include "herald/models/switch/queueing/policy.h"

/// The keys of a scenario with a switch. They add to the keys of hardware, and hide those of the same name.
namespace herald::egs::key {

using namespace hardware::key;

inline constexpr std::array<std::string_view, 2> node_types{"QuantumRouter", "EntanglementSwitch"};
inline constexpr Parameter node_type{.name = "type",
                                     .type = ValueType::choice,
                                     .required = true,
                                     .choices = node_types,
                                     .unsupported = unsupported_node_types,
                                     .meaning = "An end node, or the one switch"};
inline constexpr Parameter qubits{.name = "memo_size",
                                  .type = ValueType::count,
                                  .bounds = {1, max_router_memories},
                                  .meaning = "An end node's communication qubits. If absent, one for each analyser",
                                  .when_unused = "a switch has no memories"};
inline constexpr std::string_view of_the_switch = "it belongs to the switch";
inline constexpr Parameter analysers{.name = "analysers",
                                     .type = ValueType::count,
                                     .default_value = "1",
                                     .bounds = {1, max_servers},
                                     .meaning = "The switch's Bell-state analysers",
                                     .when_unused = of_the_switch};
inline constexpr Parameter policy{.name = "policy",
                                  .type = ValueType::choice,
                                  .default_value = "slq",
                                  .choices = discipline_names,
                                  .meaning = "How the switch matches requests with analysers",
                                  .when_unused = of_the_switch};
inline constexpr Parameter choices{.name = "choices",
                                   .type = ValueType::count,
                                   .default_value = "2",
                                   .bounds = {1, max_choices},
                                   .meaning = "Queues in each of the switch's samplings",
                                   .when_unused = of_the_switch};
inline constexpr Parameter backoff{
    .name = "backoff",
    .unit = Unit::hertz,
    .default_value = "1000",
    .bounds = {any_rate.low, 1e12},
    .meaning = "The rate at which an analyser that could not start tries again",
    .when_unused = "only the switch backs off, and under jsq only if a node has fewer qubits than there are analysers"};
inline constexpr auto node_keys =
    keys(name, node_type, seed, template_name, group, qubits, analysers, policy, choices, backoff);
inline constexpr Section node_section{"nodes", node_keys};

inline constexpr Parameter fibre_source = reworded(arm_router, "An end node");
inline constexpr Parameter fibre_destination = reworded(arm_station, "The switch");
inline constexpr Parameter fibre_frequency =
    reworded(own_frequency, "In place of the `frequency` of the switch's `QuantumChannel`");
inline constexpr auto fibre_keys =
    keys(fibre_source, fibre_destination, distance, attenuation, fibre_frequency, classical_keys::channel_name);
inline constexpr Section fibre_section{"qchannels", fibre_keys};

inline constexpr Parameter initiator{
    .name = "initiator", .type = ValueType::text, .required = true, .meaning = "The end node at which requests arise"};
inline constexpr Parameter responder{
    .name = "responder", .type = ValueType::text, .required = true, .meaning = "The end node that shares the pairs"};
inline constexpr Parameter rate{.name = "rate",
                                .unit = Unit::hertz,
                                .required = true,
                                .bounds = {any_rate.low, 1e9},
                                .meaning = "Of the Poisson process of requests, each for one pair"};
inline constexpr auto flow_keys = keys(initiator, responder, rate);
inline constexpr Section flow_section{"flows", flow_keys};

inline constexpr auto template_keys =
    keys(memory_array, encoding_type, single_atom_bsm, single_heralded_bsm, quantum_channel);
inline constexpr Section template_section{"templates", template_keys};

inline constexpr Parameter nodes = holding(common_keys::nodes, node_section, "The switch and its end nodes");
inline constexpr Parameter fibres = holding(common_keys::qchannels, fibre_section, "A fibre from each end node");
inline constexpr Parameter templates = holding(common_keys::templates, template_section);
inline constexpr Parameter defaults = holding(common_keys::defaults, template_section);
inline constexpr Parameter flows{.name = "flows",
                                 .type = ValueType::object,
                                 .shape = Shape::list,
                                 .section = &flow_section,
                                 .meaning = "Pairs of end nodes that ask for entanglement"};
inline constexpr Parameter stop_time{.name = "stop_time",
                                     .type = ValueType::time,
                                     .unit = Unit::picoseconds,
                                     .bounds = {1, any_instant.high},
                                     .unit_hint = instant_meant_in_seconds,
                                     .meaning = "When the run ends. Flows need it"};
inline constexpr Parameter warmup{
    .name = "warmup",
    .type = ValueType::time,
    .unit = Unit::picoseconds,
    .bounds = any_instant,
    .unit_hint = instant_meant_in_seconds,
    .meaning = "Response times and shares of time are measured from then on. If absent, a tenth of `stop_time`"};

inline constexpr auto scenario_keys =
    keys(nodes, fibres, classical_keys::cchannels, classical_keys::cconnections, classical_keys::cconnections_table,
         classical_keys::cchannels_table, classical_keys::classical_delay, templates, defaults, flows, formalism,
         stop_time, warmup);
inline constexpr Section scenario_section{"scenario", scenario_keys};

}  // namespace herald::egs::key
