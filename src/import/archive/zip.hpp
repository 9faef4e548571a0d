#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "import/bytes/unpacking.hpp"

namespace rangefold::import {

struct Member {
  std::string path;
  Slice bytes;
};

/// The paths of the files in a zip archive.
[[nodiscard]] std::vector<std::string> list_zip(const std::filesystem::path& zip, Allowance allowance);

/// Unpacks the wanted files to the end of `scratch`. If the sizes that the archive states pass the allowance,
/// it is refused before anything is written.
[[nodiscard]] std::vector<Member> unpack_zip(const std::filesystem::path& zip,
                                             const std::function<bool(const std::string&)>& is_wanted,
                                             const std::shared_ptr<const storage::File>& scratch,
                                             Allowance& allowance, const Context& context);

}  // namespace rangefold::import
