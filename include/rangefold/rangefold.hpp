#pragma once

/// The index on disk. Start from Builder and Index::open. The in-memory structures are in memory.hpp.
///
/// Unless a comment says otherwise, an argument is borrowed only for the length of the call, a returned
/// reference lives as long as the object that gave it, and a failure is an Error. Namespace detail is no part
/// of the API. docs/cpp-api.md says what else may change from one version to the next.

#include "rangefold/builder.hpp"
#include "rangefold/error.hpp"
#include "rangefold/index.hpp"
