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
    "libfmt-dev, libhwy-dev, liblmdb-dev, libxxhash-dev, libzstd-dev, pkgconf, zlib1g-dev")
include(CPack)
