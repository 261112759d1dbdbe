#include "herald/kernel/mpi/rank_watch.h"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

namespace herald::watch {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds connecting_time{10};
constexpr int socket_flags = SOCK_CLOEXEC | SOCK_NONBLOCK;

/// Looks at least once, however late it is.
bool becomes_ready(int descriptor, short events, Clock::time_point deadline) {
    pollfd item{descriptor, events, 0};
    while (poll(&item, 1, 100) <= 0) {
        if (Clock::now() >= deadline) return false;
    }
    return true;
}

constexpr int timeouts_to_start = 10;

Timeout tick_of(Timeout timeout) { return std::min<Timeout>(timeout / 10, std::chrono::seconds(1)); }
double seconds_of(Timeout timeout) { return std::chrono::duration<double>(timeout).count(); }

/// Returns whether all ranks said yes.
bool all_agree(Transport& transport, bool yes) {
    const std::vector<Bytes> votes = transport.gather(Bytes(yes ? 0 : 1));
    Bytes refusal(std::ranges::all_of(votes, &Bytes::empty) ? 0 : 1);
    transport.broadcast(refusal);
    return refusal.empty();
}

/// By rank.
std::vector<Address> share_addresses(Transport& transport, const Address& own) {
    Bytes bytes;
    put(bytes, own);
    const std::vector<Bytes> all = transport.gather(bytes);
    bytes.clear();
    for (const Bytes& one : all) put_raw(bytes, one.data(), one.size());
    transport.broadcast(bytes);
    std::vector<Address> addresses;
    for (ByteReader reader(bytes); !reader.done();) addresses.push_back(reader.take<Address>());
    return addresses;
}

}  // namespace

Connection Connection::listen(bool loopback, Address& address) {
    Connection connection(socket(AF_INET, SOCK_STREAM | socket_flags, 0));
    sockaddr_in place{};
    place.sin_family = AF_INET;
    place.sin_addr.s_addr = htonl(loopback ? INADDR_LOOPBACK : INADDR_ANY);
    auto* const any = reinterpret_cast<sockaddr*>(&place);
    socklen_t size = sizeof place;
    address = {{"127.0.0.1"}};
    if (bind(connection.descriptor_, any, size) != 0 || ::listen(connection.descriptor_, SOMAXCONN) != 0 ||
        getsockname(connection.descriptor_, any, &size) != 0 ||
        getentropy(&address.secret, sizeof address.secret) != 0 ||
        (!loopback && gethostname(address.host.data(), address.host.size() - 1) != 0)) {
        return {};
    }
    address.port = ntohs(place.sin_port);
    return connection;
}

Connection Connection::connect_to(const Address& address) {
    addrinfo wanted{};
    wanted.ai_family = AF_INET;
    wanted.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (address.port == 0 ||
        getaddrinfo(address.host.data(), std::to_string(address.port).c_str(), &wanted, &found) != 0) {
        return {};
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> places(found, freeaddrinfo);
    for (const addrinfo* place = found; place != nullptr; place = place->ai_next) {
        Connection connection(socket(AF_INET, SOCK_STREAM | socket_flags, 0));
        if (connect(connection.descriptor_, place->ai_addr, place->ai_addrlen) != 0 && errno != EINPROGRESS) continue;
        if (!becomes_ready(connection.descriptor_, POLLOUT, Clock::now() + connecting_time)) continue;
        int failure = 0;
        socklen_t size = sizeof failure;
        if (getsockopt(connection.descriptor_, SOL_SOCKET, SO_ERROR, &failure, &size) != 0 || failure != 0) continue;
        connection.send_word(address.secret);
        return connection;
    }
    return {};
}

Connection Connection::accept(const Address& address, std::uint64_t& first_word) const {
    const Clock::time_point deadline = Clock::now() + connecting_time;
    while (Clock::now() < deadline && becomes_ready(descriptor_, POLLIN, deadline)) {
        Connection connection(accept4(descriptor_, nullptr, nullptr, socket_flags));
        // A rank sends the secret at once, so a silent client is not a rank.
        if (connection.receive_word_by(Clock::now() + std::chrono::seconds(2)) != address.secret) continue;
        if (const auto word = connection.receive_word_by(deadline)) {
            first_word = *word;
            return connection;
        }
    }
    return {};
}

void Connection::close() {
    if (is_open()) ::close(std::exchange(descriptor_, -1));
}

void Connection::send_word(std::uint64_t word) const {
    if (is_open()) send(descriptor_, &word, sizeof word, MSG_NOSIGNAL);
}

std::optional<std::uint64_t> Connection::receive_word() {
    std::uint64_t word = 0;
    while (is_open() && received_.size() < sizeof word) {
        std::array<char, sizeof word> bytes{};
        const ssize_t count = recv(descriptor_, bytes.data(), sizeof word - received_.size(), 0);
        if (count < 0 && (errno == EAGAIN || errno == EINTR)) return std::nullopt;
        if (count <= 0) close();
        if (count > 0) received_.append(bytes.data(), count);
    }
    if (!is_open()) return std::nullopt;
    std::memcpy(&word, received_.data(), sizeof word);
    received_.clear();
    return word;
}

std::optional<std::uint64_t> Connection::receive_word_by(Clock::time_point deadline) {
    while (is_open() && becomes_ready(descriptor_, POLLIN, deadline)) {
        if (const auto word = receive_word()) return word;
    }
    return std::nullopt;
}

Timeout timeout_of_environment() {
    const char* given = std::getenv("HERALD_RANK_TIMEOUT");  // NOLINT(concurrency-mt-unsafe): no thread has started.
    const std::string_view text = given == nullptr ? "30" : given;
    unsigned seconds = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seconds);
    if (error != std::errc{} || end != text.data() + text.size()) {
        throw std::invalid_argument("HERALD_RANK_TIMEOUT must be a whole number of seconds, or 0 for no limit");
    }
    return std::chrono::seconds(seconds);
}

StartWatch::StartWatch(Timeout timeout)
    : thread_([timeout](const std::stop_token& stop) {
          std::mutex mutex;
          std::unique_lock lock(mutex);
          std::condition_variable_any sleep;
          const Timeout limit = timeouts_to_start * timeout;
          if (timeout == Timeout{0}) {
              sleep.wait(lock, stop, [] { return false; });  // It still takes the signals.
              return;
          }
          for (Timeout waited{0}; waited < limit; waited += tick_of(timeout)) {
              sleep.wait_for(lock, stop, tick_of(timeout), [] { return false; });
              if (stop.stop_requested()) return;
          }
          std::fputs(fmt::format("error: not all ranks have started in {} s, which is {} times HERALD_RANK_TIMEOUT\n",
                                 seconds_of(limit), timeouts_to_start)
                         .c_str(),
                     stderr);
          std::quick_exit(1);
      }) {
    sigset_t stops;
    sigemptyset(&stops);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) sigaddset(&stops, number);
    pthread_sigmask(SIG_BLOCK, &stops, &mask_);
}

StartWatch::~StartWatch() { pthread_sigmask(SIG_SETMASK, &mask_, nullptr); }

RankWatch::RankWatch(Transport& transport, Timeout timeout) : rank_(transport.rank()), timeout_(timeout) {
    if (transport.ranks() == 1) return;
    // A launcher may hand the environment to some ranks alone.
    Bytes bytes;
    put(bytes, timeout_);
    transport.broadcast(bytes);
    timeout_ = ByteReader(bytes).take<Timeout>();
    if (timeout_ == Timeout{0}) return;

    if (connect(transport)) {
        thread_ = std::jthread([this](const std::stop_token& stop) { keep_watch(stop); });
        return;
    }
    neighbors_.clear();
    if (rank_ != 0) return;
    std::fputs(
        "warning: the ranks cannot reach each other's hosts by name over TCP, so only the launcher can notice a lost "
        "one; HERALD_RANK_TIMEOUT=0 skips the attempt\n",
        stderr);
}

RankWatch::~RankWatch() {
    withdraw(Status::left);
    if (wake_descriptor_ >= 0) close(wake_descriptor_);
}

void RankWatch::withdraw(Status status) {
    if (!thread_.joinable()) return;
    thread_.request_stop();
    eventfd_write(wake_descriptor_, 1);
    thread_.join();
    send_to_all(status, rank_);
}

bool RankWatch::connect(Transport& transport) {
    const std::uint64_t first_child = 2 * std::uint64_t{rank_} + 1;
    const std::uint64_t children =
        std::min<std::uint64_t>(transport.ranks() - std::min<std::uint64_t>(first_child, transport.ranks()), 2);
    Address own;
    const Connection listener = children > 0 ? Connection::listen(transport.on_one_host(), own) : Connection();
    const std::vector<Address> addresses = share_addresses(transport, own);
    wake_descriptor_ = eventfd(0, EFD_CLOEXEC);
    if (rank_ > 0) {
        const std::uint32_t parent = (rank_ - 1) / 2;
        neighbors_.push_back({parent, Connection::connect_to(addresses[parent])});
        neighbors_.back().connection.send_word(rank_);
    }
    const auto all_open = [&] {
        return wake_descriptor_ >= 0 && std::ranges::all_of(neighbors_, &Connection::is_open, &Neighbor::connection);
    };
    if (!all_agree(transport, all_open())) return false;
    for (std::uint64_t answered = 0; answered < children; ++answered) {
        std::uint64_t child = 0;
        Connection connection = listener.accept(own, child);
        neighbors_.push_back({static_cast<std::uint32_t>(child), std::move(connection)});
    }
    return all_agree(transport, all_open());
}

void RankWatch::keep_watch(const std::stop_token& stop) {
    const Timeout tick = tick_of(timeout_);
    auto next_tick = std::chrono::steady_clock::now();
    while (!stop.stop_requested()) {
        std::vector<pollfd> items{{wake_descriptor_, POLLIN, 0}};
        for (Neighbor& neighbor : neighbors_) {
            receive_from(neighbor);
            items.push_back({neighbor.connection.descriptor(), POLLIN, 0});
        }
        const auto now = std::chrono::steady_clock::now();
        if (now >= next_tick) {
            next_tick = now + tick;
            send_to_all(Status::alive, rank_);
            for (Neighbor& neighbor : neighbors_) {
                neighbor.silence += tick;
                if (neighbor.connection.is_open() && neighbor.silence > timeout_) end(Status::silent, neighbor.rank);
            }
        }
        poll(items.data(), items.size(), static_cast<int>(std::chrono::ceil<Timeout>(next_tick - now).count()));
    }
}

void RankWatch::receive_from(Neighbor& neighbor) {
    if (!neighbor.connection.is_open()) return;
    while (const auto word = neighbor.connection.receive_word()) {
        neighbor.silence = {};
        const auto status = static_cast<Status>(*word >> 32U);
        if (status == Status::left) return neighbor.connection.close();
        if (status != Status::alive) end(status, static_cast<std::uint32_t>(*word));
    }
    if (!neighbor.connection.is_open()) end(Status::died, neighbor.rank);
}

void RankWatch::send_to_all(Status status, std::uint32_t of_rank) const {
    for (const Neighbor& neighbor : neighbors_)
        neighbor.connection.send_word(static_cast<std::uint64_t>(status) << 32U | of_rank);
}

void RankWatch::end(Status status, std::uint32_t of_rank) const {
    if (status != Status::failed) {
        const std::string cause =
            status == Status::died
                ? "has died, or its connection was lost"
                : fmt::format("gave no sign of life in {} s (HERALD_RANK_TIMEOUT); it was frozen or cut off",
                              seconds_of(timeout_));
        std::fputs(fmt::format("error on rank {}: rank {} {}\n", rank_, of_rank, cause).c_str(), stderr);
    }
    send_to_all(status, of_rank);
    std::quick_exit(1);
}

}  // namespace herald::watch
