#include <cstring>

#include "import/arrow/arrow_input.hpp"
#include "import/arrow/stream_reader.hpp"
#include "storage/bytes.hpp"
#include "storage/spill_file.hpp"

namespace rangefold::import {

namespace {

/// Batches in a spill file, for a second reading of what comes only once.
class KeptBatches {
 public:
  explicit KeptBatches(const Context& context) : context_(context) {}

  [[nodiscard]] std::size_t size() const { return starts_.size(); }

  void keep(const Batch& batch) {
    if (!spill_) spill_ = std::make_unique<storage::SpillFile>(context_.spill_folder);
    // A batch of borrowed text can be of any size, so it is kept in parts.
    for (std::size_t row = 0; row < batch.size();) {
      storage::ByteWriter out;
      const std::size_t first = row;
      for (; row < batch.size() && out.bytes().size() < 2 * context_.batch_text_bytes; ++row) {
        for (std::size_t column = 0; column < batch.columns.size(); ++column)
          put(out, batch.cells(column)[row]);
      }
      starts_.push_back({spill_->write(out.bytes()), batch.lines[first], row - first, batch.columns.size()});
    }
  }

  void restore(std::size_t number, Batch& batch) const {
    const Start& start = starts_[number];
    auto bytes = std::make_shared<std::vector<std::byte>>(start.block.size_bytes);
    spill_->read(start.block, *bytes);
    storage::ByteReader in(*bytes, "a temporary file");
    batch.columns.resize(start.columns);
    for (std::size_t row = 0; row < start.rows; ++row) {
      batch.lines.push_back(start.line + row);
      for (std::vector<RawCell>& cells : batch.columns) cells.push_back(get(in));
    }
    batch.owner = std::move(bytes);
  }

 private:
  struct Start {
    storage::SpillBlock block;
    std::uint64_t line;
    std::size_t rows;
    std::size_t columns;
  };

  static void put(storage::ByteWriter& out, const RawCell& cell) {
    out.put(cell.kind);
    if (cell.has_text()) {
      out.put_text(cell.text());
    } else if (cell.kind == RawCell::Kind::floating) {
      out.put(cell.number);
    } else {
      out.put(cell.integer);
    }
  }

  static RawCell get(storage::ByteReader& in) {
    const RawCell kind{in.get<RawCell::Kind>()};
    if (kind.has_text()) return RawCell::of(in.get_text(), kind.kind);
    if (kind.kind == RawCell::Kind::floating) return RawCell::of(in.get<double>());
    return RawCell::of(in.get<std::int64_t>(), kind.kind);
  }

  const Context& context_;
  std::unique_ptr<storage::SpillFile> spill_;
  std::vector<Start> starts_;
};

class StreamInput : public Input {
 public:
  StreamInput(ArrowArrayStream& stream, const Context& context)
      : Input("the data", "row"), context_(context), stream_(stream), kept_(context) {}

  std::unique_ptr<Reader> open(Pass pass) override { return std::make_unique<Reading>(*this, pass); }

 private:
  class Reading : public Reader {
   public:
    Reading(StreamInput& input, Pass pass) : input_(input), keeps_(pass == Pass::survey) {}

    [[nodiscard]] const std::vector<Field>& fields() const override { return input_.stream_.fields(); }

    bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& is_wanted) override {
      if (batches_done_ < input_.kept_.size()) {
        input_.kept_.restore(batches_done_++, batch);
        return true;
      }
      input_.context_.advanced(0);
      if (!input_.stream_.next(batch, max_rows, is_wanted, input_.context_, 0)) return false;
      if (keeps_) {
        std::exchange(batch.decode, nullptr)(batch);
        input_.kept_.keep(batch);
        batches_done_ = input_.kept_.size();
      }
      return true;
    }

    Traits traits() override { return {.is_typed = true, .is_in_memory = true}; }

   private:
    StreamInput& input_;
    bool keeps_;
    std::size_t batches_done_ = 0;
  };

  const Context& context_;
  StreamReader stream_;
  KeptBatches kept_;
};

}  // namespace

std::unique_ptr<Input> arrow_stream_input(ArrowArrayStream& stream, const Context& context) {
  return std::make_unique<StreamInput>(stream, context);
}

}  // namespace rangefold::import
