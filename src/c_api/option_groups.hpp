#pragma once

/// The library's structs of options, from the options of a call.

#include "handles.hpp"
#include "option_list.hpp"
#include "rangefold/import.hpp"

namespace rangefold::c_api {

/// `usual` has what is not given.
[[nodiscard]] Asking asking_from(OptionList& options, Asking usual = {});
[[nodiscard]] InputOptions input_from(OptionList& options, const Zone& usual = {});
[[nodiscard]] Roles roles_from(OptionList& options);
[[nodiscard]] Layout layout_from(OptionList& options);
[[nodiscard]] Resources resources_from(OptionList& options);
[[nodiscard]] QueryOptions query_from(OptionList& options, const Schema& schema);
[[nodiscard]] GroupOptions grouping_from(OptionList& options);

}  // namespace rangefold::c_api
