cmake_minimum_required(VERSION 3.22)
project(rangefold VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Exact box counts, sums and listings over tables larger than RAM")

option(RANGEFOLD_COMMAND "Build the rangefold command" ${PROJECT_IS_TOP_LEVEL})
option(RANGEFOLD_INSTALL "Add the install rules and CPack" ${PROJECT_IS_TOP_LEVEL})
option(RANGEFOLD_PYTHON "Build the Python package (needs nanobind)" OFF)
option(RANGEFOLD_TESTS "Build the tests" OFF)
option(RANGEFOLD_BENCH "Build the benchmark and its peers" OFF)
option(RANGEFOLD_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(RANGEFOLD_WERROR "Treat warnings as errors" OFF)
set(RANGEFOLD_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)  # Most of a file's time goes into the standard headers.
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Compensated sums rely on each operation being rounded on its own, hence no contraction.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off
                    -fno-semantic-interposition $<$<BOOL:${RANGEFOLD_WERROR}>:-Werror>)
if(RANGEFOLD_SANITIZE)
  add_compile_options(-fsanitize=${RANGEFOLD_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RANGEFOLD_SANITIZE})
endif()
if(RANGEFOLD_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_compile_definitions(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(lmdb REQUIRED IMPORTED_TARGET lmdb)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy-contrib libhwy)

# What users link. Each layer adds itself.
add_library(rangefold INTERFACE)
add_library(rangefold::rangefold ALIAS rangefold)
target_include_directories(rangefold INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(rangefold INTERFACE cxx_std_20)

# rangefold_layer(NAME [USES targets...]): the sources in and below the current folder as the library rangefold_NAME.
# One library a layer, so that the linker refuses a call that points upwards.
function(rangefold_layer name)
  cmake_parse_arguments(LAYER "" "" "USES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(rangefold_${name} STATIC ${sources})
  target_include_directories(rangefold_${name} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include;${PROJECT_SOURCE_DIR}/src;${PROJECT_SOURCE_DIR}>")
  target_link_libraries(rangefold_${name} PUBLIC fmt::fmt ${LAYER_USES})
  target_link_libraries(rangefold INTERFACE $<LINK_ONLY:rangefold_${name}>)
  set_property(GLOBAL APPEND PROPERTY RANGEFOLD_LAYERS rangefold_${name})
endfunction()

# Adds every folder below the current one that has a CMakeLists.txt.
function(rangefold_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()

add_subdirectory(storage)
add_subdirectory(src)
add_subdirectory(tools)
if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  include(tools/packaging/wheel.cmake)
elseif(RANGEFOLD_INSTALL)
  include(tools/packaging/install.cmake)
endif()
if(RANGEFOLD_TESTS OR RANGEFOLD_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
