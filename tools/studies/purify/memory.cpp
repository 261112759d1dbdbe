#include "herald/tools/studies/purify/memory.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include "herald/support/diagnostics.h"
#include "herald/support/wording.h"
#include "herald/tools/driver/first_rank.h"

namespace herald::study {
namespace {

/// The number after the word `key`, or with no key the file's first word, if that is a number.
std::optional<double> number_in(const std::filesystem::path& path, std::string_view key = {}) {
    std::ifstream file(path);
    for (std::string word; !key.empty() && file >> word && word != key;) {
    }
    double number = 0;
    return file >> number ? std::optional(number) : std::nullopt;
}

/// What the control groups of this process, and those above them, have left. Cached files can make way.
double room_in_control_groups() {
    double room = forever;
    std::ifstream groups("/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) {
        const bool unified = line.starts_with("0::");
        if (!unified && line.find(":memory:") == std::string::npos) continue;
        const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
        for (auto group = std::filesystem::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();;
             group = group.parent_path()) {
            const auto limit = number_in(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
            const auto used = number_in(root / group / "memory.stat", unified ? "anon" : "total_rss");
            room = std::min(room, limit.value_or(forever) - used.value_or(0));
            if (group.empty()) break;
        }
    }
    return room;
}

/// In bytes.
struct Room {
    std::array<char, 256> host{};
    double on_host = 0;
    double in_process = forever;
};

Room room_here() {
    Room room;
    gethostname(room.host.data(), room.host.size() - 1);
    room.on_host =
        std::min(1024 * number_in("/proc/meminfo", "MemAvailable:").value_or(forever), room_in_control_groups());
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        room.in_process =
            static_cast<double>(limit.rlim_cur) - 1024 * number_in("/proc/self/status", "VmSize:").value_or(0);
    }
    return room;
}

std::string in_bytes(double bytes) {
    if (std::isinf(bytes)) return "more than 1e308 bytes";
    double size = std::max(bytes, 0.0) / 1e3;
    for (const char* unit : {"kB", "MB", "GB", "TB", "PB"}) {
        if (size < 999.5) return fmt::format("{:.3g} {}", size, unit);
        size /= 1e3;
    }
    return fmt::format("{:.2g} bytes", bytes);
}

std::string memory_needed(const Study& study, double bytes) {
    return fmt::format("{}: {} of {} would need {} of memory", printable(study.setup().protocol.name),
                       study.sampled() ? "kets" : "density matrices", counted(study.needs().live_pairs, "live pair"),
                       in_bytes(bytes));
}

}  // namespace

void require_possible(const Study& study) {
    if (study.needs().possible) return;
    throw InputError(
        memory_needed(study, study.needs().bytes) +
        (study.sampled()
             ? "; the limit is 14 live pairs"
             : "; --method exact takes 30 bits at most, 4 for each live pair and 1 for each kept pair that is done, "
               "and --method sampled 14 live pairs"));
}

void require_memory(const Study& study, double bytes, std::uint64_t busy_ranks, Transport& transport) {
    // Reading the system's files would take a tenth of the time of a small study.
    if (bytes < 1e6) return;
    Bytes own;
    put(own, room_here());
    std::vector<Room> rooms;
    for (const Bytes& report : transport.gather(own)) rooms.push_back(ByteReader(report).take<Room>());
    rooms.resize(std::min<std::uint64_t>(rooms.size(), busy_ranks));
    on_first_rank(transport, [&] {
        const std::string_view advice = study.sampled() ? "" : "; --method sampled needs less";
        for (const Room& room : rooms) {
            const auto ranks = std::ranges::count(rooms, room.host, &Room::host);
            if (const double all = bytes * static_cast<double>(ranks); all > room.on_host) {
                throw InputError(fmt::format("{}{}, and {} is available{}", memory_needed(study, all),
                                             ranks > 1 ? fmt::format(" for the {} ranks on one host", ranks) : "",
                                             in_bytes(room.on_host), advice));
            }
            if (bytes > room.in_process) {
                throw InputError(fmt::format("{}, and ulimit -v leaves {}{}", memory_needed(study, bytes),
                                             in_bytes(room.in_process), advice));
            }
        }
    });
}

}  // namespace herald::study
