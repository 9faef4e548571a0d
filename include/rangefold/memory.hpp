#pragma once

/// Range restriction in memory, for any structure that answers a decomposable question. Header-only.
///
/// The sources are two papers by George S. Lueker, cited throughout by their years:
///   1978  A Data Structure for Orthogonal Range Queries
///   1979  A Transformation for Adding Range Restriction Capability to Dynamic Data Structures for
///         Decomposable Searching Problems (UC Irvine, Technical Report 129)
///
/// To learn the algorithm, read memory/ in this order: contract, balance, node, query, build, fixup,
/// rotate, tree. docs/in-memory.md is the manual. Include this header alone: the names of those files, like
/// all of namespace detail, may change.
///
/// As with the standard containers, each keeps copies of its records, and const members may run on many
/// threads at once, provided that those of the user's own structure may. An update needs the container to
/// itself.

#include "rangefold/memory/ecdf.hpp"
#include "rangefold/memory/logarithmic.hpp"
#include "rangefold/memory/maxima.hpp"
#include "rangefold/memory/range_restricted.hpp"
#include "rangefold/memory/range_tree.hpp"
