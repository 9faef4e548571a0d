#pragma once

/// What long work needs of the interpreter: exceptions, Ctrl-C and progress.

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "core/bindings.hpp"
#include "rangefold/error.hpp"
#include "rangefold/options.hpp"

namespace rangefold::python {

/// The library's message, with each option as a keyword argument. It needs the GIL.
[[nodiscard]] nb::str spelled(const Message& message);

/// Raises each Error as the exception that rangefold.errors gives its code.
void translate_errors();

/// A callback that runs signal handlers and then `report`, unless it is None, some times a second. If either
/// raises, the work is cancelled, and that exception takes the place of the Error. Usable without the GIL.
[[nodiscard]] ProgressCallback watch(nb::object report);

/// For a stream that another library reads: throws after Ctrl-C, and leaves the interrupt pending.
[[nodiscard]] std::function<void()> interrupt_check();

/// An object that serves one thread at a time. Others wait their turn, without the GIL.
template <class T>
class Exclusive {
 public:
  explicit Exclusive(T held) : held_(std::move(held)) {}

  template <class Work>
  auto use(Work&& work) {
    if (user_ == std::this_thread::get_id()) {
      throw Error(ErrorCode::misuse, "a callback or a stream cannot use the object that is calling it");
    }
    const nb::gil_scoped_release release;
    const std::scoped_lock lock(mutex_);
    const Turn turn(user_);
    return work(held_);
  }

 private:
  struct Turn {
    explicit Turn(std::atomic<std::thread::id>& thread) : user(thread) { user = std::this_thread::get_id(); }
    ~Turn() { user = std::thread::id(); }
    std::atomic<std::thread::id>& user;
  };

  T held_;
  std::mutex mutex_;
  std::atomic<std::thread::id> user_;
};

}  // namespace rangefold::python
