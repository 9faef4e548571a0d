#include "offline/backup_file.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "row_tree/row_leaf.hpp"
#include "storage/checksum.hpp"
#include "storage/compression.hpp"
#include "storage/failure.hpp"

namespace rangefold {

namespace {

/// A skippable frame, in zstd's terms.
struct ChunkHeader {
  std::uint32_t magic = 0x184d2a5e;
  std::uint32_t following_bytes = 16;
  std::uint32_t stored_bytes = 0;
  std::uint32_t plain_bytes = 0;
  std::uint64_t checksum = 0;
};
static_assert(sizeof(ChunkHeader) == 24);

constexpr std::size_t max_chunk_bytes = max_payload_bytes + (std::size_t{4} << 20);
constexpr int backup_zstd_level = 1;

/// The seed ties a chunk to its size and its place in the file.
std::uint64_t chunk_checksum(std::span<const std::byte> stored, std::uint32_t plain_bytes,
                             std::uint64_t position) {
  return storage::checksum(stored, position << 32 | plain_bytes);
}

/// A slip of the hand must not destroy some other file.
std::filesystem::path replaceable(std::filesystem::path path) {
  const std::optional<storage::FileStatus> status = path == "-" ? std::nullopt : storage::status_of(path);
  if (!status || status->kind != storage::FileStatus::Kind::regular || status->size_bytes == 0) return path;
  std::uint32_t magic = 0;
  if (storage::File(path, storage::File::Access::read)
          .read(0, std::as_writable_bytes(std::span(&magic, 1))) &&
      magic == ChunkHeader().magic) {
    return path;
  }
  throw Error(ErrorCode::already_exists,
              fmt::format("{} exists and is not an earlier backup: remove it, or choose another name",
                          printable(path.string())));
}

}  // namespace

BackupWriter::BackupWriter(const std::filesystem::path& path, const std::filesystem::path& index)
    : file_(replaceable(path), index) {}

void BackupWriter::write(std::span<const std::byte> chunk) {
  storage::compress(chunk, backup_zstd_level, compressed_);
  const ChunkHeader header{.stored_bytes = static_cast<std::uint32_t>(compressed_.size()),
                           .plain_bytes = static_cast<std::uint32_t>(chunk.size()),
                           .checksum = chunk_checksum(compressed_, chunk.size(), chunks_++)};
  file_.append(std::as_bytes(std::span(&header, 1)));
  file_.append(compressed_);
}

BackupReader::BackupReader(const std::filesystem::path& path) : name_(printable(path.string())) {
  if (path == "-") return;
  owned_.reset(std::fopen(path.c_str(), "rbe"));
  if (!owned_) throw storage::system_failure("open", path, errno);
  file_ = owned_.get();
}

void BackupReader::fail(std::string_view fault) const {
  throw Error(ErrorCode::damaged, fmt::format("the backup {} is damaged in chunk {}: {}. Use another copy",
                                              name_, chunks_, fault));
}

void BackupReader::read_exactly(std::span<std::byte> into) {
  if (into.empty() || std::fread(into.data(), into.size(), 1, file_) == 1) return;
  if (std::ferror(file_) != 0) throw storage::system_failure("read", name_, errno);
  fail("the file ends too soon");
}

std::span<const std::byte> BackupReader::read() {
  ChunkHeader header{0};
  if (chunks_ > 0 || !at_end()) read_exactly(std::as_writable_bytes(std::span(&header, 1)));
  const bool has_magic =
      header.magic == ChunkHeader().magic && header.following_bytes == ChunkHeader().following_bytes;
  if (!has_magic && chunks_ == 0) {
    throw Error(ErrorCode::bad_input, fmt::format("{} is not a backup that `rangefold dump` wrote", name_));
  }
  if (!has_magic || header.plain_bytes > max_chunk_bytes ||
      header.stored_bytes > header.plain_bytes + (header.plain_bytes >> 6) + 256) {
    fail("its header is malformed");
  }
  compressed_.resize(header.stored_bytes);
  read_exactly(compressed_);
  if (!storage::checksums_agree(chunk_checksum(compressed_, header.plain_bytes, chunks_), header.checksum)) {
    fail("its checksum is wrong");
  }
  chunk_.resize(header.plain_bytes / sizeof(Word) + 1);
  const std::span<std::byte> plain = std::as_writable_bytes(std::span(chunk_)).first(header.plain_bytes);
  if (!storage::decompress(compressed_, plain)) fail("it does not decompress");
  ++chunks_;
  return plain;
}

bool BackupReader::at_end() {
  const int next = std::fgetc(file_);
  if (next == EOF && std::ferror(file_) != 0) throw storage::system_failure("read", name_, errno);
  return next == EOF || std::ungetc(next, file_) == EOF;
}

}  // namespace rangefold
