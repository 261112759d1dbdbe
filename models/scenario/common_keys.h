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
inline constexpr Parameter delay{
    .name = "delay",
    .type = ValueType::time,
    .unit = Unit::picoseconds,
    .bounds = {-unbounded, any_delay.high},
    .unit_hint = delay_meant_in_seconds,
    .meaning = "One-way delay. If absent, 0 or negative, the time that light takes over `distance`"};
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

/// The keys that mean the same in every family of networks.
namespace herald::common_keys {

inline constexpr Parameter name{
    .name = "name", .type = ValueType::text, .required = true, .meaning = "Different for each node"};
inline constexpr std::array<std::string_view, 1> unsupported_node_types{"DQCNode"};
inline constexpr Parameter seed{.name = "seed",
                                .type = ValueType::count,
                                .default_value = "0",
                                .meaning = "With the node's name and the run's seed, selects its random stream"};
inline constexpr Parameter template_name{
    .name = "template", .type = ValueType::text, .meaning = "The node's entry in `templates`"};
inline constexpr Parameter group{.name = "group",
                                 .type = ValueType::count,
                                 .bounds = {0, 16'777'215},
                                 .meaning = "The node's part under `--partition file`"};

// A family gives each of these four the keys of its own objects, with `holding`.
inline constexpr Parameter nodes{.name = "nodes", .type = ValueType::object, .shape = Shape::list, .required = true};
inline constexpr Parameter qchannels{.name = "qchannels", .type = ValueType::object, .shape = Shape::list};
inline constexpr Parameter templates{.name = "templates",
                                     .type = ValueType::object,
                                     .shape = Shape::named,
                                     .meaning = "Hardware that nodes share",
                                     .when_unused = "no node has this template"};
inline constexpr Parameter defaults{
    .name = "defaults", .type = ValueType::object, .meaning = "A template that lies under every node's own"};

/// Returns `parameter` with another description.
constexpr Parameter reworded(Parameter parameter, std::string_view meaning) {
    parameter.meaning = meaning;
    return parameter;
}

/// Returns `parameter` for objects with the keys of `section`, and with another description if one is given.
constexpr Parameter holding(Parameter parameter, const Section& section, std::string_view meaning = {}) {
    parameter.section = &section;
    return meaning.empty() ? parameter : reworded(parameter, meaning);
}

/// A key of SeQUeNCe's that is accepted whatever its value.
constexpr Parameter ignored(std::string_view key, std::string_view reason) {
    return {.name = key, .type = ValueType::anything, .when_unused = reason};
}
inline constexpr Parameter is_parallel = ignored("is_parallel", "`mpirun` and `--threads` decide that");
inline constexpr Parameter process_num = ignored("process_num", "`mpirun` and `--threads` decide that");
inline constexpr Parameter groups = ignored("groups", "`--partition file` takes each node's `group`");
inline constexpr Parameter lookahead = ignored("lookahead", "the lookahead follows from the channels' delays");
inline constexpr Parameter ip = ignored("ip", "Herald never connects to an address found in a scenario");
inline constexpr Parameter port = ignored("port", ip.when_unused);

}  // namespace herald::common_keys
