#include "pages/page_writer.hpp"

namespace rangefold {

PageWriter::PageWriter(storage::WriteTransaction& transaction, Workspace& workspace)
    : transaction_(transaction), workspace_(workspace), pages_(transaction.pages()) {
  for (unsigned lane = 0; lane < workspace.threads(); ++lane) {
    sinks_.emplace_back(transaction, workspace.write_buffer_bytes());
  }
}

void PageWriter::finish_step() {
  for (storage::PageSink& sink : sinks_) sink.flush();
  transaction_.recycle();
  pages_ = transaction_.pages();
}

}  // namespace rangefold
