#pragma once

#include "herald/models/scenario/parameter.h"

/// The keys that describe classical channels, in every family of networks.
namespace herald::classical_keys {

inline constexpr Parameter source{
    .name = "source", .type = ValueType::text, .required = true, .meaning = "The node that sends"};
inline constexpr Parameter destination{
    .name = "destination", .type = ValueType::text, .required = true, .meaning = "The node that receives"};
inline constexpr Parameter node1{.name = "node1", .type = ValueType::text, .required = true, .meaning = "One end"};
inline constexpr Parameter node2{
    .name = "node2", .type = ValueType::text, .required = true, .meaning = "The other end"};
inline constexpr Parameter channel_name{
    .name = "name", .type = ValueType::text, .when_unused = "channels need no names"};
inline constexpr Parameter delay{.name = "delay",
                                 .type = ValueType::time,
                                 .unit = Unit::picoseconds,
                                 .bounds = any_delay,
                                 .unit_hint = delay_meant_in_seconds,
                                 .meaning = "One-way delay. If absent or 0, the time that light takes over `distance`"};
inline constexpr Parameter distance{.name = "distance",
                                    .unit = Unit::metres,
                                    .default_value = "1000",
                                    .bounds = any_distance,
                                    .meaning = "Length of the channel",
                                    .when_unused = "the channel's delay is given"};

inline constexpr auto channel_keys = keys(source, destination, delay, distance, channel_name);
inline constexpr Section channel{"cchannels", channel_keys};
inline constexpr auto connection_keys = keys(node1, node2, delay, distance, channel_name);
inline constexpr Section connection{"cconnections", connection_keys};

inline constexpr std::array<std::string_view, 1> table_types{"RT"};
inline constexpr Parameter table_type{.name = "type",
                                      .type = ValueType::choice,
                                      .default_value = "RT",
                                      .choices = table_types,
                                      .meaning = "The entries are round-trip times"};
inline constexpr Parameter labels{.name = "labels",
                                  .type = ValueType::text,
                                  .shape = Shape::list,
                                  .required = true,
                                  .meaning = "The nodes of the rows, and of the columns"};
inline constexpr Parameter round_trips{
    .name = "table",
    .type = ValueType::time,
    .shape = Shape::table,
    .unit = Unit::picoseconds,
    .required = true,
    .bounds = any_delay,
    .unit_hint = delay_meant_in_seconds,
    .meaning = "The delay in each direction is a quarter of the sum of the two mirrored entries"};
inline constexpr auto table_keys = keys(table_type, labels, round_trips);
inline constexpr Section table{"cconnections_table", table_keys};

inline constexpr Parameter cchannels{.name = "cchannels",
                                     .type = ValueType::object,
                                     .shape = Shape::list,
                                     .section = &channel,
                                     .meaning = "One-way classical channels"};
inline constexpr Parameter cconnections{.name = "cconnections",
                                        .type = ValueType::object,
                                        .shape = Shape::list,
                                        .section = &connection,
                                        .meaning = "Two-way classical channels"};
inline constexpr Parameter cconnections_table{.name = "cconnections_table",
                                              .type = ValueType::object,
                                              .section = &table,
                                              .meaning = "Classical channels between all of a set of nodes"};
inline constexpr Parameter cchannels_table{
    .name = "cchannels_table", .type = ValueType::object, .section = &table, .meaning = "As `cconnections_table`"};
inline constexpr Parameter classical_delay{.name = "classical_delay",
                                           .type = ValueType::time,
                                           .unit = Unit::picoseconds,
                                           .bounds = any_delay,
                                           .unit_hint = delay_meant_in_seconds,
                                           .meaning = "The delay wherever there is no classical channel"};

}  // namespace herald::classical_keys
