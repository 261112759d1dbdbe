#pragma once

#include "herald/models/repeater/input/topology_keys.h"

/// The keys of requests and of applications.
namespace herald::repeater::key {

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
    .name = "fidelity", .required = true, .bounds = probability, .meaning = "The least estimate of a delivered pair"};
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
inline constexpr Parameter retry_delay{.name = "retry_delay",
                                       .type = ValueType::time,
                                       .unit = Unit::picoseconds,
                                       .default_value = "1s",
                                       .bounds = any_delay,
                                       .unit_hint = instant_meant_in_seconds,
                                       .meaning = "From a refusal to the next try"};
inline constexpr auto random_requests_keys =
    keys(application_type, routers, lead_time, duration, memory_range, fidelity_range, retry_delay);
inline constexpr Section random_requests_section{"random_requests", random_requests_keys};

inline constexpr Parameter random_requests{.name = "random_requests",
                                           .type = ValueType::object,
                                           .section = &random_requests_section,
                                           .meaning = "Each router keeps asking a random other for pairs"};
inline constexpr auto application_keys = keys(random_requests);
inline constexpr Section applications_section{"applications", application_keys};

}  // namespace herald::repeater::key
