#pragma once

#include <optional>
#include <string_view>

namespace rangefold::cli::serve {

/// A file of the folder `page`, which is built into the command.
struct PageFile {
  std::string_view name;
  std::string_view content;

  [[nodiscard]] std::string_view media_type() const;
};

/// `path` is that of a request.
[[nodiscard]] std::optional<PageFile> find_page_file(std::string_view path);

}  // namespace rangefold::cli::serve
