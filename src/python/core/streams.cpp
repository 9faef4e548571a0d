#include "core/streams.hpp"

#include <string_view>

#include "arrow/export.hpp"
#include "core/interpreter.hpp"

namespace rangefold::python {
namespace {

constexpr const char* stream_capsule_name = "arrow_array_stream";

/// Name, format, and the buffers in Arrow's order.
using GivenColumn = std::tuple<std::string, std::string, std::vector<std::optional<Vector<std::uint8_t>>>>;
using SharedBatches = Exclusive<arrow::Batches>;

Input* input_from_stream(nb::handle capsule) {
  auto* stream = static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), stream_capsule_name));
  if (stream == nullptr) throw nb::python_error();
  return new Input{{}, without_gil([&] { return arrow::source_of(*stream); })};
}

Input* input_from_buffers(const std::vector<GivenColumn>& columns, std::int64_t rows) {
  auto input = std::make_unique<Input>();
  std::vector<arrow::Field> fields;
  std::vector<arrow::BorrowedBuffers> borrowed;
  for (const auto& [name, format, buffers] : columns) {
    fields.push_back({name, format});
    arrow::BorrowedBuffers& pointers = borrowed.emplace_back();
    for (const auto& buffer : buffers) {
      pointers.push_back(buffer ? input->arrays.emplace_back(*buffer).data() : nullptr);
    }
  }
  input->source = arrow::source_of(std::move(fields), std::move(borrowed), rows);
  return input.release();
}

Rows& unread_rows(Result& result) {
  if (!result.rows) throw Error(ErrorCode::misuse, "the rows have been read already");
  return *result.rows;
}

arrow::Batches take_batches(Result& result, arrow::Typing typing) {
  arrow::Batches batches(std::move(unread_rows(result)), typing, result.has_distances);
  result.rows.reset();
  return batches;
}

nb::capsule take_stream(Result& result, bool as_stored) {
  auto stream = std::make_unique<ArrowArrayStream>();
  arrow::export_stream(take_batches(result, {as_stored}), interrupt_check(), *stream);
  return nb::capsule(stream.release(), stream_capsule_name, [](void* pointer) noexcept {
    const std::unique_ptr<ArrowArrayStream> unread(static_cast<ArrowArrayStream*>(pointer));
    if (unread->release != nullptr) unread->release(unread.get());
  });
}

/// Names, and the formats of flat batches.
nb::list fields_of(Result& result, bool as_stored) {
  nb::list fields;
  for (const auto& [name, type] :
       arrow::outputs_of(unread_rows(result), {as_stored, true}, result.has_distances)) {
    fields.append(nb::make_tuple(name, type.format));
  }
  return fields;
}

/// The number of rows, and each column's buffers.
nb::object next_buffers(SharedBatches& shared) {
  const auto batch = shared.use([](arrow::Batches& batches) { return batches.next(); });
  if (!batch) return nb::none();
  nb::list columns;
  for (const arrow::ArrayBuffers& array : batch->columns) {
    nb::list buffers;
    for (const std::string& buffer : array.buffers) buffers.append(nb::bytes(buffer.data(), buffer.size()));
    columns.append(buffers);
  }
  return nb::make_tuple(batch->rows, columns);
}

}  // namespace

void bind_streams(nb::module_& module) {
  nb::class_<Input>(module, "Input")
      .def_static("from_stream", input_from_stream)
      .def_static("from_buffers", input_from_buffers);
  nb::class_<SharedBatches>(module, "Batches").def("next", next_buffers);
  nb::class_<Result>(module, "Result")
      .def("fields", fields_of)
      .def("take_stream", take_stream)
      .def("take_batches", [](Result& result, bool as_stored) {
        return new SharedBatches(take_batches(result, {.as_stored = as_stored, .is_flat = true}));
      });
}

}  // namespace rangefold::python
