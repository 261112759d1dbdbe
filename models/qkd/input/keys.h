#pragma once

#include "herald/models/hardware/keys.h"

/// The keys of a QKD scenario. They add to the keys of hardware, and hide those of the same name.
namespace herald::qkd::key {

using namespace hardware::key;

inline constexpr Parameter frequency{.name = "frequency",
                                     .unit = Unit::hertz,
                                     .default_value = "8e7",
                                     .bounds = {any_rate.low, 1e11},
                                     .unit_hint = rate_meant_in_megahertz,
                                     .meaning = "Pulses a second",
                                     .when_unused = "every channel that could take it from here has its own"};
inline constexpr Parameter mean_photon_num{.name = "mean_photon_num",
                                           .default_value = "0.1",
                                           .bounds = {0, 100},
                                           .meaning = "Mean of the Poisson number of photons in a pulse",
                                           .when_unused = frequency.when_unused};
inline constexpr Parameter phase_error{
    .name = "phase_error",
    .default_value = "0",
    .bounds = probability,
    .meaning = "Chance that a pulse gets a phase flip, which changes its bit in the diagonal basis alone",
    .when_unused = frequency.when_unused};
inline constexpr Parameter bandwidth{.name = "bandwidth", .when_unused = "fibres have no dispersion"};
inline constexpr auto source_keys = keys(frequency, mean_photon_num, phase_error, wavelength, bandwidth);
inline constexpr Section source_section{"LightSource", source_keys};

inline constexpr Parameter detectors = reworded(hardware::key::detectors, "The detectors for 0 and for 1");
inline constexpr auto qs_detector_keys = keys(detectors);
inline constexpr Section qs_detector_section{"QSDetector", qs_detector_keys};

inline constexpr Parameter light_source{.name = "LightSource",
                                        .type = ValueType::object,
                                        .section = &source_section,
                                        .meaning = "The source of each channel from the node",
                                        .when_unused = "no node with this template sends"};
inline constexpr Parameter qs_detector{.name = "QSDetector",
                                       .type = ValueType::object,
                                       .section = &qs_detector_section,
                                       .meaning = "The detectors of each channel to the node",
                                       .when_unused = "no node with this template receives"};
inline constexpr auto template_keys = keys(light_source, qs_detector);
inline constexpr Section template_section{"templates", template_keys};

inline constexpr std::array<std::string_view, 1> node_types{"QKDNode"};
/// Text and no choice, so that the reader can say why another type will not do.
inline constexpr Parameter node_type{.name = "type",
                                     .type = ValueType::text,
                                     .required = true,
                                     .choices = node_types,
                                     .meaning = "`QKDNode`, for every node"};
inline constexpr auto node_keys = keys(name, node_type, seed, template_name, group);
inline constexpr Section node_section{"nodes", node_keys};

inline constexpr Parameter own_source{.name = "LightSource",
                                      .type = ValueType::object,
                                      .section = &source_section,
                                      .meaning = "Keys that replace those of the sender's template"};
inline constexpr Parameter polarization_fidelity{
    .name = "polarization_fidelity",
    .default_value = "1",
    .bounds = probability,
    .meaning = "Chance that a photon keeps its state; otherwise its state is random"};
inline constexpr Parameter intercepted_share{
    .name = "intercepted_share",
    .default_value = "0",
    .bounds = probability,
    .meaning = "Chance that an eavesdropper measures a pulse and sends it on as she found it"};
inline constexpr Parameter slot_frequency{
    .name = "frequency", .unit = Unit::hertz, .when_unused = "pulses come at the `frequency` of the `LightSource`"};
inline constexpr auto qchannel_keys =
    keys(classical_keys::source, classical_keys::destination, distance, attenuation, own_source, polarization_fidelity,
         intercepted_share, slot_frequency, classical_keys::channel_name);
inline constexpr Section qchannel_section{"qchannels", qchannel_keys};

inline constexpr std::string_view only_sifting = "post_processing is false";
inline constexpr Parameter key_size{.name = "key_size",
                                    .type = ValueType::count,
                                    .default_value = "512",
                                    .bounds = {1, 65'536},
                                    .meaning = "Bits in a key"};
inline constexpr Parameter post_processing{.name = "post_processing",
                                           .type = ValueType::flag,
                                           .default_value = "true",
                                           .meaning = "With false, sessions stop after sifting"};
inline constexpr Parameter block_size{.name = "block_size",
                                      .type = ValueType::count,
                                      .default_value = "32768",
                                      .bounds = {1024, 1'048'576},
                                      .meaning = "Sifted bits that are processed together",
                                      .when_unused = only_sifting};
inline constexpr Parameter sample_share{.name = "sample_share",
                                        .default_value = "0.05",
                                        .bounds = {0.001, 0.5},
                                        .meaning = "The part of a block that is disclosed to estimate its errors",
                                        .when_unused = only_sifting};
inline constexpr Parameter cascade_passes{.name = "cascade_passes",
                                          .type = ValueType::count,
                                          .default_value = "5",
                                          .bounds = {1, 16},
                                          .meaning = "With fewer, less leaks and more blocks fail verification",
                                          .when_unused = only_sifting};
inline constexpr Parameter pool_size{.name = "pool_size",
                                     .type = ValueType::count,
                                     .default_value = "4096",
                                     .bounds = {1, 1e9},
                                     .meaning = "Keys that each end of a session can store",
                                     .when_unused = only_sifting};
inline constexpr auto protocol_keys =
    keys(key_size, post_processing, block_size, sample_share, cascade_passes, pool_size);
inline constexpr Section protocol_section{"protocol", protocol_keys};

inline constexpr Parameter initiator{
    .name = "initiator", .type = ValueType::text, .required = true, .meaning = "The node that draws the keys"};
inline constexpr Parameter responder{
    .name = "responder", .type = ValueType::text, .required = true, .meaning = "The node that is to share them"};
inline constexpr Parameter start_time{.name = "start_time",
                                      .type = ValueType::time,
                                      .unit = Unit::picoseconds,
                                      .default_value = "0",
                                      .bounds = any_instant,
                                      .unit_hint = instant_meant_in_seconds,
                                      .meaning = "When the initiator asks"};
inline constexpr Parameter key_count{.name = "keys",
                                     .type = ValueType::count,
                                     .bounds = {.low = 1},
                                     .meaning = "How many. If absent, as many as the path gives"};
inline constexpr Parameter window{.name = "window",
                                  .type = ValueType::count,
                                  .default_value = "256",
                                  .bounds = {1, 65'536},
                                  .meaning = "The most keys that are on their way and not yet confirmed"};
inline constexpr Parameter path{.name = "path",
                                .type = ValueType::text,
                                .shape = Shape::list,
                                .meaning = "All the nodes from the initiator to the responder, in place of routing"};
inline constexpr auto request_keys = keys(initiator, responder, start_time, key_count, window, path);
inline constexpr Section request_section{"key_requests", request_keys};

inline constexpr Parameter nodes =
    holding(common_keys::nodes, node_section, "Terminals, which are also trusted relays");
inline constexpr Parameter qchannels = holding(common_keys::qchannels, qchannel_section, "Each is one BB84 session");
inline constexpr Parameter templates = holding(common_keys::templates, template_section);
inline constexpr Parameter defaults = holding(common_keys::defaults, template_section);
inline constexpr Parameter protocol =
    holding({.name = "protocol", .type = ValueType::object}, protocol_section, "Settings of all sessions");
inline constexpr Parameter key_requests =
    holding({.name = "key_requests", .type = ValueType::object, .shape = Shape::list}, request_section,
            "Requests for end-to-end keys");
inline constexpr Parameter stop_time{.name = "stop_time",
                                     .type = ValueType::time,
                                     .unit = Unit::picoseconds,
                                     .required = true,
                                     .bounds = any_instant,
                                     .unit_hint = instant_meant_in_seconds,
                                     .meaning = "When the run ends, as sessions never do"};
inline constexpr Parameter formalism = ignored("formalism", "each photon carries its own state");

// These two belong to repeater networks. They are looked up only to be refused.
inline constexpr Parameter qconnections{.name = "qconnections"};
inline constexpr Parameter requests{.name = "requests"};

inline constexpr auto scenario_keys =
    keys(nodes, qchannels, classical_keys::cchannels, classical_keys::cconnections, classical_keys::cconnections_table,
         classical_keys::cchannels_table, classical_keys::classical_delay, templates, defaults, protocol, key_requests,
         stop_time, formalism, is_parallel, process_num, groups, lookahead, ip, port);
inline constexpr Section scenario_section{"scenario", scenario_keys};

}  // namespace herald::qkd::key
