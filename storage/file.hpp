#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The one seam to the file system: apart from LMDB and rights.hpp, nothing else writes, syncs, renames or
// removes. Failures are rangefold::Error, naming the path.
namespace rangefold::storage {

/// Tells files apart whatever their names. A number can return once its file is closed and removed.
struct FileId {
  std::uint64_t device = 0;
  std::uint64_t inode = 0;

  auto operator<=>(const FileId&) const = default;
};

struct FileStatus {
  enum class Kind : std::uint8_t { regular, folder, other };

  FileId id;
  Kind kind = Kind::other;
  bool has_name = false;  ///< False once it is removed.
  std::uint64_t size_bytes = 0;
  std::uint64_t disk_bytes = 0;  ///< Without holes.
};

/// The bytes [begin, end).
struct ByteRange {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// The start of the name that a spill file has for an instant where O_TMPFILE is not supported.
inline constexpr std::string_view spill_name_prefix = ".rangefold-spill-";

/// An open file, closed on exec. Its methods are safe from many threads.
class File {
 public:
  enum class Access : std::uint8_t {
    read,
    write,
    create_new,
    create_private,  ///< New, and for its owner only.
    give_rights,     ///< For reading, and never through a symbolic link.
  };

  /// The kernel is told not to read ahead in it.
  File(const std::filesystem::path& path, Access access);
  /// Nothing if the file, or its folder, is not there.
  [[nodiscard]] static std::optional<File> open_if_present(const std::filesystem::path& path, Access access);
  /// A file in `folder` that has no name, and so vanishes with the process.
  [[nodiscard]] static File nameless(const std::filesystem::path& folder);
  [[nodiscard]] static File standard_output();

  File(File&& other) noexcept
      : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File&&) = delete;
  ~File();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  /// Forgets a descriptor that was closed by other means.
  void abandon() noexcept { descriptor_ = -1; }

  [[nodiscard]] FileStatus status() const;
  /// False if the file ends first.
  [[nodiscard]] bool read(std::uint64_t offset, std::span<std::byte> into) const;
  void start_reading(std::uint64_t offset, std::uint64_t size_bytes) const noexcept;

  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// After what append() wrote before. It works on pipes too.
  void append(std::span<const std::byte> bytes) const;
  /// Lets the disk work while the caller goes on. Promises nothing.
  void start_writeback(std::uint64_t offset, std::uint64_t size_bytes) const noexcept;
  /// Makes the contents and the length durable. Never retry one that failed: the kernel may have dropped the
  /// data, and would report success.
  void sync() const;
  /// The same, for the entries of a folder, and for rights.
  void sync_entries() const;
  void truncate(std::uint64_t size_bytes) const;
  /// Gives blocks to the file's first bytes without changing its length, where the file system can.
  void reserve(std::uint64_t size_bytes) const;
  /// Gives the range's blocks back. False if the file system would not.
  bool punch(std::uint64_t offset, std::uint64_t size_bytes) const noexcept;
  /// Whether the range is known to have no blocks. Asking costs a small part of what punching again would.
  [[nodiscard]] bool is_hole(std::uint64_t offset, std::uint64_t size_bytes) const noexcept;

  /// Byte locks belong to this open file, not to the process, and end with it.
  enum class Lock : std::uint8_t { shared, exclusive };
  [[nodiscard]] bool try_lock(std::uint64_t byte, Lock lock) const;
  /// Any one of the locks that others hold in the range, cut to it.
  [[nodiscard]] std::optional<ByteRange> find_lock(ByteRange range) const;
  void unlock(std::uint64_t byte) const noexcept;
  void unlock_all() const noexcept;

 private:
  explicit File(std::filesystem::path path) : path_(std::move(path)) {}

  std::filesystem::path path_;
  int descriptor_ = -1;
};

enum class Links : std::uint8_t { follow, keep };
/// Nothing if the path leads nowhere.
[[nodiscard]] std::optional<FileStatus> status_of(const std::filesystem::path& path,
                                                  Links links = Links::follow);
[[nodiscard]] FileStatus status_of(int descriptor, const std::filesystem::path& path);
/// Whether `path` leads to that file now.
[[nodiscard]] bool leads_to(const std::filesystem::path& path, FileId id);
/// Absolute, and free of symbolic links. The path must exist.
[[nodiscard]] std::filesystem::path real_path(const std::filesystem::path& path);
/// None if the folder is not there.
[[nodiscard]] std::vector<std::string> names_in(const std::filesystem::path& folder);
/// The largest number if the file system reports no size.
[[nodiscard]] std::uint64_t available_bytes_at(const std::filesystem::path& path);

/// Does nothing if the name is taken.
void make_folder(const std::filesystem::path& folder);
/// Makes the folder's entries durable.
void sync_folder(const std::filesystem::path& folder);
/// Does nothing if it is not there.
void remove_file(const std::filesystem::path& path);
/// Does nothing if it is not there, or not empty.
void remove_empty_folder(const std::filesystem::path& folder);
/// Fails if `to` exists.
void rename_folder(const std::filesystem::path& from, const std::filesystem::path& to);
/// In one step, in place of any file at `to`.
void replace_file(const std::filesystem::path& from, const std::filesystem::path& to);
/// Swaps two names in one step.
void exchange_folders(const std::filesystem::path& from, const std::filesystem::path& to);
/// Throws what exchange_folders() would, and changes nothing. `from` is the caller's, and is not empty.
void require_exchangeable(const std::filesystem::path& from, const std::filesystem::path& to);

/// Whether the process has nearly three quarters of the files open that it may.
[[nodiscard]] bool descriptors_are_scarce();

}  // namespace rangefold::storage
