#include "herald/models/repeater/load/expected_requests.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "herald/models/repeater/memory/bookings.h"
#include "herald/models/repeater/network/paths.h"
#include "herald/support/random.h"

namespace herald::repeater {
namespace {

/// For each fixed request, whether it has a route, and its approval could be back before its start.
std::vector<bool> punctual_requests(const Network& network) {
    std::vector<bool> punctual;
    punctual.reserve(network.requests.size());
    for (const FixedRequest& request : network.requests) {
        const Time back = request.request_time + reservation_round_trip(network, request.path);
        punctual.push_back(!request.path.routers.empty() && back < request.start_time);
    }
    return punctual;
}

/// Plays the reservations that pass a router which is asked for more memories than it has.
class ReservationReplay {
  public:
    ReservationReplay(const Network& network, std::vector<bool>& approved)
        : network_(network), approved_(approved), asked_(network.routers.size()) {
        for (const RouterSpec& router : network.routers) bookings_.emplace_back(router.memories);
        for (std::uint32_t index = 0; index < approved.size(); ++index) {
            const FixedRequest& request = network.requests[index];
            for (std::size_t at = 0; at < request.path.routers.size() && approved[index]; ++at) {
                asked_[index_of(request.path.routers[at])] +=
                    std::uint64_t{links_at(request.path, at)} * request.memories;
            }
        }
    }

    /// Whether `play` takes about a second at most, or time in proportion to the requests. A router looks through all
    /// its bookings for each new one.
    [[nodiscard]] bool is_quick() const {
        std::vector<double> visits(asked_.size());
        double steps = 0;
        double allowed = 1e8;
        for (const FixedRequest& request : network_.requests) {
            for (const NodeId router : request.path.routers) {
                if (scarce(router)) steps += ++visits[index_of(router)] + request.memories;
                allowed += 100;
            }
        }
        return steps <= allowed;
    }

    void play() {
        for (std::uint32_t index = 0; index < approved_.size(); ++index) {
            const FixedRequest& request = network_.requests[index];
            if (approved_[index] && std::ranges::any_of(request.path.routers, [&](NodeId at) { return scarce(at); })) {
                queue_.push({request.request_time, index_of(request.initiator), sent_++, index, 0});
            }
        }
        while (!queue_.empty()) {
            const Arrival arrival = queue_.top();
            queue_.pop();
            arrive(arrival);
        }
    }

    /// After `play`, returns the refused requests for which there is room beside all the approved ones.
    std::vector<BlockedRequest> refused_for_nothing() {
        std::erase_if(refused_, [this](const BlockedRequest& refusal) { return !fits(refusal.request); });
        std::ranges::sort(refused_, {}, &BlockedRequest::request);
        return refused_;
    }

  private:
    /// A reservation or a refusal reaches a router. The first three members order it as the kernel would.
    struct Arrival {
        Time time;
        std::uint32_t sender = 0;
        std::uint64_t count = 0;
        std::uint32_t request = 0;
        std::uint32_t position = 0;

        friend bool operator>(const Arrival& a, const Arrival& b) {
            return std::tie(a.time.ps, a.sender, a.count) > std::tie(b.time.ps, b.sender, b.count);
        }
    };

    [[nodiscard]] bool scarce(NodeId router) const {
        return asked_[index_of(router)] > network_.router(router).memories;
    }

    bool book(std::uint32_t index, std::size_t position) {
        const FixedRequest& request = network_.requests[index];
        const NodeId router = request.path.routers[position];
        const std::uint32_t count = links_at(request.path, position) * request.memories;
        return !scarce(router) ||
               !bookings_[index_of(router)].book(index, request.start_time, request.end_time, count).empty();
    }

    bool fits(std::uint32_t index) {
        const std::vector<NodeId>& routers = network_.requests[index].path.routers;
        for (std::size_t position = 0; position < routers.size(); ++position) {
            if (!book(index, position)) return false;
            bookings_[index_of(routers[position])].release(index);
        }
        return true;
    }

    void arrive(const Arrival& arrival) {
        const FixedRequest& request = network_.requests[arrival.request];
        const Path& path = request.path;
        const NodeId here = path.routers[arrival.position];
        if (!approved_[arrival.request]) {
            bookings_[index_of(here)].release(arrival.request);
        } else if (!book(arrival.request, arrival.position)) {
            approved_[arrival.request] = false;
            refused_.push_back({arrival.request, here});
        }
        const bool onwards = approved_[arrival.request];
        if (arrival.position == (onwards ? path.links.size() : 0)) return;
        const std::uint32_t next = onwards ? arrival.position + 1 : arrival.position - 1;
        queue_.push({arrival.time + network_.classical.delay(here, path.routers[next]).value(), index_of(here), sent_++,
                     arrival.request, next});
    }

    const Network& network_;
    std::vector<bool>& approved_;
    std::vector<std::uint64_t> asked_;  ///< By router, at all times together.
    std::vector<Bookings> bookings_;
    std::vector<BlockedRequest> refused_;
    std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> queue_;
    std::uint64_t sent_ = 0;
};

/// Scales each route by its most crowded router. After a few rounds, room that one route leaves goes to the others.
void thin_to_fit(const Network& network, std::vector<SampledRoute>& routes, double offered) {
    for (int round = 0; round < 8; ++round) {
        std::vector<double> taken(network.routers.size());
        for (const auto& [path, memories, requests] : routes) {
            for (std::size_t at = 0; at < path.routers.size(); ++at) {
                taken[index_of(path.routers[at])] += links_at(path, at) * memories * requests;
            }
        }
        for (SampledRoute& route : routes) {
            double fitting = offered;
            for (const NodeId router : route.path.routers) {
                fitting = std::min(fitting, route.requests * network.router(router).memories / taken[index_of(router)]);
            }
            route.requests = fitting;
        }
    }
}

}  // namespace

Time reservation_round_trip(const Network& network, const Path& path) {
    Time sum;
    for (std::size_t hop = 1; hop < path.routers.size() && sum < latest_time; ++hop) {
        sum += network.classical.delay(path.routers[hop - 1], path.routers[hop]).value();
        sum += network.classical.delay(path.routers[hop], path.routers[hop - 1]).value();
    }
    return sum;
}

std::vector<BlockedRequest> blocked_requests(const Network& network) {
    std::vector<bool> approved = punctual_requests(network);
    ReservationReplay replay(network, approved);
    if (!replay.is_quick()) return {};
    replay.play();
    return replay.refused_for_nothing();
}

std::vector<bool> served_requests(const Network& network) {
    std::vector<bool> served = punctual_requests(network);
    ReservationReplay(network, served).play();
    for (std::size_t index = 0; index < served.size(); ++index) {
        if (network.requests[index].start_time >= network.stop_time.value_or(never)) served[index] = false;
    }
    return served;
}

double served_share(const RandomRequests& source) {
    const double duration = (source.duration.low + source.duration.high + picosecond).seconds();
    return duration / (duration + (source.lead_time.low + source.lead_time.high).seconds());
}

std::vector<SampledRoute> sample_routes(const Network& network, const RandomRequests& source) {
    const std::size_t routers = source.routers.size();
    std::size_t samples = std::clamp<std::size_t>(4'000'000 / (network.links.size() + 1), 64, 4096);
    if (samples > routers) samples = std::min(samples / routers, std::size_t{64}) * routers;
    const double offered = served_share(source) * static_cast<double>(routers) / static_cast<double>(samples);

    std::vector<SampledRoute> routes;
    routes::ShortestPaths routing(fibre_map_of(network));
    Random random;
    for (std::size_t sample = 0; sample < samples; ++sample) {
        const std::size_t from = samples < routers ? sample * routers / samples : sample % routers;
        const std::size_t to = (from + 1 + random.below(routers - 1)) % routers;
        Path path = routing.shortest_path(source.routers[from], source.routers[to]);
        std::uint32_t most = source.memories.high;
        for (std::size_t at = 0; at < path.routers.size(); ++at) {
            most = std::min(most, network.router(path.routers[at]).memories / links_at(path, at));
        }
        if (path.links.empty() || most < source.memories.low) continue;
        routes.push_back({std::move(path), (source.memories.low + most) / 2.0, offered});
    }
    thin_to_fit(network, routes, offered);
    return routes;
}

}  // namespace herald::repeater
