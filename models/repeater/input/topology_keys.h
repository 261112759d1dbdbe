#pragma once

#include "herald/models/hardware/keys.h"

/// The keys of nodes, quantum links and templates.
namespace herald::repeater::key {

using namespace hardware::key;
using classical_keys::node1;
using classical_keys::node2;

inline constexpr std::array<std::string_view, 2> node_types{"QuantumRouter", "BSMNode"};
inline constexpr Parameter node_type{.name = "type",
                                     .type = ValueType::choice,
                                     .required = true,
                                     .choices = node_types,
                                     .unsupported = unsupported_node_types,
                                     .meaning = "A router, or a Bell-state measurement station"};
inline constexpr Parameter router_memories{.name = "memo_size",
                                           .type = ValueType::count,
                                           .default_value = "50",
                                           .bounds = {0, max_router_memories},
                                           .meaning = "A router's memories",
                                           .when_unused = "a station has no memories"};
inline constexpr Parameter link_fidelity{
    .name = "fidelity",
    .bounds = probability,
    .meaning = "Of a fresh pair on this station's link, in place of the memories' `fidelity`",
    .when_unused = "a router's fidelity belongs in the MemoryArray of its template"};
inline constexpr auto node_keys = keys(name, node_type, seed, template_name, group, router_memories, gate_fidelity,
                                       measurement_fidelity, link_fidelity);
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
    .meaning = "Chance that a swap adds no Pauli error. Under `bell_diagonal` the default is 1"};
inline constexpr auto swapping_keys = keys(swap_success, swap_degradation);
inline constexpr Section swapping_section{"EntanglementSwapping", swapping_keys};

inline constexpr Parameter swapping{.name = "EntanglementSwapping",
                                    .type = ValueType::object,
                                    .section = &swapping_section,
                                    .meaning = "A router's swaps",
                                    .when_unused = "no router has this template"};
inline constexpr std::array<std::string_view, 2> routings{"routing_static", "routing_distributed"};
inline constexpr Parameter routing{.name = "routing",
                                   .type = ValueType::choice,
                                   .choices = routings,
                                   .when_unused = "routes are always the shortest by fibre length"};
inline constexpr auto template_keys =
    keys(memory_array, swapping, encoding_type, single_atom_bsm, single_heralded_bsm, quantum_channel, routing);
inline constexpr Section template_section{"templates", template_keys};

}  // namespace herald::repeater::key
