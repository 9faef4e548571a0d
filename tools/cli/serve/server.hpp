#pragma once

#include <functional>

#include "cli/serve/http.hpp"

namespace rangefold::cli::serve {

/// Sends one response. It is called on many threads at once, and whatever it throws ends that connection.
using Responder = std::function<void(const Request&, Conversation&)>;

/// Gives each connection a thread, so that a slow client holds up no other. When there are too many, the one
/// that has waited longest for a request makes room. Returns after an interrupt, once every thread has ended.
void serve_until_interrupted(const Listener& listener, const Responder& respond);

}  // namespace rangefold::cli::serve
