#include "arrow/source.hpp"

#include <cstring>
#include <span>
#include <utility>

#include "rangefold/error.hpp"

namespace rangefold::arrow {
namespace {

class StreamSource final : public Source {
 public:
  explicit StreamSource(ArrowArrayStream& stream) : stream_(stream) {
    if (stream_->release == nullptr) throw Error(ErrorCode::misuse, "the Arrow stream has been read already");
    Owned<ArrowSchema> schema;
    require_success(stream_->get_schema(stream_.get(), schema.get()));
    if (std::string_view(schema->format) != "+s") {
      throw Error(ErrorCode::invalid_argument, "the Arrow stream holds one column, and not a table");
    }
    for (const ArrowSchema* child : std::span(schema->children, schema->n_children)) {
      std::string format = child->format;
      if (child->dictionary != nullptr) format.insert(0, "[").append("]").append(child->dictionary->format);
      fields_.push_back({child->name != nullptr ? child->name : "", format});
    }
  }

  [[nodiscard]] const std::vector<Field>& fields() const override { return fields_; }

  const ArrowArray* next() override {
    batch_.reset();
    require_success(stream_->get_next(stream_.get(), batch_.get()));
    if (batch_->release == nullptr) return nullptr;
    bool is_whole = batch_->n_children == std::ssize(fields_);
    for (const ArrowArray* child : std::span(batch_->children, batch_->n_children)) {
      is_whole = is_whole && child->length >= batch_->offset + batch_->length;
    }
    if (!is_whole) throw Error(ErrorCode::bad_input, "a batch of the Arrow stream does not match its schema");
    return batch_.get();
  }

 private:
  void require_success(int code) {
    if (code == 0) return;
    const char* message = stream_->get_last_error(stream_.get());
    throw Error(ErrorCode::bad_input, std::string("the Arrow stream failed: ") +
                                          (message != nullptr ? message : std::strerror(code)));
  }

  Owned<ArrowArrayStream> stream_;
  std::vector<Field> fields_;
  Owned<ArrowArray> batch_;
};

class BufferSource final : public Source {
 public:
  BufferSource(std::vector<Field> fields, std::vector<BorrowedBuffers> columns, std::int64_t rows)
      : fields_(std::move(fields)), columns_(std::move(columns)) {
    constexpr std::int64_t unknown = -1;
    for (BorrowedBuffers& buffers : columns_) {
      arrays_.push_back({.length = rows,
                         .null_count = unknown,
                         .n_buffers = std::ssize(buffers),
                         .buffers = buffers.data()});
    }
    for (ArrowArray& array : arrays_) children_.push_back(&array);
    batch_ = {.length = rows, .n_children = std::ssize(children_), .children = children_.data()};
  }

  [[nodiscard]] const std::vector<Field>& fields() const override { return fields_; }
  const ArrowArray* next() override { return std::exchange(is_read_, true) ? nullptr : &batch_; }

 private:
  std::vector<Field> fields_;
  std::vector<BorrowedBuffers> columns_;
  std::vector<ArrowArray> arrays_;
  std::vector<ArrowArray*> children_;
  ArrowArray batch_{};
  bool is_read_ = false;
};

}  // namespace

std::unique_ptr<Source> source_of(ArrowArrayStream& stream) {
  return std::make_unique<StreamSource>(stream);
}

std::unique_ptr<Source> source_of(std::vector<Field> fields, std::vector<BorrowedBuffers> columns,
                                  std::int64_t rows) {
  return std::make_unique<BufferSource>(std::move(fields), std::move(columns), rows);
}

}  // namespace rangefold::arrow
