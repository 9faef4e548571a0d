rangefold_layer(storage USES Threads::Threads $<BUILD_INTERFACE:Boost::boost>
                PkgConfig::lmdb PkgConfig::zstd PkgConfig::xxhash)

# Some builds of xxHash for x86 can choose AVX2 or AVX-512 at stretch time.
include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::xxhash)
check_cxx_symbol_exists(XXH3_64bits_withSeed_dispatch xxh_x86dispatch.h RANGEFOLD_XXHASH_DISPATCH)
if(RANGEFOLD_XXHASH_DISPATCH)
  target_compile_definitions(rangefold_storage PRIVATE RANGEFOLD_XXHASH_DISPATCH)
endif()
