#include "cli/serve/server.hpp"

#include <algorithm>
#include <atomic>
#include <list>
#include <system_error>
#include <thread>

#include "cli/serve/limits.hpp"
#include "cli/signals.hpp"

namespace rangefold::cli::serve {
namespace {

/// How soon an interrupt is noticed.
constexpr std::chrono::milliseconds accept_interval{100};

/// A connection and its thread, both of which end with it.
class Client {
 public:
  static constexpr Clock::time_point busy = Clock::time_point::max();

  Client(Socket socket, const Responder& respond)
      : socket_(std::move(socket)), thread_([this, &respond] { converse(respond); }) {}
  ~Client() { dismiss(); }

  void dismiss() {
    idle_since_ = busy;
    socket_.shut();
  }
  [[nodiscard]] Clock::time_point idle_since() const { return idle_since_; }
  [[nodiscard]] bool has_left() const { return has_left_; }

 private:
  void converse(const Responder& respond) {
    try {
      Conversation conversation(socket_);
      while (const std::optional<Request> request = conversation.next_request()) {
        idle_since_ = busy;
        respond(*request, conversation);
        idle_since_ = Clock::now();
      }
    } catch (const std::exception&) {
      dismiss();  // In the middle of a response, hanging up is the only way to tell of a failure.
    }
    has_left_ = true;
  }

  Socket socket_;
  std::atomic<Clock::time_point> idle_since_ = Clock::now();
  std::atomic<bool> has_left_ = false;
  std::jthread thread_;
};

/// False if every client is being answered.
bool make_room(std::list<Client>& clients) {
  if (clients.size() < max_connections) return true;
  Client& idlest = *std::ranges::min_element(clients, {}, &Client::idle_since);
  if (idlest.idle_since() == Client::busy) return false;
  idlest.dismiss();
  return true;
}

}  // namespace

void serve_until_interrupted(const Listener& listener, const Responder& respond) {
  std::list<Client> clients;
  while (!interrupted()) {
    std::optional<Socket> socket = listener.accept(Clock::now() + accept_interval);
    clients.remove_if([](const Client& client) { return client.has_left(); });
    if (!socket || !make_room(clients)) continue;
    try {
      clients.emplace_back(std::move(*socket), respond);
    } catch (const std::system_error&) {
      continue;  // The system has no thread to spare. This client is turned away, and the others go on.
    }
  }
  for (Client& client : clients) client.dismiss();
}

}  // namespace rangefold::cli::serve
