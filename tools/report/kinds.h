#pragma once

#include <array>
#include <string_view>

#include "herald/tools/report/values.h"

namespace herald::page {

/// A kind of JSON result, and the fields of which any one gives it away. The first that fits counts.
struct Kind {
    std::string_view name;
    std::string_view marks;
};

inline constexpr auto kinds = std::to_array<Kind>({
    {"sweep", "estimates axes"},
    {"run", "digest timing"},
    {"purify", "protocol kept_pairs"},
    {"qsm", "rows effects"},
    {"scaling", "one_worker ranks_per_host"},
    {"cost", "fits processing"},
    {"switch", "queue_lengths arrivals"},
    {"horizon", "width_squared sites"},
});

/// An object or a list of objects in a result, which the script relies on.
struct Part {
    enum class Is : std::uint8_t { object, list, list_if_there, filled_list };

    std::string_view kind;
    std::string_view path;  ///< Keys with dots between them; through a list, for each of its entries.
    Is is;
    RequiredFields needs;
};

inline constexpr auto parts = [] {
    using enum Part::Is;
    constexpr RequiredFields projection{"ranks seconds speedup efficiency compute_s communicate_s wait_s qsm_s", "",
                                        "partition lookahead"};
    return std::to_array<Part>({
        {"run", "", object, {"seed events windows lookahead_ps", "", "digest", "approximate"}},
        {"run", "options", object, {"ranks threads", "", "partition sync"}},
        {"run", "timing", object, {"setup_s run_s"}},
        {"run", "timing.ranks", filled_list, {"compute_s communicate_s wait_s qsm_s events"}},
        {"run",
         "requests",
         list_if_there,
         {"id request_time start_time end_time served_time delivered throughput", "fidelity true_fidelity",
          "initiator responder", "approved"}},
        {"run", "sessions", list_if_there, {"id sifted_bits", "sifted_rate qber secret_bits", "sender receiver"}},
        {"run",
         "key_requests",
         list_if_there,
         {"id start_time delivered", "finish_time requested throughput", "initiator responder"}},
        {"run",
         "flows",
         list_if_there,
         {"id requests delivered", "response_time_s mean_field_response_time_s", "initiator responder"}},
        {"run", "switch", list_if_there, {"utilization", "response_time_s"}},
        {"run", "timeouts", list_if_there, {"requests answered timeouts false_timeouts"}},

        {"sweep", "", object, {"confidence", "", "", "complete"}},
        {"sweep", "options", object, {}},
        {"sweep", "axes", list, {"axis", "", "name"}},
        {"sweep", "points", filled_list, {"point runs failed missing doubted"}},
        {"sweep", "estimates", list, {"point runs n", "mean low high", "table item measure"}},
        {"sweep", "runs", filled_list, {"point seed", "", "status"}},

        {"purify", "", object, {"", "", "protocol method"}},
        {"purify", "points", filled_list, {"", "success_probability fidelity yield raw_pairs"}},
        {"purify", "points.stages", list, {"round", "success_probability fidelity", "stage"}},

        {"qsm",
         "rows",
         filled_list,
         {"clients operations_per_s latency_p50_s latency_p90_s latency_p99_s", "qubits batch",
          "formalism path backend", "memoize"}},
        {"qsm", "effects", list_if_there, {"on off", "ratio", "feature"}},

        {"scaling", "strong", list_if_there, projection},
        {"scaling", "weak", list_if_there, projection},
        {"scaling", "partitions", list_if_there, projection},
        {"scaling", "lookaheads", list_if_there, projection},
        {"scaling", "measured", list, {"ranks threads seconds speedup", "", "partition lookahead"}},

        {"cost", "fits", list, {"", "processing_r2 exchange_r2 critical_path_r2", "family"}},
        {"cost", "gains", list, {"workers", "cost_gain metis_gain cost_wall_gain", "family"}},

        {"switch", "", object, {"", "response_time response_time_low response_time_high", "policy"}},
        {"switch", "queue_lengths", list, {"length share", "mean_field_share"}},
        {"switch",
         "trajectory",
         list_if_there,
         {"time", "mean_queue_length mean_field_mean_queue_length utilization mean_field_utilization"}},

        {"horizon", "", object, {"sites utilization width_squared", "", "", "settled"}},
        {"horizon", "structure_factor", list_if_there, {"k s"}},
    });
}();

}  // namespace herald::page
