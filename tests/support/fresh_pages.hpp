#pragma once

#include "pages/page_writer.hpp"
#include "storage/creation.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {

/// An empty page file to write trees into, below the public API.
struct FreshPages {
  Scratch folder{memory_folder()};
  Workspace workspace{{.threads = 1}, folder.path()};
  storage::Creation creation{folder / "t.rf", false, std::array{std::byte{0}}, [] {}};
  PageWriter writer{creation.transaction(), workspace};
};

}  // namespace rangefold::testing
