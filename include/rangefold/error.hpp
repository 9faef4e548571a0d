#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/message.hpp"

namespace rangefold {

enum class ErrorCode {
  invalid_argument,  ///< An unknown column, a bad condition, a schema or layout that cannot be.
  bad_input,         ///< A row or file that cannot be read or stored.
  duplicate_id,      ///< Error::id() or Error::text_id() says which.
  not_found,
  already_exists,
  permission_denied,
  io,              ///< The operating system refused: a full disk, a failed read or write.
  commit_unknown,  ///< A commit's last sync failed: it is stored whole or not at all. Reopen to see which.
  damaged,         ///< The index contradicts its checksums or itself.
  newer_format,    ///< Written by a later version of rangefold.
  out_of_memory,
  cancelled,  ///< The progress callback returned false.
  misuse,     ///< A finished transaction, a snapshot from before a fork, a handle that must be reopened.
};

/// Every failure of the library. The message names the cause and, where there is one, the cure.
class Error : public std::runtime_error {
 public:
  /// `message` may be marked, as a Message is.
  Error(ErrorCode code, const std::string& message, std::optional<std::int64_t> id = {})
      : std::runtime_error(Message(message).text()),
        code_(code),
        id_(id),
        message_(std::make_shared<const Message>(message)) {}
  /// About a row whose id is text.
  [[nodiscard]] static Error about_text_id(ErrorCode code, const std::string& message, std::string_view id) {
    Error error(code, message);
    error.text_id_ = std::make_shared<const std::string>(id);
    return error;
  }

  [[nodiscard]] ErrorCode code() const noexcept { return code_; }
  /// The row that the failure is about, where it is known by its id.
  [[nodiscard]] std::optional<std::int64_t> id() const noexcept { return id_; }
  [[nodiscard]] std::optional<std::string> text_id() const {
    return text_id_ ? std::optional(*text_id_) : std::nullopt;
  }
  /// what(), for a front end that spells options its own way.
  [[nodiscard]] const Message& message() const noexcept { return *message_; }
  /// The options that would cure the failure, if there are any.
  [[nodiscard]] std::vector<Cure> cures() const { return message_->cures(); }
  /// The same failure, with `before` and `after` around its message.
  [[nodiscard]] Error within(const std::string& before, const std::string& after = {}) const {
    Error error(code_, before + message_->marked() + after, id_);
    error.text_id_ = text_id_;
    return error;
  }

 private:
  ErrorCode code_;
  std::optional<std::int64_t> id_;
  std::shared_ptr<const std::string> text_id_;
  std::shared_ptr<const Message> message_;
};

}  // namespace rangefold
