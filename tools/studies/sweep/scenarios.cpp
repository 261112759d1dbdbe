#include "herald/tools/studies/sweep/scenarios.h"

#include <algorithm>

#include <fmt/core.h>

#include "herald/support/diagnostics.h"
#include "herald/tools/driver/first_rank.h"
#include "herald/tools/studies/job_runner.h"
#include "herald/tools/studies/sweep/measures.h"

namespace herald::sweep {
namespace {

/// What is kept of a point's scenario, once its model has been built and dropped.
struct Checked {
    Scenario scenario;
    std::optional<std::string> error;
};

void add_new(std::vector<std::string>& all, const std::vector<std::string>& more) {
    constexpr std::size_t most = 100;
    for (const std::string& line : more) {
        if (all.size() > most || std::ranges::count(all, line) != 0) continue;
        all.push_back(all.size() < most ? line : "and more, not listed");
    }
}

/// The reader's messages about `path`, or else those about the nearest of its parents that has any.
std::string explanation(const Scenario& scenario, std::string_view path) {
    std::string lines;
    while (lines.empty() && !path.empty()) {
        const std::array<std::string, 2> marks{fmt::format("--vary {}=", path), fmt::format(": {}: ", path)};
        for (const auto* messages : {&scenario.warnings, &scenario.notes}) {
            for (const std::string& line : *messages) {
                if (line.starts_with(marks[0]) || line.find(marks[1]) != std::string::npos) lines += "\n  " + line;
            }
        }
        const std::size_t dot = path.rfind('.');
        path = path.substr(0, dot == std::string_view::npos ? 0 : dot);
    }
    return lines;
}

/// `place` is that of the first varied path among the overrides.
void require_effects(const Grid& grid, const std::vector<Checked>& points, std::size_t place) {
    for (const Variable& variable : grid.variables()) {
        for (const std::string& path : variable.paths) {
            const auto is_idle = [&](const Checked& point) {
                return std::ranges::count(point.scenario.unused_overrides, place) != 0;
            };
            if (std::ranges::all_of(points, is_idle)) {
                throw InputError(fmt::format("--vary {}: is unknown, or has no effect at any point{}", printable(path),
                                             explanation(points.front().scenario, path)));
            }
            ++place;
        }
    }
}

void require_distinct(const Grid& grid, const std::vector<std::string>& hashes) {
    std::map<std::string_view, std::uint64_t> seen;
    for (std::uint64_t point = 0; point < hashes.size(); ++point) {
        const auto [first, is_new] = seen.emplace(hashes[point], point);
        if (is_new) continue;
        throw InputError(
            fmt::format("--vary: {} and {} are the same scenario", grid.describe(first->second), grid.describe(point)));
    }
}

}  // namespace

Scenario Scenarios::read(std::uint64_t point) {
    std::vector<std::string> overrides = setup_.overrides;
    for (std::string& assignment : grid_.assignments(point)) overrides.push_back(std::move(assignment));
    ReadOptions options = setup_.read;
    options.open = [this](const std::string& path) { return open(path); };
    return read_scenario(setup_.files, overrides, options);
}

std::optional<CheckedPoints> Scenarios::check_points(const std::function<bool()>& should_stop) {
    std::vector<Checked> points(grid_.points());
    CheckedPoints checked;
    // In order, so that the first point that is wrong is the one reported, on any number of threads.
    Jobs jobs{.count = points.size(), .threads = setup_.threads, .in_order = true, .should_stop = should_stop};
    jobs.work = [&](std::uint64_t point, std::uint32_t /*thread*/, const StopCheck& /*stopped*/) {
        try {
            Scenario& scenario = points[point].scenario = read(point);
            if (const auto hint = scenario.model->missing_workload("FILE...")) throw InputError(*hint);
            if (point == 0) checked.headlines = headlines_of(*scenario.model);
            scenario.model.reset();
            for (std::string& line : scenario.warnings) line = reworded(line);
            for (std::string& line : scenario.notes) line = reworded(line);
        } catch (const InputError& error) {
            points[point].error = reworded(error.what());
        }
        return Bytes();
    };
    jobs.take = [&](std::uint64_t point, const Bytes& /*empty*/) {
        const auto& [scenario, error] = points[point];
        if (error && grid_.variables().empty()) throw InputError(*error);
        if (error) throw InputError(fmt::format("{}\n  at {}; nothing was run", *error, grid_.describe(point)));
        checked.hashes.push_back(scenario.hash);
        add_new(checked.warnings, scenario.warnings);
        add_new(checked.notes, scenario.notes);
    };
    if (!run_jobs(jobs, *single_rank())) return std::nullopt;
    require_effects(grid_, points, setup_.overrides.size());
    require_distinct(grid_, checked.hashes);
    return checked;
}

void Scenarios::share(Transport& transport) {
    if (transport.ranks() == 1) return;
    Bytes bytes;
    for (const auto& [path, source] : named_files_) {
        for (const std::string* text : {&path, &source.name, &source.bytes}) put_list(bytes, *text);
    }
    transport.broadcast(bytes);
    Bytes failure;
    if (transport.rank() != 0) {
        for (ByteReader reader(bytes); !reader.done();) {
            std::string path;
            reader.append_list(path);
            reader.append_list(named_files_[path].name);
            reader.append_list(named_files_[path].bytes);
        }
        try {
            read(0);
        } catch (const InputError& error) {
            put_list(failure, fmt::format("on rank {}: {}", transport.rank(), error.what()));
        }
    }
    const std::vector<Bytes> failures = transport.gather(failure);
    on_first_rank(transport, [&] {
        for (const Bytes& one : failures) {
            if (one.empty()) continue;
            std::string message;
            ByteReader(one).append_list(message);
            throw InputError(message);
        }
    });
}

Source Scenarios::open(const std::string& path) {
    const std::scoped_lock lock(mutex_);
    auto known = named_files_.find(path);
    if (known == named_files_.end()) known = named_files_.emplace(path, setup_.read.open(path)).first;
    return known->second;
}

std::string Scenarios::reworded(std::string message) const {
    constexpr std::string_view flag = "--set ";
    for (const Variable& variable : grid_.variables()) {
        for (const std::string& path : variable.paths) {
            const std::string place = fmt::format("{}{}=", flag, path);
            for (std::size_t at = message.find(place); at != std::string::npos; at = message.find(place, at + 1)) {
                message.replace(at, flag.size(), "--vary ");
            }
        }
    }
    return message;
}

}  // namespace herald::sweep
