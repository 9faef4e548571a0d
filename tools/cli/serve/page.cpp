#include "cli/serve/page.hpp"

#include <algorithm>
#include <array>

namespace rangefold::cli::serve {

std::string_view PageFile::media_type() const {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/javascript; charset=utf-8";
}

std::optional<PageFile> find_page_file(std::string_view path) {
  using namespace std::string_view_literals;
  static constexpr auto files = std::to_array<PageFile>({
#include "page_files.inc"
  });
  const auto* found = std::ranges::find(files, path == "/" ? "/index.html" : path, &PageFile::name);
  return found == files.end() ? std::nullopt : std::optional(*found);
}

}  // namespace rangefold::cli::serve
