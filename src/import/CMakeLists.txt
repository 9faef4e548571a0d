find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)

rangefold_layer(import USES rangefold_index PkgConfig::zstd ZLIB::ZLIB Iconv::Iconv)
