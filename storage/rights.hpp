#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "storage/file.hpp"

namespace rangefold::storage {

/// Who may do what with a file or a folder. What takes the place of another gets that one's rights.
struct Rights {
  std::uint32_t owner = 0;
  std::uint32_t group = 0;
  std::uint32_t mode = 0;
  /// POSIX access control lists, as the kernel gives them. Empty if there is none.
  std::string access_list;
  std::string default_list;

  bool operator==(const Rights&) const = default;
};

/// Nothing if the path leads nowhere.
[[nodiscard]] std::optional<Rights> rights_of(const std::filesystem::path& path);

/// As far as this process and the file system may. Only root can give a file away, so for others the owner
/// stays. If the group stays too, it gets no more than everyone does. False if there was nothing to change.
bool give_rights(const File& file, Rights rights);

/// A new file that is at no moment open to more users than `rights` says. Without any, the umask decides.
[[nodiscard]] File create_with(const std::filesystem::path& path, const std::optional<Rights>& rights);
/// Opens a file for writing, or makes it as create_with() would. `rights` is called only then.
[[nodiscard]] File open_or_create(const std::filesystem::path& path,
                                  const std::function<std::optional<Rights>()>& rights);

}  // namespace rangefold::storage
