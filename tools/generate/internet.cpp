#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>

#include "herald/tools/generate/shapes.h"

namespace herald::generate {
namespace {

constexpr unsigned region_count = 5;
/// A bit for each region.
using Regions = unsigned;
constexpr Regions everywhere = (1U << region_count) - 1;

/// Draws systems of given regions, each with a chance in proportion to how often it was put in.
class Urn {
  public:
    void put(std::uint32_t system, Regions regions) {
        for (unsigned region = 0; region < region_count; ++region) {
            if ((regions >> region & 1U) != 0) lots_[region].push_back({system, regions});
        }
    }

    std::optional<std::uint32_t> draw(Regions regions, Random& random) const {
        const auto size_of = [&](unsigned region) { return (regions >> region & 1U) * lots_[region].size(); };
        std::size_t total = 0;
        for (unsigned region = 0; region < region_count; ++region) total += size_of(region);
        while (total != 0) {
            std::size_t place = random.below(total);
            unsigned region = 0;
            while (place >= size_of(region)) place -= size_of(region++);
            const Lot& lot = lots_[region][place];
            // A system that lies in several of the regions counts only in the first.
            if (std::countr_zero(lot.regions & regions) == static_cast<int>(region)) return lot.system;
        }
        return std::nullopt;
    }

  private:
    struct Lot {
        std::uint32_t system;
        Regions regions;
    };
    std::array<std::vector<Lot>, region_count> lots_;
};

/// How one kind of system buys transit.
struct Tier {
    double in_two_regions;  ///< A chance.
    double providers;       ///< A mean.
    double buys_from_core;  ///< A chance, for each provider; the others are mid-level.
};

/// Systems are numbered by age: the core, which is a clique, then mid-level providers, content providers and customers.
class Internet {
  public:
    Internet(std::uint32_t systems, Random& random)
        : random_(random),
          systems_(systems),
          first_middle_(std::min(systems, whole_number(4, 5))),
          first_content_(std::min(systems, first_middle_ + share(0.15))),
          first_customer_(std::min(systems, first_content_ + share(0.05))),
          regions_(systems, everywhere),
          providers_(systems),
          last_visit_(systems) {}

    std::vector<Edge> grow() && {
        // The model's degrees rise with its size, and were fitted up to 10,000. Beyond, they would make it quadratic.
        const double size = std::min(systems_, 10'000U) / 1e4;
        add_core();
        add_tier(first_middle_, first_content_, {0.2, 2 + 2.5 * size, 0.375});
        add_tier(first_content_, first_customer_, {0.05, 2 + 1.5 * size, 0.375});
        add_tier(first_customer_, systems_, {0, 1 + 0.5 * size, 0.125});
        peer_among_middle(1 + 2 * size);
        peer_content_with(first_middle_, first_content_, 0.2 + 2 * size);
        peer_content_with(first_content_, first_customer_, 0.05 + 0.2 * size);
        return std::move(edges_);
    }

  private:
    [[nodiscard]] std::uint32_t share(double part) const {
        return static_cast<std::uint32_t>(std::lround(part * systems_));
    }

    /// Evenly spread from `least`, and rounded at random so that the mean is exact.
    std::uint32_t whole_number(double least, double mean) {
        const double spread = least + 2 * (mean - least) * random_.uniform();
        return static_cast<std::uint32_t>(spread + random_.uniform());
    }

    static std::uint64_t key_of(std::uint32_t a, std::uint32_t b) {
        return std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
    }

    void join(std::uint32_t a, std::uint32_t b) {
        edges_.emplace_back(a, b);
        joined_.insert(key_of(a, b));
    }

    /// A system of `urn` in `regions` that `suits` and is new to `system`. Nothing if such are rare or there is none.
    template <class Test>
    std::optional<std::uint32_t> partner(std::uint32_t system, const Urn& urn, Regions regions, const Test& suits) {
        constexpr int tries = 100;
        for (int attempt = 0; attempt < tries; ++attempt) {
            const std::optional<std::uint32_t> drawn = urn.draw(regions, random_);
            if (!drawn) break;
            if (*drawn != system && !joined_.contains(key_of(system, *drawn)) && suits(*drawn)) return drawn;
        }
        return std::nullopt;
    }

    void count_link_of(std::uint32_t system) {
        if (system < first_content_) by_degree_[system < first_middle_ ? 0 : 1].put(system, regions_[system]);
    }

    void add_core() {
        for (std::uint32_t a = 0; a < first_middle_; ++a) {
            for (std::uint32_t b = 0; b < a; ++b) {
                join(a, b);
                count_link_of(a);
                count_link_of(b);
            }
        }
    }

    Regions draw_regions(double in_two) {
        const std::uint64_t home = random_.below(region_count);
        if (!random_.chance(in_two)) return 1U << home;
        return 1U << home | 1U << (home + 1 + random_.below(region_count - 1)) % region_count;
    }

    /// Providers are drawn from the system's regions, in proportion to their degree.
    void add_tier(std::uint32_t first, std::uint32_t end, const Tier& tier) {
        const auto any = [](std::uint32_t) { return true; };
        for (std::uint32_t system = first; system < end; ++system) {
            const Regions regions = regions_[system] = draw_regions(tier.in_two_regions);
            for (std::uint32_t left = whole_number(1, tier.providers); left > 0; --left) {
                const std::size_t level = random_.chance(tier.buys_from_core) ? 0 : 1;
                std::optional<std::uint32_t> provider = partner(system, by_degree_[level], regions, any);
                if (!provider) provider = partner(system, by_degree_[1 - level], regions, any);
                if (!provider) break;
                join(system, *provider);
                providers_[system].push_back(*provider);
                count_link_of(*provider);
            }
            for (std::size_t link = 0; link < providers_[system].size(); ++link) count_link_of(system);
        }
    }

    /// Whether one of the two is a customer of the other, however indirectly. Providers are older than their customers.
    bool related(std::uint32_t a, std::uint32_t b) {
        const auto [elder, younger] = std::minmax(a, b);
        ++visit_;
        for (open_.assign(1, younger); !open_.empty();) {
            const std::uint32_t system = open_.back();
            open_.pop_back();
            for (const std::uint32_t provider : providers_[system]) {
                if (provider == elder) return true;
                if (provider > elder && std::exchange(last_visit_[provider], visit_) != visit_) {
                    open_.push_back(provider);
                }
            }
        }
        return false;
    }

    [[nodiscard]] Urn each_once(std::uint32_t first, std::uint32_t end) const {
        Urn urn;
        for (std::uint32_t system = first; system < end; ++system) urn.put(system, regions_[system]);
        return urn;
    }

    /// Peers are drawn from anywhere, in proportion to the peers that they have, or evenly if none of those will do.
    void peer_among_middle(double mean) {
        const Urn evenly = each_once(first_middle_, first_content_);
        Urn by_peers;
        for (std::uint32_t system = first_middle_; system < first_content_; ++system) {
            const auto unrelated = [&](std::uint32_t other) { return !related(system, other); };
            for (std::uint32_t left = whole_number(0, mean); left > 0; --left) {
                std::optional<std::uint32_t> peer = partner(system, by_peers, everywhere, unrelated);
                if (!peer) peer = partner(system, evenly, everywhere, unrelated);
                if (!peer) break;
                join(system, *peer);
                by_peers.put(system, regions_[system]);
                by_peers.put(*peer, regions_[*peer]);
            }
        }
    }

    /// Peers are drawn evenly from the content provider's regions.
    void peer_content_with(std::uint32_t first, std::uint32_t end, double mean) {
        const Urn evenly = each_once(first, end);
        for (std::uint32_t system = first_content_; system < first_customer_; ++system) {
            const auto unrelated = [&](std::uint32_t other) { return !related(system, other); };
            for (std::uint32_t left = whole_number(0, mean); left > 0; --left) {
                if (const auto peer = partner(system, evenly, regions_[system], unrelated)) join(system, *peer);
            }
        }
    }

    Random& random_;
    std::uint32_t systems_;
    std::uint32_t first_middle_;
    std::uint32_t first_content_;
    std::uint32_t first_customer_;

    std::vector<Regions> regions_;
    std::vector<std::vector<std::uint32_t>> providers_;
    std::array<Urn, 2> by_degree_;  ///< The core, and the mid-level providers.
    std::vector<Edge> edges_;
    std::unordered_set<std::uint64_t> joined_;

    // Scratch space of `related`.
    std::vector<std::uint32_t> last_visit_;
    std::uint32_t visit_ = 0;
    std::vector<std::uint32_t> open_;
};

}  // namespace

std::vector<Edge> internet_edges(std::uint32_t routers, Random& random) { return Internet(routers, random).grow(); }

}  // namespace herald::generate
