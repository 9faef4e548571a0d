#pragma once

/// Why a row is bad, in words that both readings of the input use.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "import/surveyed_file.hpp"
#include "import/text/record.hpp"

namespace rangefold::import {

/// "column 'x': '4o4' `complaint`".
[[nodiscard]] std::string cell_fault(const Column& column, std::string_view cell, std::string_view complaint);
/// A cell that is not of the type; if there is none yet, neither a number nor a time.
[[nodiscard]] std::string unreadable_cell_fault(const Column& column, std::string_view cell,
                                                std::optional<Type> type);
/// Of a record that is malformed, or has an extra cell.
[[nodiscard]] std::string shape_fault(const SurveyedFile& file, const Record& record);

/// The file and line, and then the fault.
[[nodiscard]] std::string located(const SurveyedFile& file, std::uint64_t line, std::string_view fault);
/// Throws ErrorCode::bad_input, and says how to go on.
[[noreturn]] void refuse_row(const SurveyedFile& file, std::uint64_t line, std::string_view fault);

}  // namespace rangefold::import
