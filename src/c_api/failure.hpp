#pragma once

#include "rangefold/rangefold.h"

namespace rangefold::c_api {

/// Keeps the message of the exception that is being handled, for rangefold_error(), and returns its code.
[[nodiscard]] int note_failure() noexcept;

/// Runs the body of a C function.
template <class Body>
[[nodiscard]] int status_of(Body&& body) noexcept {
  try {
    body();
    return RANGEFOLD_OK;
  } catch (...) {
    return note_failure();
  }
}

}  // namespace rangefold::c_api
