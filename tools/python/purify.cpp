#include "herald/gpu_qsm/circuit/pauli.h"
#include "herald/tools/cli/purify_arguments.h"
#include "herald/tools/python/call.h"
#include "herald/tools/results/tables.h"
#include "herald/tools/studies/purify/rows.h"

namespace herald::python {
namespace {

/// A table without rows, from the first line of its CSV.
Table headed_as(std::string name, std::string_view header) {
    Table table{std::move(name), {}};
    while (!header.empty()) {
        const std::size_t end = header.find_first_of(",\n");
        table.columns.push_back({std::string(header.substr(0, end))});
        header.remove_prefix(end + 1);
    }
    return table;
}

/// Packs rows of doubles as "points" and "stages", and complex 4 x 4 matrices as "states". The tables of the first two
/// names have their columns, and "stage_names" has what a stage's index stands for.
class PackedStudy final : public study::ResultSink {
  public:
    PackedStudy(const study::Study& study, CallResult& answer)
        : format_(study),
          points_(answer.packed["points"]),
          stages_(answer.packed["stages"]),
          states_(answer.packed["states"]) {
        Table names{"stage_names", {{"name"}}};
        for (const purify::Stage& stage : study.setup().protocol.stages) names.rows.push_back({stage.name});
        answer.tables = {headed_as("points", format_.csv_header()), headed_as("stages", format_.stages_header()),
                         names};
        // A grid that is far too large fails here, and not after hours.
        points_.reserve(study.setup().grid.size() * answer.tables[0].columns.size() * sizeof(double));
    }

    void add(study::ResultChunk& chunk, std::uint64_t /*index*/, const study::Point& point,
             const study::Result& result) const override {
        format_.add_numbers(chunk.rows, point, result);
        format_.add_stage_numbers(chunk.stages, point, result);
        if (result.state.empty()) return;
        const qsm::Matrix state = qsm::from_pauli_coefficients(result.state);
        chunk.rest.append(reinterpret_cast<const char*>(state.entries().data()),
                          state.entries().size() * sizeof(qsm::Complex));
    }

    void write(const study::ResultChunk& chunk) override {
        points_ += chunk.rows;
        stages_ += chunk.stages;
        states_ += chunk.rest;
    }

  private:
    study::RowFormat format_;
    std::string& points_;
    std::string& stages_;
    std::string& states_;
};

}  // namespace

void declare_purify(Command& command, Call& call, CallResult& answer) {
    auto& arguments = command.keep<study::Arguments>();
    study::add_study(command, arguments);
    command.toggle("--states", arguments.setup.returns_state, "");
    arguments.sweep.workers.backend = qsm::BackendChoice::cpu;
    arguments.sweep.workers.should_stop = [&call] { return call.stopped(); };
    command.on_run([&](Transport& transport) {
        const study::Study study = study::load_study(arguments, std::bind_front(&Call::open, &call), transport);
        if (const auto remark = study::unused_flags_note(arguments, study)) call.warn(*remark);
        study::StudyRun sweep(study, arguments.sweep, transport);
        for (const std::string& doubt : sweep.doubts()) call.warn(doubt);
        PackedStudy sink(study, answer);
        sweep.run(sink, [](double /*done*/) {});
        answer.json = json_document([&](JsonWriter& json) { sweep.write_members(json); });
    });
}

}  // namespace herald::python
