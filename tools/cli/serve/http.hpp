#pragma once

/// HTTP/1.1 on one socket. Boost.Beast reads and spells the messages, and only http.cpp sees it.

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/serve/socket.hpp"

namespace rangefold::cli::serve {

enum class Status : unsigned {
  ok = 200,
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  internal_error = 500,
  unavailable = 503,
};

struct Request {
  /// Why it cannot be read, if it cannot. Nothing else is filled then.
  std::string fault;
  std::string method;
  std::string target;
  std::string host;
  std::string authorization;
};

struct Head {
  Status status = Status::ok;
  std::vector<std::pair<std::string_view, std::string>> fields;
};

/// Requests and their responses, in turn. Sending throws ClosedPipe once the client has left or stalled.
class Conversation {
 public:
  explicit Conversation(const Socket& socket) : socket_(&socket) {}

  /// Nothing once the conversation is over.
  [[nodiscard]] std::optional<Request> next_request();
  [[nodiscard]] bool is_abandoned() const { return socket_->is_abandoned(); }
  /// False after a HEAD request, whose response goes without its body.
  [[nodiscard]] bool wants_body() const { return wants_body_; }

  void respond(const Head& head, std::string_view body);
  /// For a body of unknown length. Unless end_stream() follows, the client sees that it was cut short.
  void begin_stream(const Head& head);
  void stream(std::string_view bytes);
  void end_stream();

 private:
  /// Without a length, the head of a stream.
  [[nodiscard]] std::string spell(const Head& head, std::optional<std::size_t> body_bytes) const;

  const Socket* socket_;
  std::string unread_;
  bool goes_on_ = true;
  bool wants_body_ = true;
  bool knows_chunks_ = true;
};

}  // namespace rangefold::cli::serve
