#pragma once

/// Why a row is bad, in words that both readings of the input use. All are marked messages.

#include <cstdint>
#include <string>
#include <string_view>

#include "import/converter.hpp"

namespace rangefold::import {

/// A cell that is not of the type.
[[nodiscard]] std::string unreadable_cell_fault(const TablePlan& plan, std::size_t number,
                                                std::string_view cell, Type type);

/// Of a row that is malformed, or has an extra cell.
[[nodiscard]] std::string shape_fault(const SurveyedInput& input, const Batch& batch, std::size_t row);

/// Of a row that a converter has not kept.
[[nodiscard]] std::string fault_of(const SurveyedInput& input, const TablePlan& plan,
                                   const Converter& converter, const Batch& batch, std::size_t row,
                                   Converted::Failure failure);

/// Throws ErrorCode::bad_input, with the place, the fault and `advice` in brackets; by default, how to go on.
[[noreturn]] void refuse_row(const SurveyedInput& input, std::uint64_t line, std::string_view fault,
                             std::string advice = {});

}  // namespace rangefold::import
