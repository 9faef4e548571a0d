find_package(BZip2 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)

# The shared libarchive brings libxml2 and ICU along, which slow every start and would fill a wheel. A target with
# the property RANGEFOLD_LEAN takes the zip reader alone from the static one, where that can be linked.
find_library(archive_ARCHIVE libarchive.a HINTS ${archive_LIBRARY_DIRS})
find_library(nettle_LIBRARY nettle)
set(lean_archive ${archive_ARCHIVE} ${nettle_LIBRARY})
if(archive_ARCHIVE AND nettle_LIBRARY)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_INCLUDES ${archive_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_LINK_OPTIONS -shared LINKER:-z,defs,--exclude-libs,ALL)
  set(CMAKE_REQUIRED_LIBRARIES ${lean_archive} ${zstd_LINK_LIBRARIES} BZip2::BZip2 LibLZMA::LibLZMA ZLIB::ZLIB)
  check_cxx_source_compiles("#include <archive.h>
    int main() { return archive_read_support_format_zip_seekable(archive_read_new()); }" RANGEFOLD_HAS_LEAN_ARCHIVE)
endif()
set(archive PkgConfig::archive)
if(RANGEFOLD_HAS_LEAN_ARCHIVE)
  set(is_lean $<BOOL:$<TARGET_PROPERTY:RANGEFOLD_LEAN>>)
  set(archive $<BUILD_INTERFACE:$<${is_lean}:${archive_ARCHIVE}>> $<BUILD_INTERFACE:$<${is_lean}:${nettle_LIBRARY}>>
              $<$<NOT:${is_lean}>:PkgConfig::archive>)
endif()

rangefold_layer(import USES rangefold_arrow rangefold_offline ${archive} PkgConfig::zstd BZip2::BZip2 EXPAT::EXPAT
                            Iconv::Iconv LibLZMA::LibLZMA ZLIB::ZLIB ${CMAKE_DL_LIBS})
