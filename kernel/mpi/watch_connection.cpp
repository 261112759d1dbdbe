#include "herald/kernel/mpi/watch_connection.h"

#include <cerrno>
#include <cstring>
#include <memory>

#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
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

}  // namespace herald::watch
