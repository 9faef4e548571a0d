#include "failure.hpp"

#include <exception>
#include <new>
#include <string>

#include "rangefold/error.hpp"

namespace rangefold::c_api {
namespace {

thread_local std::string kept_message;
/// Into `kept_message`, or at a literal where there was no memory for a copy.
thread_local const char* last_message = "";

int code_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_argument:
      return RANGEFOLD_INVALID_ARGUMENT;
    case ErrorCode::bad_input:
      return RANGEFOLD_BAD_INPUT;
    case ErrorCode::duplicate_id:
      return RANGEFOLD_DUPLICATE_ID;
    case ErrorCode::not_found:
      return RANGEFOLD_NOT_FOUND;
    case ErrorCode::already_exists:
      return RANGEFOLD_ALREADY_EXISTS;
    case ErrorCode::permission_denied:
      return RANGEFOLD_PERMISSION_DENIED;
    case ErrorCode::io:
      return RANGEFOLD_IO;
    case ErrorCode::commit_unknown:
      return RANGEFOLD_COMMIT_UNKNOWN;
    case ErrorCode::damaged:
      return RANGEFOLD_DAMAGED;
    case ErrorCode::newer_format:
      return RANGEFOLD_NEWER_FORMAT;
    case ErrorCode::out_of_memory:
      return RANGEFOLD_OUT_OF_MEMORY;
    case ErrorCode::cancelled:
      return RANGEFOLD_CANCELLED;
    case ErrorCode::misuse:
      return RANGEFOLD_MISUSE;
  }
  return RANGEFOLD_INTERNAL;
}

int noted(int code, const char* message) noexcept {
  try {
    last_message = kept_message.assign(message).c_str();
  } catch (const std::bad_alloc&) {
    last_message = "there was no memory for the message of this failure";
  }
  return code;
}

}  // namespace

int note_failure() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return noted(code_of(error.code()), error.what());
  } catch (const std::bad_alloc&) {
    return noted(RANGEFOLD_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return noted(RANGEFOLD_INTERNAL, error.what());
  } catch (...) {
    return noted(RANGEFOLD_INTERNAL, "an exception of an unknown type");
  }
}

}  // namespace rangefold::c_api

const char* rangefold_error() {
  return rangefold::c_api::last_message;
}
