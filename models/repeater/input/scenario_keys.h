#pragma once

#include "herald/models/hardware/keys.h"

/// The keys of a repeater scenario: first nodes, links and templates, then the workload, and last the top level.
namespace herald::repeater::key {

using namespace hardware::key;
using classical_keys::node1;
using classical_keys::node2;

inline constexpr std::array<std::string_view, 3> node_types{"QuantumRouter", "BSMNode", "DQCNode"};
inline constexpr Parameter node_type{
    .name = "type",
    .type = ValueType::choice,
    .required = true,
    .choices = node_types,
    .other_choices = true,
    .meaning = "A router, a Bell-state measurement station, or a router with data qubits"};
inline constexpr Parameter router_memories{.name = "memo_size",
                                           .type = ValueType::count,
                                           .default_value = "50",
                                           .bounds = {0, max_router_memories},
                                           .meaning = "A router's memories",
                                           .when_unused = "a station has no memories"};
inline constexpr Parameter data_qubits{
    .name = "data_memo_size",
    .type = ValueType::count,
    .bounds = router_memories.bounds,
    .when_unused = "these data qubits are in addition to `memo_size`, and requests do not use them"};
inline constexpr Parameter link_fidelity{
    .name = "fidelity",
    .bounds = probability,
    .is_fidelity = true,
    .meaning = "Of a fresh pair on this station's link, in place of the memories' `fidelity`",
    .when_unused = "a router's fidelity belongs in the MemoryArray of its template"};
inline constexpr auto node_keys = keys(name, node_type, seed, template_name, group, router_memories, data_qubits,
                                       gate_fidelity, measurement_fidelity, link_fidelity);
inline constexpr Section node_section{"nodes", node_keys};

inline constexpr Parameter polarization_fidelity{
    .name = "polarization_fidelity", .bounds = probability, .when_unused = "neither link protocol uses polarization"};
inline constexpr auto qchannel_keys = keys(arm_router, arm_station, distance, attenuation, own_frequency, link_fidelity,
                                           polarization_fidelity, classical_keys::channel_name);
inline constexpr Section qchannel_section{"qchannels", qchannel_keys};

inline constexpr std::array<std::string_view, 1> connection_types{"meet_in_the_middle"};
inline constexpr Parameter connection_type{.name = "type",
                                           .type = ValueType::choice,
                                           .default_value = "meet_in_the_middle",
                                           .choices = connection_types,
                                           .meaning = "The station stands midway"};
inline constexpr auto qconnection_keys =
    keys(node1, node2, distance, attenuation, connection_type, own_frequency, link_fidelity, seed, template_name, group,
         polarization_fidelity, classical_keys::channel_name);
inline constexpr Section qconnection_section{"qconnections", qconnection_keys};

inline constexpr Parameter swap_success{.name = "swapping_success_prob",
                                        .default_value = "1",
                                        .bounds = probability,
                                        .meaning = "Chance that a swap succeeds"};
inline constexpr Parameter swap_degradation{
    .name = "swapping_degradation",
    .default_value = "0.95",
    .bounds = probability,
    .is_fidelity = true,
    .meaning = "Chance that a swap adds no Pauli error. Under `bell_diagonal` the default is 1"};
inline constexpr auto swapping_keys = keys(swap_success, swap_degradation);
inline constexpr Section swapping_section{"EntanglementSwapping", swapping_keys};

inline constexpr Parameter swapping{.name = "EntanglementSwapping",
                                    .type = ValueType::object,
                                    .section = &swapping_section,
                                    .meaning = "A router's swaps",
                                    .when_unused = "no router has this template"};
inline constexpr Parameter routing = ignored("routing", "routes are always the shortest by fibre length");
inline constexpr auto template_keys =
    keys(memory_array, swapping, encoding_type, single_atom_bsm, single_heralded_bsm, quantum_channel, routing);
inline constexpr Section template_section{"templates", template_keys};

inline constexpr Parameter initiator{
    .name = "initiator", .type = ValueType::text, .required = true, .meaning = "The router that asks"};
inline constexpr Parameter responder{
    .name = "responder", .type = ValueType::text, .required = true, .meaning = "The router at the other end"};
inline constexpr Parameter request_time{.name = "request_time",
                                        .type = ValueType::time,
                                        .unit = Unit::picoseconds,
                                        .default_value = "0",
                                        .bounds = any_instant,
                                        .unit_hint = instant_meant_in_seconds,
                                        .meaning = "When the reservation sets out"};
inline constexpr Parameter start_time{.name = "start_time",
                                      .type = ValueType::time,
                                      .unit = Unit::picoseconds,
                                      .required = true,
                                      .bounds = any_instant,
                                      .unit_hint = instant_meant_in_seconds,
                                      .meaning = "When the routers begin to make pairs"};
inline constexpr Parameter end_time{.name = "end_time",
                                    .type = ValueType::time,
                                    .unit = Unit::picoseconds,
                                    .required = true,
                                    .bounds = any_instant,
                                    .unit_hint = instant_meant_in_seconds,
                                    .meaning = "When they stop; later than `start_time`"};
inline constexpr Parameter request_memories{.name = "memo_size",
                                            .type = ValueType::count,
                                            .required = true,
                                            .bounds = {1, max_router_memories},
                                            .meaning = "Memories at each end of each link of the path"};
inline constexpr Parameter request_fidelity{
    .name = "fidelity",
    .required = true,
    .bounds = probability,
    .meaning = "Target fidelity. A pair whose estimated fidelity is lower is purified before delivery"};
inline constexpr Parameter path{.name = "path",
                                .type = ValueType::text,
                                .shape = Shape::list,
                                .meaning = "The routers from initiator to responder. If absent, the shortest way"};
inline constexpr auto request_keys =
    keys(initiator, responder, start_time, end_time, request_memories, request_fidelity, request_time, path);
inline constexpr Section request_section{"requests", request_keys};

inline constexpr std::array<std::string_view, 1> application_types{"random_requests"};
inline constexpr Parameter application_type{
    .name = "type", .type = ValueType::choice, .choices = application_types, .meaning = "Required in the list form"};
inline constexpr Parameter routers{.name = "routers",
                                   .type = ValueType::text,
                                   .shape = Shape::list,
                                   .meaning = "The routers that ask and are asked. If absent, all"};
inline constexpr Parameter lead_time{.name = "lead_time",
                                     .type = ValueType::time,
                                     .shape = Shape::range,
                                     .unit = Unit::picoseconds,
                                     .default_value = "1s",
                                     .default_high = "2s",
                                     .bounds = any_delay,
                                     .unit_hint = instant_meant_in_seconds,
                                     .meaning = "From asking to the start"};
inline constexpr Parameter duration{.name = "duration",
                                    .type = ValueType::time,
                                    .shape = Shape::range,
                                    .unit = Unit::picoseconds,
                                    .default_value = "10s",
                                    .default_high = "20s",
                                    .bounds = {1, any_delay.high},
                                    .unit_hint = instant_meant_in_seconds,
                                    .meaning = "From the start to the end"};
inline constexpr Parameter memory_range{.name = "memo_size",
                                        .type = ValueType::count,
                                        .shape = Shape::range,
                                        .default_value = "10",
                                        .default_high = "25",
                                        .bounds = request_memories.bounds,
                                        .meaning = "As in a request"};
inline constexpr Parameter fidelity_range{.name = "fidelity",
                                          .shape = Shape::range,
                                          .default_value = "0.8",
                                          .default_high = "1",
                                          .bounds = probability,
                                          .meaning = "As in a request"};
inline constexpr Parameter retry_delay{
    .name = "retry_delay",
    .type = ValueType::time,
    .shape = Shape::range,
    .unit = Unit::picoseconds,
    .default_value = "1s",
    .bounds = any_delay,
    .unit_hint = instant_meant_in_seconds,
    .meaning = "From a refusal to the next try. A range keeps routers from retrying in step"};
inline constexpr auto random_requests_keys =
    keys(application_type, routers, lead_time, duration, memory_range, fidelity_range, retry_delay);
inline constexpr Section random_requests_section{"random_requests", random_requests_keys};

inline constexpr Parameter random_requests{.name = "random_requests",
                                           .type = ValueType::object,
                                           .section = &random_requests_section,
                                           .meaning = "Each router keeps asking a random other for pairs"};
inline constexpr auto application_keys = keys(random_requests);
inline constexpr Section applications_section{"applications", application_keys};

inline constexpr Parameter protocol{
    .name = "protocol",
    .type = ValueType::text,
    .default_value = "nested",
    .meaning =
        "When routers [swap](model.md#swapping): `nested`, `swap_asap`, or [your own](tutorial.md) from a `--plugin`"};
inline constexpr Parameter protocols{.name = "protocols",
                                     .type = ValueType::object,
                                     .shape = Shape::named,
                                     .meaning = "The values of the parameters that each protocol declares"};
inline constexpr Parameter purification{
    .name = "purification",
    .type = ValueType::text,
    .default_value = "bbpssw",
    .meaning =
        "The [protocol](circuits.md) that purifies pairs: `bbpssw`, `dejmps`, `double-selection`, `expedient`, "
        "`stringent`, or the path of an OpenQASM 2 file"};
/// In the order of `Pairing`.
inline constexpr std::array<std::string_view, 2> pairings{"equal", "any"};
inline constexpr Parameter purification_pairing{
    .name = "purification_pairing",
    .type = ValueType::choice,
    .default_value = "equal",
    .choices = pairings,
    .meaning =
        "Which pairs between two routers are [purified](model.md#purification) together: those of equal estimate or "
        "history, or any, which pumps with few memories"};
inline constexpr Parameter stop_time{
    .name = "stop_time",
    .type = ValueType::time,
    .unit = Unit::picoseconds,
    .bounds = {.high = any_instant.high, .or_infinity = true},
    .unit_hint = instant_meant_in_seconds,
    .meaning = "When the run ends. If absent, Infinity or too large, as SeQUeNCe's 1e23 is, when the requests have"};
inline constexpr Parameter nodes = holding(common_keys::nodes, node_section, "Routers and stations");
inline constexpr Parameter qchannels =
    holding(common_keys::qchannels, qchannel_section, "Fibres from routers to stations");
inline constexpr Parameter qconnections{.name = "qconnections",
                                        .type = ValueType::object,
                                        .shape = Shape::list,
                                        .section = &qconnection_section,
                                        .meaning = "Links between routers, each with a station of its own"};
inline constexpr Parameter templates = holding(common_keys::templates, template_section);
inline constexpr Parameter defaults = holding(common_keys::defaults, template_section);
inline constexpr Parameter requests{.name = "requests",
                                    .type = ValueType::object,
                                    .shape = Shape::list,
                                    .section = &request_section,
                                    .meaning = "Requests for entangled pairs"};
inline constexpr Parameter applications_by_type{
    .name = "applications", .type = ValueType::object, .section = &applications_section};
inline constexpr Parameter applications{.name = "applications",
                                        .type = ValueType::object,
                                        .shape = Shape::list,
                                        .section = &random_requests_section,
                                        .object_form = &applications_by_type,
                                        .meaning = "Sources of traffic"};

inline constexpr Parameter truncation = ignored("truncation", "memories are qubits");

inline constexpr auto scenario_keys =
    keys(nodes, qchannels, qconnections, classical_keys::cchannels, classical_keys::cconnections,
         classical_keys::cconnections_table, classical_keys::cchannels_table, classical_keys::classical_delay,
         templates, defaults, requests, applications, formalism, purification, purification_pairing, protocol,
         protocols, stop_time, is_parallel, process_num, groups, lookahead, ip, port, truncation);
inline constexpr Section scenario_section{"scenario", scenario_keys};

}  // namespace herald::repeater::key
