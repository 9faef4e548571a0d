#include "storage/rights.hpp"

#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

#include "storage/failure.hpp"

namespace rangefold::storage {
namespace {

constexpr const char* access_list_name = "system.posix_acl_access";
constexpr const char* default_list_name = "system.posix_acl_default";

/// `get` is getxattr() without its first argument.
template <class Get>
Rights rights_from(const struct stat& status, const Get& get) {
  const auto list = [&](const char* name) {
    constexpr std::size_t max_attribute_bytes = 65536;
    if (get(name, nullptr, 0) <= 0) return std::string();
    std::string bytes(max_attribute_bytes, '\0');
    const ssize_t size_bytes = get(name, bytes.data(), bytes.size());
    return bytes.substr(0, size_bytes > 0 ? size_bytes : 0);
  };
  return {status.st_uid, status.st_gid, status.st_mode & ALLPERMS, list(access_list_name),
          S_ISDIR(status.st_mode) ? list(default_list_name) : std::string()};
}

Rights rights_of(const File& file) {
  struct stat status = {};
  if (::fstat(file.descriptor(), &status) != 0) throw system_failure("look at", file.path(), errno);
  return rights_from(status, [&](const char* name, void* into, std::size_t size_bytes) {
    return ::fgetxattr(file.descriptor(), name, into, size_bytes);
  });
}

/// Takes a system call's result. False if such a change is not for this process or this file system to make.
bool was_allowed(const File& file, int result) {
  if (result == 0 || errno == ENODATA) return true;
  if (errno == EPERM || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS) return false;
  throw system_failure("set the owner and permissions of", file.path(), errno);
}

bool set_list(const File& file, const char* name, const std::string& list) {
  return was_allowed(file, list.empty() ? ::fremovexattr(file.descriptor(), name)
                                        : ::fsetxattr(file.descriptor(), name, list.data(), list.size(), 0));
}

}  // namespace

std::optional<Rights> rights_of(const std::filesystem::path& path) {
  struct stat status = {};
  if (::stat(path.c_str(), &status) != 0) {
    if (errno == ENOENT || errno == ENOTDIR) return std::nullopt;
    throw system_failure("look at", path, errno);
  }
  return rights_from(status, [&](const char* name, void* into, std::size_t size_bytes) {
    return ::getxattr(path.c_str(), name, into, size_bytes);
  });
}

bool give_rights(const File& file, Rights rights) {
  constexpr auto unchanged = static_cast<uid_t>(-1);
  const Rights before = rights_of(file);
  if (before == rights) return false;
  const int descriptor = file.descriptor();
  const bool has_group =
      before.group == rights.group || was_allowed(file, ::fchown(descriptor, unchanged, rights.group));
  if (!has_group) rights.access_list.clear();
  // Beside a list, the group's bits are the most that any entry grants, and not the group's own rights.
  const bool has_list =
      before.access_list == rights.access_list || set_list(file, access_list_name, rights.access_list);
  if (!has_group || !has_list) rights.mode &= ~S_IRWXG | (rights.mode & S_IRWXO) << 3;
  if (before.default_list != rights.default_list) set_list(file, default_list_name, rights.default_list);
  was_allowed(file, ::fchmod(descriptor, rights.mode));
  // Last, as the rest is the owner's to change.
  if (before.owner != rights.owner) was_allowed(file, ::fchown(descriptor, rights.owner, unchanged));
  return true;
}

File create_with(const std::filesystem::path& path, const std::optional<Rights>& rights) {
  File file(path, rights ? File::Access::create_private : File::Access::create_new);
  if (rights) give_rights(file, *rights);
  return file;
}

File open_or_create(const std::filesystem::path& path, const std::function<std::optional<Rights>()>& rights) {
  for (;;) {
    if (auto file = File::open_if_present(path, File::Access::write)) return std::move(*file);
    try {
      return create_with(path, rights());
    } catch (const Error& error) {
      // Another process was quicker, unless this is a link that leads nowhere.
      const bool is_link = status_of(path, Links::keep) && !status_of(path);
      if (error.code() != ErrorCode::already_exists || is_link) throw;
    }
  }
}

}  // namespace rangefold::storage
