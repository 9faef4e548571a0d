#include "import/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "import/archive/folder.hpp"
#include "import/archive/zip.hpp"
#include "import/arrow/arrow_input.hpp"
#include "import/bytes/decompress.hpp"
#include "import/bytes/signatures.hpp"
#include "import/lines/line_input.hpp"
#include "import/workbook/workbook_input.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

Inputs::Inputs(const Data& data, const Context& context) : context_(context) {
  if (data.files.empty() == (data.stream == nullptr)) {
    throw Error(ErrorCode::invalid_argument, data.files.empty()
                                                 ? "name a file to read, or - for standard input"
                                                 : "give files or a stream, and not both");
  }
  if (data.stream != nullptr) add(arrow_stream_input(*data.stream, context), {});
  for (const std::filesystem::path& path : data.files) {
    std::error_code ignored;
    if (path != "-" && is_directory(path, ignored)) {
      add_folder(path);
    } else {
      pending_.push_back(entry_of(path));
      pending_.back().given = path;
    }
  }
}

Inputs::Inputs(std::unique_ptr<Input> only, const Context& context) : context_(context) {
  add(std::move(only), {});
}

Inputs::Entry Inputs::entry_of(const std::filesystem::path& path) {
  InputFile& file = files_.emplace_back(path, context_);
  has_pipe_ |= file.is_pipe();
  size_bytes_ += file.size_bytes();
  return {&file, {}, std::make_shared<Allowance>(file)};
}

void Inputs::add_folder(const std::filesystem::path& folder) {
  const std::size_t entries_before = pending_.size();
  std::vector<std::filesystem::path> files = files_below(folder);
  std::ranges::sort(files);
  for (const std::filesystem::path& relative : files) {
    std::error_code ignored;
    if (is_named_as_no_table(relative) || file_size(folder / relative, ignored) == 0) {
      passed_over_.push_back((folder / relative).native());
      continue;
    }
    Entry& entry = pending_.emplace_back(entry_of(folder / relative));
    // One partition may be named by itself, as in `sales/year=2021`.
    add_constants(folder / "file", true, entry.constants);
    add_constants(relative, false, entry.constants);
  }
  if (pending_.size() == entries_before)
    throw Error(ErrorCode::bad_input,
                fmt::format("{} is a folder with no table in it", display_name(folder)));
}

Input* Inputs::at(std::size_t number) {
  while (number >= inputs_.size() && !pending_.empty()) {
    Entry entry = std::move(pending_.front());
    pending_.pop_front();
    const std::string name = entry.file->name();
    try {
      look_into(std::move(entry));
    } catch (const Error& error) {
      rethrow_at(error, name);
    }
  }
  return number < inputs_.size() ? inputs_[number].get() : nullptr;
}

void Inputs::look_into(Entry entry) {
  InputFile& file = *entry.file;
  const Container container =
      container_of(decompressed(Buffer(file.read()), max_window_bytes(context_)).head());
  if (container == Container::zip) return open_zip(entry);
  if (container == Container::text) return add(line_input(file, context_), std::move(entry.constants));

  // Partitions of Parquet are often named by a pattern, and not by their folder.
  if (container == Container::parquet) add_constants(entry.given, true, entry.constants);
  const ArrowFile::Format format = container == Container::parquet      ? ArrowFile::Format::parquet
                                   : container == Container::arrow_file ? ArrowFile::Format::ipc_file
                                                                        : ArrowFile::Format::ipc_stream;
  add(arrow_file_input(file, format, *entry.allowance, context_), std::move(entry.constants));
}

void Inputs::open_zip(const Entry& entry) {
  if (entry.archives_around == max_layers) {
    throw Error(ErrorCode::bad_input,
                fmt::format("archives lie within each other past the limit of {}", max_layers));
  }
  if (!scratch_) scratch_ = std::make_shared<storage::File>(storage::File::nameless(context_.spill_folder));
  const SeekableFile zip(*entry.file, *entry.allowance, context_);
  if (is_workbook(list_zip(zip.path(), *entry.allowance))) {
    std::vector<Member> parts = unpack_zip(zip.path(), is_needed_part, scratch_, *entry.allowance, context_);
    return add(workbook_input(*entry.file, std::move(parts), context_), entry.constants);
  }

  const auto is_shown = [](const std::string& path) { return !is_hidden(path); };
  std::vector<Member> members = unpack_zip(zip.path(), is_shown, scratch_, *entry.allowance, context_);
  std::ranges::sort(members, {}, [](const Member& member) { return std::filesystem::path(member.path); });
  std::vector<Entry> inner;
  for (Member& member : members) {
    const std::string name = entry.file->name() + '/' + printable(member.path);
    if (is_named_as_no_table(member.path) || member.bytes.size_bytes == 0) {
      passed_over_.push_back(name);
      continue;
    }
    inner.push_back({&files_.emplace_back(std::move(member.bytes), name, context_), entry.constants,
                     entry.allowance, entry.archives_around + 1});
    add_constants(member.path, false, inner.back().constants);
  }
  if (inner.empty()) throw Error(ErrorCode::bad_input, "it is an archive with no table in it");
  pending_.insert(pending_.begin(), inner.begin(), inner.end());
}

void Inputs::add(std::unique_ptr<Input> input, std::vector<Constant> constants) {
  input->constants = std::move(constants);
  inputs_.push_back(std::move(input));
}

}  // namespace rangefold::import
