#pragma once

#include "herald/models/scenario/classical_keys.h"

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
