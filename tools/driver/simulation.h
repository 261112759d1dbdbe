#pragma once

#include <functional>
#include <string_view>

#include "herald/gpu_qsm/wire/recording.h"
#include "herald/kernel/transport.h"
#include "herald/models/scenario/model.h"
#include "herald/tools/driver/options.h"
#include "herald/tools/driver/result.h"

namespace herald {

/// What a caller wants to hear while a run goes on. Each may be left unset, but alike on all ranks.
/// All but `delivery_line`, `should_stop` and `phases` are called on rank 0 alone.
struct Listeners {
    std::function<void(std::string_view)> note;
    std::function<void(const Progress&)> progress;

    /// Gets a line for each event, in the order of events.
    std::function<void(std::string_view)> trace;

    /// Gets the line that `delivery_line` made, on any thread, for each delivered pair, in the order of events.
    std::function<void(std::string_view)> deliveries;
    std::function<std::string(const Delivery&)> delivery_line;

    /// Asked often on each rank's main thread, so it must be quick. Once it says yes on any rank, the run stops at a
    /// window's end, and its result is partial.
    std::function<bool()> should_stop;

    PhaseListener phases;
    /// Gets the requests of an embedded global QSM. Only rank 0 needs one.
    qsm::Recorder* recorder = nullptr;
};

/// Runs `model` to its end. All ranks call this together. The result, and the model's own, are whole on rank 0 alone.
/// An `InputError` comes on all ranks. After any other exception the caller must abort the transport.
RunResult simulate(Model& model, const RunOptions& options, Transport& transport, const Listeners& listeners = {});

}  // namespace herald
