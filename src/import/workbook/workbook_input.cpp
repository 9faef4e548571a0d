#include "import/workbook/workbook_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/names.hpp"
#include "import/lines/table_body.hpp"
#include "import/lines/trial.hpp"
#include "import/workbook/sheet_reader.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

class WorkbookInput : public Input {
 public:
  WorkbookInput(const InputFile& file, std::vector<Member> parts, const Context& context)
      : Input(file.name(), "row"),
        packed_bytes_(file.size_bytes()),
        parts_(std::move(parts)),
        context_(context) {}

  std::unique_ptr<Reader> open(Pass pass) override {
    try {
      auto book = std::make_unique<const Workbook>(parts_, context_.memory_bytes / 3);
      if (pass == Pass::survey) choose_sheet(*book);
      return std::make_unique<SheetTable>(*this, std::move(book));
    } catch (const Error& error) {
      rethrow_at(error, name());
    }
  }

 private:
  class SheetTable : public Reader {
   public:
    SheetTable(const WorkbookInput& input, std::unique_ptr<const Workbook> book)
        : input_(input),
          book_(std::move(book)),
          records_(*book_, book_->sheets[input.sheet_], input.context_.hints.skip_lines, input.packed_bytes_),
          dialect_(input.dialect_),
          body_(records_, dialect_, names_) {
      for (const std::string& name : names_) fields_.push_back({name});
    }

    [[nodiscard]] const std::vector<Field>& fields() const override { return fields_; }

    bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& /*is_wanted*/) override {
      input_.context_.advanced(0);
      try {
        return body_.fill(batch, max_rows, input_.context_);
      } catch (const Error& error) {
        rethrow_at(error, fmt::format("{}, after row {}", input_.name(), records_.line()));
      }
    }

    Traits traits() override {
      Traits traits{.has_literals = true, .held_bytes = book_->held_bytes()};
      if (input_.context_.options.sheet.empty() && book_->sheets.size() > 1) {
        const std::string sheet = excerpt(book_->sheets[input_.sheet_].name);
        traits.guesses.push_back("the sheet " + sheet);
        traits.column_hint = fmt::format("the sheet {} was read; {} names another", sheet, mention("sheet"));
      }
      body_.describe(traits, input_.context_.hints, [&](std::uint64_t line) { return input_.place(line); });
      return traits;
    }

   private:
    const WorkbookInput& input_;
    std::unique_ptr<const Workbook> book_;
    SheetReader records_;
    Dialect dialect_;
    std::vector<std::string> names_;
    TableBody body_;
    std::vector<Field> fields_;
  };

  [[nodiscard]] Trial try_sheet(const Workbook& book, std::size_t sheet) const {
    SheetReader records(book, book.sheets[sheet], context_.hints.skip_lines, packed_bytes_);
    const Trial trial = try_records(records, context_.hints);
    // A trial passes over a fault, and so must not take a damaged sheet for an empty one.
    if (Record record; trial.table_lines < 2) records.next(record);
    return trial;
  }

  /// Notes and a cover page are passed over: a table has rows below its first line, and several columns or
  /// numbers. One with a column that was asked for comes first, and a hidden one last.
  void choose_sheet(const Workbook& book) {
    const std::string& wanted = context_.options.sheet;
    std::vector<std::string_view> names;
    names.reserve(book.sheets.size());
    for (const Workbook::Sheet& sheet : book.sheets) names.emplace_back(sheet.name);
    const std::optional<std::size_t> named = wanted.empty() ? std::nullopt : cells::match_name(wanted, names);
    if (!wanted.empty() && !named)
      throw Error(ErrorCode::invalid_argument, name() + ": " + unknown_name_message("sheet", wanted, names));

    constexpr int best_rank = 8;
    int rank_so_far = 0;
    for (std::size_t sheet = 0; sheet < book.sheets.size() && rank_so_far < best_rank; ++sheet) {
      if (named && named != sheet) continue;
      const Trial trial = try_sheet(book, sheet);
      const bool has_numbers = trial.typed_share > 0;
      const bool is_table = trial.table_lines > 1 && (trial.dialect.delimiters.width > 1 || has_numbers);
      const bool has_names =
          trial.names_found != 0 ||
          (context_.hints.names.empty() && (has_numbers || context_.hints.typed_columns.empty()));
      const int rank =
          trial.table_lines == 0
              ? 0
              : 1 + (is_table ? 4 : 0) + (book.sheets[sheet].is_hidden ? 0 : 2) + (has_names ? 1 : 0);
      if (rank <= rank_so_far) continue;
      rank_so_far = rank;
      sheet_ = sheet;
      dialect_ = trial.dialect;
    }
    if (rank_so_far == 0)
      throw Error(ErrorCode::bad_input, named ? "the sheet is empty" : "the workbook is empty");
  }

  std::uint64_t packed_bytes_;
  std::vector<Member> parts_;
  const Context& context_;
  std::size_t sheet_ = 0;
  Dialect dialect_;
};

}  // namespace

bool is_workbook(std::span<const std::string> paths) {
  const auto has = [&](std::string_view path) { return std::ranges::count(paths, path) != 0; };
  if (has("xl/workbook.xml")) return true;
  const char* what = has("xl/workbook.bin")                  ? "a binary Excel workbook"
                     : has("mimetype") && has("content.xml") ? "an OpenDocument file"
                     : has("[Content_Types].xml")            ? "an Office document"
                                                             : nullptr;
  if (what == nullptr) return false;
  throw Error(ErrorCode::bad_input,
              fmt::format("this is {}, which cannot be read as a table; save it as .xlsx or CSV", what));
}

bool is_needed_part(const std::string& path) {
  return (path.ends_with(".xml") || path.ends_with(".rels")) && !path.starts_with("xl/pivotCache/") &&
         path != "xl/calcChain.xml";
}

std::unique_ptr<Input> workbook_input(const InputFile& file, std::vector<Member> parts,
                                      const Context& context) {
  return std::make_unique<WorkbookInput>(file, std::move(parts), context);
}

}  // namespace rangefold::import
