#pragma once

#include <chrono>

#include "cli/serve/gate.hpp"
#include "cli/serve/source.hpp"

namespace rangefold::cli::serve {

/// Which response each request gets. It serves many threads, and holds no snapshot between requests.
struct Site {
  const Source& source;
  const Gate& gate;
  /// For each request. The callback is not used.
  Resources resources;
  std::chrono::duration<double> time_limit;

  void respond(const Request& request, Conversation& conversation) const;
};

}  // namespace rangefold::cli::serve
