#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "herald/support/json/findings.h"

namespace herald {

/// The names of things of one kind, such as nodes, numbered in the order in which they were added.
class Names {
  public:
    /// `kind` is what messages call one of the things.
    explicit Names(std::string_view kind) : kind_(kind) {}

    void reserve(std::size_t count);

    /// Gives the next number to `name`, whose characters must outlive this object. Returns false if another has the
    /// name already; it then keeps it, but the number is spent all the same.
    bool add(std::string_view name);

    /// Returns the number of `name`, or nothing if it has not been added.
    [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const;

    /// Returns the number of the thing that `reference` names. If there is none, an error says so and offers the
    /// nearest name. A reference that is absent or not text gives nothing and no error, since `check_keys` reports it.
    std::optional<std::uint32_t> resolve(Json reference, Findings& findings) const;

    [[nodiscard]] std::size_t size() const { return names_.size(); }
    [[nodiscard]] std::string_view operator[](std::uint32_t number) const { return names_[number]; }

  private:
    /// A table of linked nodes would miss the cache several times for each name of a large network.
    struct Bucket {
        static constexpr std::uint32_t vacant = UINT32_MAX;

        std::uint32_t hash = 0;
        std::uint32_t number = vacant;
    };

    /// Returns the index of the bucket that has `name`, or else of the vacant one where it belongs.
    [[nodiscard]] std::size_t bucket_of(std::string_view name, std::uint32_t hash) const;

    std::string_view kind_;
    std::vector<std::string_view> names_;
    std::vector<Bucket> buckets_ = std::vector<Bucket>(2);  ///< A power of two, and at most half full.
};

}  // namespace herald
