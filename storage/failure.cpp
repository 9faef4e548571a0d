#include "storage/failure.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>

#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

constexpr std::string_view damage_advice =
    ". Restore a backup, or save what is readable with `rangefold salvage`";

ErrorCode code_of_errno(int error_number) {
  switch (error_number) {
    case ENOENT:
    case ENOTDIR:
      return ErrorCode::not_found;
    case EEXIST:
      return ErrorCode::already_exists;
    case EACCES:
    case EPERM:
    case EROFS:
      return ErrorCode::permission_denied;
    case ENOMEM:
      return ErrorCode::out_of_memory;
    default:
      return ErrorCode::io;
  }
}

}  // namespace

Error system_failure(std::string_view action, const std::filesystem::path& path, int error_number) {
  const std::string_view cure =
      error_number == EMFILE ? ". Close some, or raise the limit with `ulimit -n`" : "";
  return {code_of_errno(error_number), fmt::format("cannot {} {}: {}{}", action, path.native(),
                                                   std::generic_category().message(error_number), cure)};
}

Error damage(std::string_view place, std::string_view fault) {
  return {ErrorCode::damaged, fmt::format("{} is damaged: {}{}", place, fault, damage_advice)};
}

std::string_view without_advice(std::string_view message) {
  if (message.ends_with(damage_advice)) message.remove_suffix(damage_advice.size());
  return message;
}

void throw_damaged(std::string_view place, std::string_view fault) {
  throw damage(place, fault);
}

void require_known_format(const std::filesystem::path& file, unsigned version) {
  if (version <= format_version) return;
  throw Error(ErrorCode::newer_format,
              fmt::format("{} has format version {}, and this rangefold reads up to version {}: use a newer "
                          "rangefold",
                          file.native(), version, format_version));
}

}  // namespace rangefold::storage
