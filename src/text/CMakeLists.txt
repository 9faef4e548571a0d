find_package(FastFloat REQUIRED)
find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)

rangefold_layer(text USES PkgConfig::zstd ZLIB::ZLIB Iconv::Iconv)
target_link_libraries(rangefold_text PRIVATE $<BUILD_INTERFACE:FastFloat::fast_float>)
