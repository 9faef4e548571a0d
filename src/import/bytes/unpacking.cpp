#include "import/bytes/unpacking.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "import/bytes/decompress.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

void Allowance::spend_bytes(std::uint64_t size_bytes) {
  require_modest_growth(outermost_.size_bytes(), size_bytes);
  bytes_spent_ += size_bytes;
  require_modest_growth(outermost_.size_bytes(), bytes_spent_);
}

void Allowance::spend_member() {
  if (++members_spent_ <= max_archive_members) return;
  throw Error(ErrorCode::bad_input,
              fmt::format("it holds more than the limit of {} files; unpack it first", max_archive_members));
}

SeekableFile::SeekableFile(InputFile& file, Allowance allowance, const Context& context)
    : path_(file.regular_path()) {
  Buffer packed(file.read());
  const bool is_packed = is_compressed(packed.head());
  if (!path_.empty() && !is_packed) return;

  copy_.emplace(storage::File::nameless(context.spill_folder));
  for (Buffer bytes = decompressed(std::move(packed), max_window_bytes(context)); bytes.has(0);
       bytes.consume(bytes.size())) {
    if (is_packed) allowance.spend_bytes(bytes.size());
    copy_->append(std::as_bytes(std::span(bytes.view())));
  }
  path_ = fmt::format("/proc/self/fd/{}", copy_->descriptor());
}

std::size_t max_window_bytes(const Context& context) {
  // What zstd's level 19 needs, and xz's usual one.
  constexpr std::size_t usual_window_bytes = std::size_t{8} << 20;
  return std::max(usual_window_bytes, context.memory_bytes / 4);
}

}  // namespace rangefold::import
