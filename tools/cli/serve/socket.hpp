#pragma once

/// TCP sockets whose every wait has an end.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace rangefold::cli::serve {

using Clock = std::chrono::steady_clock;

/// One thread reads and writes it. Any thread may call shut().
class Socket {
 public:
  explicit Socket(int descriptor) : descriptor_(descriptor) {}
  Socket(Socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  Socket& operator=(Socket&&) = delete;
  ~Socket();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  /// The number of bytes that came: 0 if the peer has left, or sent nothing in time.
  [[nodiscard]] std::size_t receive(std::span<char> into, Clock::time_point deadline) const;
  /// Throws ClosedPipe if the peer has left, or takes nothing for as long as `patience`.
  void send(std::string_view bytes, Clock::duration patience) const;
  /// Whether the peer has left, or shut() was called. It does not wait.
  [[nodiscard]] bool is_abandoned() const;
  /// Sends no more, and drops what still arrives: closing over unread bytes would destroy the last answer.
  void linger(Clock::time_point deadline) const;
  /// Ends every wait, now and later.
  void shut() const;

 private:
  int descriptor_;
};

class Listener {
 public:
  /// `host` is a name or an address. Port 0 is any free one.
  Listener(const std::string& host, std::uint16_t port);

  /// The address in numbers, as a URL spells it: `127.0.0.1` or `[::1]`.
  [[nodiscard]] const std::string& host() const { return host_; }
  [[nodiscard]] const std::string& port() const { return port_; }
  [[nodiscard]] bool is_loopback() const;
  [[nodiscard]] std::optional<Socket> accept(Clock::time_point deadline) const;

 private:
  Socket socket_;
  std::string host_;
  std::string port_;
};

}  // namespace rangefold::cli::serve
