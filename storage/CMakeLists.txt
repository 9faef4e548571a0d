# The page store: see store.hpp.
