#include "cli/serve/socket.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <system_error>
#include <thread>

#include "cli/output/output.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli::serve {
namespace {

/// False if the deadline comes first.
bool await_event(int descriptor, short event, Clock::time_point deadline) {
  pollfd wanted{.fd = descriptor, .events = event};
  while (true) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    const int ready = poll(&wanted, 1, static_cast<int>(std::max<std::int64_t>(left.count(), 0)));
    if (ready >= 0 || errno != EINTR) return ready > 0;
  }
}

void switch_on(const Socket& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.descriptor(), level, option, &on, sizeof on);
}

Socket listen_on(const std::string& host, std::uint16_t port) {
  const addrinfo wanted{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int failure = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &wanted, &found)) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{} is not an address: {}", excerpt(host), gai_strerror(failure)));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);

  int failure = 0;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
    Socket socket(::socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (socket.descriptor() >= 0) {
      switch_on(socket, SOL_SOCKET, SO_REUSEADDR);
      if (bind(socket.descriptor(), address->ai_addr, address->ai_addrlen) == 0 &&
          listen(socket.descriptor(), SOMAXCONN) == 0) {
        return socket;
      }
    }
    failure = errno;
  }
  throw Error(ErrorCode::io, fmt::format("cannot listen on port {} of {}: {}", port, printable(host),
                                         std::generic_category().message(failure)));
}

}  // namespace

Socket::~Socket() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::size_t Socket::receive(std::span<char> into, Clock::time_point deadline) const {
  while (Clock::now() < deadline && await_event(descriptor_, POLLIN, deadline)) {
    const ssize_t received = recv(descriptor_, into.data(), into.size(), 0);
    if (received >= 0) return static_cast<std::size_t>(received);
    if (errno != EAGAIN && errno != EINTR) break;
  }
  return 0;
}

void Socket::send(std::string_view bytes, Clock::duration patience) const {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(sent));
    } else if ((errno != EAGAIN && errno != EINTR) ||
               !await_event(descriptor_, POLLOUT, Clock::now() + patience)) {
      throw ClosedPipe();
    }
  }
}

bool Socket::is_abandoned() const {
  return await_event(descriptor_, POLLRDHUP, Clock::now());
}

void Socket::linger(Clock::time_point deadline) const {
  shutdown(descriptor_, SHUT_WR);
  std::array<char, 4096> dropped{};
  while (receive(dropped, deadline) > 0) {
  }
}

void Socket::shut() const {
  shutdown(descriptor_, SHUT_RDWR);
}

Listener::Listener(const std::string& host, std::uint16_t port) : socket_(listen_on(host, port)) {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  std::array<char, NI_MAXHOST> numbers{};
  std::array<char, NI_MAXSERV> service{};
  if (getsockname(socket_.descriptor(), address, &size) != 0 ||
      getnameinfo(address, size, numbers.data(), numbers.size(), service.data(), service.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    throw Error(ErrorCode::io, "cannot tell which address the server listens on");
  }
  host_ = storage.ss_family == AF_INET6 ? fmt::format("[{}]", numbers.data()) : numbers.data();
  port_ = service.data();
}

bool Listener::is_loopback() const {
  return host_.starts_with("127.") || host_.starts_with("[::ffff:127.") || host_ == "[::1]";
}

std::optional<Socket> Listener::accept(Clock::time_point deadline) const {
  if (!await_event(socket_.descriptor(), POLLIN, deadline)) return std::nullopt;
  Socket socket(accept4(socket_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
  if (socket.descriptor() < 0) {
    // With no descriptor to spare, the client stays in the queue, and asking again at once would spin.
    if (errno == EMFILE || errno == ENFILE) std::this_thread::sleep_until(deadline);
    return std::nullopt;
  }
  switch_on(socket, IPPROTO_TCP, TCP_NODELAY);
  return socket;
}

}  // namespace rangefold::cli::serve
