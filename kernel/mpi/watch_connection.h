#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

/// The TCP connections over which ranks watch each other. No call throws: one that fails gives a closed `Connection`.
namespace herald::watch {

/// Where a rank listens, and the secret that a client must send first.
struct Address {
    std::array<char, 256> host{};
    std::uint64_t port = 0;  ///< 0 if it cannot listen.
    std::uint64_t secret = 0;
};

/// A socket that either listens, or carries words of 64 bits.
class Connection {
  public:
    Connection() = default;
    Connection(Connection&& other) noexcept
        : descriptor_(std::exchange(other.descriptor_, -1)), received_(std::move(other.received_)) {}
    Connection& operator=(Connection&&) = delete;
    ~Connection() { close(); }

    /// Listens on a free port, of loopback or of every interface, and says where in `address`.
    static Connection listen(bool loopback, Address& address);
    /// Connects to a listener, and sends it the secret. It waits up to 10 s for each address of the host.
    static Connection connect_to(const Address& address);
    /// Waits up to 10 s for a client that sends the secret of `address`, where this socket listens. Returns the
    /// connection, and puts the client's next word into `first_word`.
    [[nodiscard]] Connection accept(const Address& address, std::uint64_t& first_word) const;

    [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
    [[nodiscard]] int descriptor() const { return descriptor_; }
    void close();

    /// Sends a word without waiting. Failure is silent: only `receive_word` notices that the other end has gone.
    void send_word(std::uint64_t word) const;
    /// Returns the next word if one has arrived, and never waits. It closes the connection once the other end has done
    /// so and every word has been read.
    std::optional<std::uint64_t> receive_word();

  private:
    explicit Connection(int descriptor) : descriptor_(descriptor) {}

    std::optional<std::uint64_t> receive_word_by(std::chrono::steady_clock::time_point deadline);

    int descriptor_ = -1;
    std::string received_;  ///< Less than a word.
};

}  // namespace herald::watch
