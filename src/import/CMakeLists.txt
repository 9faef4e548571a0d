find_package(BZip2 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)

rangefold_layer(import USES rangefold_arrow rangefold_offline PkgConfig::archive PkgConfig::zstd BZip2::BZip2 EXPAT::EXPAT
                            Iconv::Iconv LibLZMA::LibLZMA ZLIB::ZLIB ${CMAKE_DL_LIBS})
