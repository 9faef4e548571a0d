// Arrow's own declarations of the C interface come first, since they have more to them.
#include <arrow/c/abi.h>
#include <arrow/c/bridge.h>
#include <arrow/chunked_array.h>
#include <arrow/io/file.h>
#include <arrow/ipc/reader.h>
#include <arrow/memory_pool.h>
#include <arrow/record_batch.h>
#include <arrow/table.h>
#include <arrow/type.h>
#include <arrow/util/byte_size.h>
#include <parquet/arrow/reader.h>
#include <parquet/file_reader.h>
#include <parquet/properties.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "arrow_files/entry.hpp"

namespace rangefold::arrow_files {

namespace {

using ::arrow::RecordBatch;
using ::arrow::Result;
using ::arrow::Status;

/// The system's heap, up to a limit. Arrow's own allocators reserve far more than they use.
class LimitedPool : public ::arrow::ProxyMemoryPool {
 public:
  explicit LimitedPool(std::size_t limit_bytes)
      : ProxyMemoryPool(::arrow::system_memory_pool()),
        limit_bytes_(static_cast<std::int64_t>(limit_bytes)) {}

  Status Allocate(std::int64_t size, std::int64_t alignment, std::uint8_t** out) override {
    ARROW_RETURN_NOT_OK(require_room(size));
    return ProxyMemoryPool::Allocate(size, alignment, out);
  }
  Status Reallocate(std::int64_t old_size, std::int64_t new_size, std::int64_t alignment,
                    std::uint8_t** bytes) override {
    ARROW_RETURN_NOT_OK(require_room(new_size - old_size));
    return ProxyMemoryPool::Reallocate(old_size, new_size, alignment, bytes);
  }

  [[nodiscard]] bool was_full() const { return was_full_; }
  [[nodiscard]] std::string complaint() const {
    return "its pages or batches take more than the limit of " + std::to_string(limit_bytes_ >> 20) +
           " MiB to read";
  }

 private:
  Status require_room(std::int64_t size) {
    if (size <= limit_bytes_ - bytes_allocated()) return Status::OK();
    was_full_ = true;
    return Status::OutOfMemory(complaint());
  }

  std::int64_t limit_bytes_;
  std::atomic<bool> was_full_ = false;
};

/// A file's schema, and its batches until a null one.
struct Batches {
  std::shared_ptr<::arrow::Schema> schema;
  std::function<Result<std::shared_ptr<RecordBatch>>()> next;
};

/// Reads each column page by page, and so holds no row group whole.
class ParquetColumns {
 public:
  Result<std::shared_ptr<::arrow::Schema>> open(const Request& request, ::arrow::MemoryPool* pool) {
    constexpr std::int64_t column_buffer_bytes = 16 << 10;
    parquet::ReaderProperties properties(pool);
    properties.enable_buffered_stream();
    properties.set_buffer_size(column_buffer_bytes);
    properties.set_page_checksum_verification(true);
    parquet::ArrowReaderProperties arrow_properties(false);
    arrow_properties.set_pre_buffer(false);
    arrow_properties.set_coerce_int96_timestamp_unit(
        request.has_int96_nanoseconds ? ::arrow::TimeUnit::NANO : ::arrow::TimeUnit::MICRO);

    parquet::arrow::FileReaderBuilder builder;
    ARROW_ASSIGN_OR_RAISE(auto bytes, ::arrow::io::ReadableFile::Open(request.path, pool));
    ARROW_RETURN_NOT_OK(builder.Open(std::move(bytes), properties));
    ARROW_ASSIGN_OR_RAISE(file_, builder.memory_pool(pool)->properties(arrow_properties)->Build());
    ARROW_RETURN_NOT_OK(file_->GetSchema(&schema_));
    rows_left_ = file_->parquet_reader()->metadata()->num_rows();
    batch_bytes_ = static_cast<std::int64_t>(request.batch_bytes);

    numbers_.assign(request.columns, request.columns + request.column_count);
    if (numbers_.empty()) {
      numbers_.resize(schema_->num_fields());
      std::iota(numbers_.begin(), numbers_.end(), 0);
    }
    ::arrow::FieldVector fields;
    for (const int number : numbers_) fields.push_back(schema_->fields().at(number));
    return schema_ = ::arrow::schema(std::move(fields));
  }

  Result<std::shared_ptr<RecordBatch>> next() {
    while (true) {
      std::shared_ptr<RecordBatch> batch;
      if (slices_) ARROW_RETURN_NOT_OK(slices_->ReadNext(&batch));
      if (batch || numbers_.empty()) return batch;
      slices_.reset();
      ARROW_ASSIGN_OR_RAISE(const auto table, read_rows());
      if (table->num_rows() == 0) {
        if (rows_left_ > 0) return Status::Invalid("it has fewer rows than it says");
        return batch;
      }
      slices_ = std::make_unique<::arrow::TableBatchReader>(table);
    }
  }

 private:
  /// The sizes that a file states are those of its encoded pages, so the number of rows follows what came
  /// out.
  Result<std::shared_ptr<::arrow::Table>> read_rows() {
    constexpr std::int64_t max_rows = 1 << 14;
    while (readers_.size() < numbers_.size()) {
      const int number = numbers_[readers_.size()];
      ARROW_RETURN_NOT_OK(file_->GetColumn(number, &readers_.emplace_back()));
    }
    ::arrow::ChunkedArrayVector columns(readers_.size());
    std::int64_t bytes = 1;
    for (std::size_t column = 0; column < readers_.size(); ++column) {
      ARROW_RETURN_NOT_OK(readers_[column]->NextBatch(batch_rows_, &columns[column]));
      const ::arrow::Type::type type = columns[column]->type()->id();
      // Times count the same in either unit. A dictionary is shared by the batches, and not made by them.
      bytes += type == ::arrow::Type::DICTIONARY ? 8 * columns[column]->length()
                                                 : ::arrow::util::TotalBufferSize(*columns[column]);
    }
    auto table = ::arrow::Table::Make(schema_, std::move(columns));
    ARROW_RETURN_NOT_OK(table->Validate());
    rows_left_ -= table->num_rows();
    batch_rows_ =
        std::clamp<std::int64_t>(batch_rows_ * batch_bytes_ / bytes, 1, std::min(2 * batch_rows_, max_rows));
    return table;
  }

  std::unique_ptr<parquet::arrow::FileReader> file_;
  std::shared_ptr<::arrow::Schema> schema_;
  std::vector<int> numbers_;
  std::vector<std::unique_ptr<parquet::arrow::ColumnReader>> readers_;
  std::unique_ptr<::arrow::TableBatchReader> slices_;
  std::int64_t rows_left_ = 0;
  std::int64_t batch_rows_ = 8;
  std::int64_t batch_bytes_ = 0;
};

Result<Batches> open_batches(const Request& request, ::arrow::MemoryPool* pool) {
  if (request.format == ArrowFile::Format::parquet) {
    auto columns = std::make_shared<ParquetColumns>();
    ARROW_ASSIGN_OR_RAISE(auto schema, columns->open(request, pool));
    return Batches{std::move(schema), [columns] { return columns->next(); }};
  }

  // Mapped, so that a batch that is not compressed takes no memory of ours, however large it is.
  ARROW_ASSIGN_OR_RAISE(auto bytes,
                        ::arrow::io::MemoryMappedFile::Open(request.path, ::arrow::io::FileMode::READ));
  ::arrow::ipc::IpcReadOptions options = ::arrow::ipc::IpcReadOptions::Defaults();
  options.memory_pool = pool;
  options.use_threads = false;
  if (request.format == ArrowFile::Format::ipc_stream) {
    ARROW_ASSIGN_OR_RAISE(auto stream, ::arrow::ipc::RecordBatchStreamReader::Open(bytes, options));
    return Batches{stream->schema(), [stream] { return stream->Next(); }};
  }
  ARROW_ASSIGN_OR_RAISE(auto file, ::arrow::ipc::RecordBatchFileReader::Open(bytes, options));
  return Batches{file->schema(), [file, number = 0]() mutable -> Result<std::shared_ptr<RecordBatch>> {
                   if (number == file->num_record_batches()) return nullptr;
                   return file->ReadRecordBatch(number++);
                 }};
}

/// What the stream points to.
class FileStream {
 public:
  explicit FileStream(const Request& request) : pool_(std::make_shared<LimitedPool>(request.memory_bytes)) {
    attempt([&] { return open_batches(request, pool_.get()).Value(&batches_); });
  }

  int get_schema(ArrowSchema* out) {
    return attempt([&] { return ::arrow::ExportSchema(*batches_.schema, out); });
  }

  int get_next(ArrowArray* out) {
    return attempt([&]() -> Status {
      *out = {};
      ARROW_ASSIGN_OR_RAISE(const auto batch, batches_.next());
      if (!batch) return Status::OK();
      // The importer follows offsets without a look, and takes text for UTF-8.
      ARROW_RETURN_NOT_OK(batch->ValidateFull());
      auto held = std::make_unique<HeldArray>(HeldArray{pool_});
      ARROW_RETURN_NOT_OK(::arrow::ExportRecordBatch(*batch, &held->array));
      *out = held->array;
      out->private_data = held.release();
      out->release = release_array;
      return Status::OK();
    });
  }

  [[nodiscard]] const char* failure() const { return failure_.c_str(); }

 private:
  /// An array may outlive its stream, but not the pool that it came from.
  struct HeldArray {
    std::shared_ptr<LimitedPool> pool;
    ArrowArray array = {};
  };

  static void release_array(ArrowArray* self) {
    const std::unique_ptr<HeldArray> held(static_cast<HeldArray*>(self->private_data));
    held->array.release(&held->array);
    self->release = nullptr;
  }

  /// Once failed, it always fails.
  int attempt(const std::function<Status()>& step) {
    if (code_ != 0) return code_;
    Status status;
    try {
      status = step();
    } catch (const std::exception& error) {
      status = Status::Invalid(error.what());
    }
    if (status.ok()) return 0;
    failure_ = pool_->was_full() ? pool_->complaint() : status.message();
    return code_ = pool_->was_full() ? ENOMEM : EIO;
  }

  std::shared_ptr<LimitedPool> pool_;
  Batches batches_;
  int code_ = 0;
  std::string failure_;
};

FileStream& state_of(ArrowArrayStream* stream) {
  return *static_cast<FileStream*>(stream->private_data);
}

}  // namespace

extern "C" [[gnu::visibility("default")]] void rangefold_open_arrow_file_1(const Request* request,
                                                                           ArrowArrayStream* out) {
  *out = {[](ArrowArrayStream* self, ArrowSchema* schema) { return state_of(self).get_schema(schema); },
          [](ArrowArrayStream* self, ArrowArray* array) { return state_of(self).get_next(array); },
          [](ArrowArrayStream* self) { return state_of(self).failure(); },
          [](ArrowArrayStream* self) {
            delete &state_of(self);
            self->release = nullptr;
          },
          new FileStream(*request)};
}

}  // namespace rangefold::arrow_files
