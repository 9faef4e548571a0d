# rangefold_lmdb_refusal(VARIABLE FOLDER...): why the LMDB whose header is in those folders, or else in the usual
# ones, will not do; empty if it will. rangefold checks LMDB's pages before LMDB reads them, and so knows their
# layout, which changed on the way to 1.0. Versions from 0.9.90 on are previews of that.
function(rangefold_lmdb_refusal variable)
  set(${variable} "" PARENT_SCOPE)
  find_file(rangefold_lmdb_header lmdb.h HINTS ${ARGN} NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_CACHE)
  if(NOT rangefold_lmdb_header)
    return()
  endif()
  file(STRINGS ${rangefold_lmdb_header} parts REGEX "^#define[ \t]+MDB_VERSION_(MAJOR|MINOR|PATCH)[ \t]")
  list(TRANSFORM parts REPLACE "[^0-9]" "")
  list(JOIN parts . version)
  if(version VERSION_LESS 0.9.24 OR version VERSION_GREATER_EQUAL 0.9.90)
    set(${variable} "rangefold needs LMDB 0.9, from 0.9.24 on, and ${rangefold_lmdb_header} is of ${version}. \
LMDB 1.0 has another file format. Install 0.9, and name the folder of its lmdb.pc in PKG_CONFIG_PATH." PARENT_SCOPE)
  endif()
endfunction()
