#pragma once

/// The index on disk. Start from Builder and Index::open. The in-memory structures are in memory.hpp.

#include "rangefold/builder.hpp"
#include "rangefold/error.hpp"
#include "rangefold/index.hpp"
