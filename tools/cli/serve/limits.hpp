#pragma once

/// What a client may take. docs/explorer.md states each of them.

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace rangefold::cli::serve {

inline constexpr std::size_t max_connections = 256;
/// The address and the headers together.
inline constexpr std::size_t max_request_bytes = std::size_t{1} << 20;
/// For a whole request to arrive, and for a client to take any more of an answer.
inline constexpr std::chrono::seconds client_patience{30};

/// Rows, groups or cells. A download has neither of these two limits, and no limit on its time.
inline constexpr std::uint64_t max_answer_rows = 100'000;
inline constexpr std::size_t max_answer_bytes = std::size_t{64} << 20;
inline constexpr std::size_t max_batch_questions = 128;
inline constexpr std::chrono::seconds default_time_limit{30};

}  // namespace rangefold::cli::serve
