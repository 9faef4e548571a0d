# `cpack` in the build folder makes one .deb of all that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rangefold project")
set(CPACK_PACKAGE_DESCRIPTION "The rangefold command, the C library, and the C++ library with its CMake package.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
# The command's shared libraries are found by dpkg-shlibdeps. Only a program that links the C++ library needs more.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libarchive-dev, libbz2-dev, libcctz-dev, libexpat1-dev, libfmt-dev, libhwy-dev, liblmdb-dev, liblzma-dev, \
libutf8proc-dev, libxxhash-dev, libzstd-dev, pkgconf, tzdata, zlib1g-dev")
if(TARGET rangefold_c)
  # For the loader's cache, and for packages that depend on the library. CPack would list Arrow's private ones too.
  get_target_property(abi_version rangefold_c SOVERSION)
  file(WRITE ${PROJECT_BINARY_DIR}/debian/triggers "activate-noawait ldconfig\n")
  file(WRITE ${PROJECT_BINARY_DIR}/debian/shlibs "librangefold ${abi_version} rangefold (>= ${PROJECT_VERSION})\n")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/debian/triggers ${PROJECT_BINARY_DIR}/debian/shlibs)
endif()
# Arrow's libraries are large, and gzip is slow on them.
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
include(CPack)
