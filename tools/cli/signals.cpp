#include "cli/signals.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>

namespace rangefold::cli {
namespace {

std::atomic<int> caught_signal = 0;
static_assert(std::atomic<int>::is_always_lock_free, "a signal handler uses it");

void note_interrupt(int signal) {
  caught_signal = signal;
}

}  // namespace

void report_failed_writes() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void die_of_closed_pipe() {
  std::signal(SIGPIPE, SIG_DFL);
}

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // As nohup and background jobs ask.

    // No SA_RESTART: a read that is waiting on a pipe must return, to learn of the interrupt.
    action.sa_handler = note_interrupt;
    action.sa_flags = SA_RESETHAND;
    sigaction(signal, &action, nullptr);
  }
}

bool interrupted() {
  return caught_signal != 0;
}

void die_of_interrupt() {
  std::signal(caught_signal, SIG_DFL);
  std::raise(caught_signal);
  std::_Exit(128 + caught_signal);  // The first process of a container cannot kill itself.
}

}  // namespace rangefold::cli
