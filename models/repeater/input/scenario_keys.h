#pragma once

#include "herald/models/repeater/input/topology_keys.h"
#include "herald/models/repeater/input/workload_keys.h"

/// The top level of a scenario, from which every other declaration can be reached.
namespace herald::repeater::key {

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
inline constexpr Parameter stop_time{.name = "stop_time",
                                     .type = ValueType::time,
                                     .unit = Unit::picoseconds,
                                     .bounds = {.high = any_instant.high, .or_infinity = true},
                                     .unit_hint = instant_meant_in_seconds,
                                     .meaning = "When the run ends. If absent or Infinity, when the requests have"};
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
         templates, defaults, requests, applications, formalism, purification, protocol, protocols, stop_time,
         is_parallel, process_num, groups, lookahead, ip, port, truncation);
inline constexpr Section scenario_section{"scenario", scenario_keys};

}  // namespace herald::repeater::key
