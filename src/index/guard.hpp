#pragma once

#include <memory>
#include <new>
#include <string>

#include "rangefold/error.hpp"

namespace rangefold {

/// Runs the body of a public function, whose every failure must be an Error.
template <class Body>
decltype(auto) guarded(Body&& body) {
  try {
    return body();
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::out_of_memory, "out of memory: give a smaller budget with --memory");
  }
}

/// The state of a public handle, which is gone if the handle was moved from.
template <class Pointer>
[[nodiscard]] auto& held(const Pointer& state, const char* handle) {
  if (!state) [[unlikely]]
    throw Error(ErrorCode::misuse, std::string("the ") + handle + " was moved from");
  return *state;
}

/// Runs a step of a transaction or a build. A refused row or argument changes nothing. After any other
/// failure the work may be half done, so it is dropped.
template <class Work, class Step>
auto run_step(std::unique_ptr<Work>& work, const char* handle, Step&& step) {
  if (!work) throw Error(ErrorCode::misuse, std::string("the ") + handle + " has ended");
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
