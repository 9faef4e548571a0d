#include "pages/page_writer.hpp"

namespace rangefold {

PageWriter::PageWriter(storage::PageSupply& supply, Workspace& workspace)
    : supply_(supply), workspace_(workspace), pages_(supply.pages()) {
  for (unsigned lane = 0; lane < workspace.threads(); ++lane) {
    sinks_.emplace_back(supply, workspace.write_buffer_bytes());
  }
}

void PageWriter::finish_step() {
  for (storage::PageSink& sink : sinks_) sink.flush();
  supply_.recycle();
  pages_ = supply_.pages();
}

}  // namespace rangefold
