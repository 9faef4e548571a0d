#include "core/streams.hpp"

#include <deque>
#include <string_view>

#include "core/interpreter.hpp"

namespace rangefold::python {
namespace {

constexpr const char* stream_capsule_name = "arrow_array_stream";

/// Name, format, and the buffers in Arrow's order.
using GivenColumn = std::tuple<std::string, std::string, std::vector<std::optional<Vector<std::uint8_t>>>>;

/// A stream of one batch, whose memory is borrowed.
class BorrowedTable {
 public:
  BorrowedTable(const std::vector<GivenColumn>& given, std::int64_t rows, Input& lender) : rows_(rows) {
    constexpr std::int64_t unknown = -1;
    for (const auto& [name, format, buffers] : given) {
      Column& column = columns_.emplace_back(Column{name, format});
      for (const auto& buffer : buffers)
        column.buffers.push_back(buffer ? lender.arrays.emplace_back(*buffer).data() : nullptr);
      column.field = {.format = column.format.c_str(), .name = column.name.c_str(), .release = forget};
      column.array = {.length = rows,
                      .null_count = unknown,
                      .n_buffers = std::ssize(buffers),
                      .buffers = column.buffers.data(),
                      .release = forget};
      fields_.push_back(&column.field);
      arrays_.push_back(&column.array);
    }
  }

  /// Its schema and its batch must not outlive it.
  static OwnedStream stream_of(std::unique_ptr<BorrowedTable> table) {
    const auto get_schema = [](ArrowArrayStream* stream, ArrowSchema* out) {
      BorrowedTable& self = of(stream);
      *out = {.format = "+s",
              .n_children = std::ssize(self.fields_),
              .children = self.fields_.data(),
              .release = forget};
      return 0;
    };
    const auto get_next = [](ArrowArrayStream* stream, ArrowArray* out) {
      BorrowedTable& self = of(stream);
      *out = {.length = self.rows_,
              .n_children = std::ssize(self.arrays_),
              .children = self.arrays_.data(),
              .release = forget};
      if (std::exchange(self.is_read_, true)) out->release = nullptr;
      return 0;
    };
    const auto release = [](ArrowArrayStream* stream) {
      delete &of(stream);
      forget(stream);
    };
    const auto get_last_error = [](ArrowArrayStream*) -> const char* { return nullptr; };
    return OwnedStream(new ArrowArrayStream{get_schema, get_next, get_last_error, release, table.release()});
  }

 private:
  struct Column {
    std::string name;
    std::string format;
    std::vector<const void*> buffers = {};
    ArrowSchema field = {};
    ArrowArray array = {};
  };

  static BorrowedTable& of(ArrowArrayStream* stream) {
    return *static_cast<BorrowedTable*>(stream->private_data);
  }
  template <class Struct>
  static void forget(Struct* self) {
    self->release = nullptr;
  }

  std::int64_t rows_;
  std::deque<Column> columns_;
  std::vector<ArrowSchema*> fields_;
  std::vector<ArrowArray*> arrays_;
  bool is_read_ = false;
};

Input* input_from_stream(nb::handle capsule) {
  OwnedStream stream(new ArrowArrayStream{});
  take_stream_from(capsule, stream.get());
  return new Input{.stream = std::move(stream)};
}

Input* input_from_buffers(const std::vector<GivenColumn>& columns, std::int64_t rows) {
  auto input = std::make_unique<Input>();
  input->stream = BorrowedTable::stream_of(std::make_unique<BorrowedTable>(columns, rows, *input));
  return input.release();
}

Rows& unread_rows(Result& result) {
  if (!result.rows) throw Error(ErrorCode::misuse, "the rows have been read already");
  return *result.rows;
}

OwnedStream stream_of(Result& result, ArrowOutput output) {
  output.has_distances = result.has_distances;
  OwnedStream stream(new ArrowArrayStream{});
  export_rows(std::move(unread_rows(result)), stream.get(), output);
  result.rows.reset();
  return stream;
}

nb::capsule take_stream(Result& result, bool as_stored) {
  OwnedStream stream = stream_of(result, {.as_stored = as_stored, .before_batch = interrupt_check()});
  return nb::capsule(stream.release(), stream_capsule_name, [](void* pointer) noexcept {
    ReleaseStream()(static_cast<ArrowArrayStream*>(pointer));
  });
}

std::vector<ArrowField> flat_fields(Result& result, bool as_stored) {
  return arrow_fields(unread_rows(result), {as_stored, true, result.has_distances});
}

/// Names, and the formats of flat batches.
nb::list fields_of(Result& result, bool as_stored) {
  nb::list fields;
  for (const ArrowField& field : flat_fields(result, as_stored))
    fields.append(nb::make_tuple(field.name, field.format));
  return fields;
}

struct FlatBatches {
  std::vector<ArrowField> fields;
  OwnedStream stream;
};
using SharedBatches = Exclusive<FlatBatches>;

nb::list buffers_of(const ArrowArray& array, const ArrowField& field) {
  const auto rows = static_cast<std::size_t>(array.length);
  const std::size_t bitmap_bytes = (rows + 7) / 8;
  const bool has_offsets = array.n_buffers == 3;
  nb::list buffers;
  buffers.append(array.null_count == 0 ? nb::bytes("") : nb::bytes(array.buffers[0], bitmap_bytes));
  buffers.append(nb::bytes(array.buffers[1], field.width_bytes == 0
                                                 ? bitmap_bytes
                                                 : field.width_bytes * (rows + (has_offsets ? 1 : 0))));
  if (has_offsets)
    buffers.append(nb::bytes(array.buffers[2], static_cast<const std::int64_t*>(array.buffers[1])[rows]));
  return buffers;
}

/// The number of rows, and each column's buffers.
nb::object next_buffers(SharedBatches& shared) {
  ArrowArray batch{};
  const auto* fields = shared.use([&](FlatBatches& batches) {
    if (batches.stream->get_next(batches.stream.get(), &batch) != 0) rethrow_failure(*batches.stream);
    return &batches.fields;
  });
  if (batch.release == nullptr) return nb::none();
  const std::unique_ptr<ArrowArray, void (*)(ArrowArray*)> owner(&batch, batch.release);
  nb::list columns;
  for (std::size_t column = 0; column < fields->size(); ++column)
    columns.append(buffers_of(*batch.children[column], (*fields)[column]));
  return nb::make_tuple(batch.length, columns);
}

}  // namespace

void take_stream_from(nb::handle capsule, ArrowArrayStream* out) {
  auto* stream = static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), stream_capsule_name));
  if (stream == nullptr) throw nb::python_error();
  *out = *stream;
  stream->release = nullptr;
}

void bind_streams(nb::module_& module) {
  nb::class_<Input>(module, "Input")
      .def_static("from_files",
                  [](std::vector<std::filesystem::path> files) { return new Input{std::move(files)}; })
      .def_static("from_stream", input_from_stream)
      .def_static("from_buffers", input_from_buffers);
  nb::class_<SharedBatches>(module, "Batches").def("next", next_buffers);
  nb::class_<Result>(module, "Result")
      .def("fields", fields_of)
      .def("take_stream", take_stream)
      .def("take_batches", [](Result& result, bool as_stored) {
        return new SharedBatches({flat_fields(result, as_stored), stream_of(result, {as_stored, true})});
      });
}

}  // namespace rangefold::python
