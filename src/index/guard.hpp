#pragma once

#include <memory>
#include <new>
#include <string>

#include "rangefold/error.hpp"
#include "storage/process.hpp"

namespace rangefold {

/// Runs the body of a public function, whose every failure must be an Error.
template <class Body>
decltype(auto) guarded(Body&& body) {
  try {
    return body();
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::out_of_memory, "out of memory: give a smaller budget with " + mention("memory"));
  }
}

/// The state of a public handle, which is gone if the handle was moved from.
template <class Pointer>
[[nodiscard]] auto& held(const Pointer& state, const char* handle) {
  if (!state) [[unlikely]]
    throw Error(ErrorCode::misuse, std::string("the ") + handle + " was moved from");
  return *state;
}

/// Ends work in the process that began it. A forked child lets it lie: its threads are gone, and its locks
/// and spill file are still the parent's.
struct EndWork {
  storage::ProcessMark process;

  template <class Work>
  void operator()(Work* work) const {
    if (process.is_this_process()) delete work;
  }
};

template <class Work>
using OpenWork = std::unique_ptr<Work, EndWork>;

/// Runs a step of a transaction or a build. A refused row or argument changes nothing. After any other
/// failure the work may be half done, so it is dropped.
template <class Work, class Step>
auto run_step(OpenWork<Work>& work, const char* handle, Step&& step) {
  if (!work) throw Error(ErrorCode::misuse, std::string("the ") + handle + " has ended");
  work.get_deleter().process.require_this_process();
  work->note_thread();
  try {
    return guarded([&] { return step(*work); });
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input && error.code() != ErrorCode::invalid_argument) work.reset();
    throw;
  } catch (...) {
    work.reset();
    throw;
  }
}

}  // namespace rangefold
