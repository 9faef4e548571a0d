#pragma once

#include <string>

#include "cli/serve/http.hpp"
#include "cli/serve/target.hpp"

namespace rangefold::cli::serve {

/// Who is let in.
class Gate {
 public:
  /// Draws a new token.
  explicit Gate(const Listener& listener);

  [[nodiscard]] const std::string& token() const { return token_; }
  /// A web site can point its own name at a loopback address, but a browser then sends that name. The port
  /// is not compared, since a tunnel changes it.
  [[nodiscard]] bool admits_host(const Request& request) const;
  [[nodiscard]] bool finds_token(const Request& request, const Target& target) const;

 private:
  std::string token_;
  /// Empty unless the server listens on a loopback address.
  std::string loopback_host_;
};

}  // namespace rangefold::cli::serve
