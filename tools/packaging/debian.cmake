# `cpack` in the build folder makes one .deb of all that is installed.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rangefold project")
set(CPACK_PACKAGE_DESCRIPTION "The rangefold command, and the C++ library with its CMake package.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
# The command's shared libraries are found by dpkg-shlibdeps. Only a program that links the library needs more.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libarchive-dev, libbz2-dev, libcctz-dev, libexpat1-dev, libfmt-dev, libhwy-dev, liblmdb-dev, liblzma-dev, \
libutf8proc-dev, libxxhash-dev, libzstd-dev, pkgconf, tzdata, zlib1g-dev")
# Arrow's libraries are large, and gzip is slow on them.
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
include(CPack)
