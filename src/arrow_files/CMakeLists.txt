# The module that reads Parquet and Arrow files, if Apache Arrow's library is to be had: from a pyarrow wheel,
# or else installed on its own.
set(RANGEFOLD_PYARROW "" CACHE PATH "The folder of a pyarrow whose Arrow library reads Parquet")
if(SKBUILD AND NOT RANGEFOLD_PYARROW)
  execute_process(COMMAND ${Python_EXECUTABLE} -c "import pyarrow; print(pyarrow.__path__[0], end='')"
                  OUTPUT_VARIABLE RANGEFOLD_PYARROW ERROR_QUIET)
endif()

file(GLOB arrow_libraries ${RANGEFOLD_PYARROW}/libarrow.so.[0-9]*00 ${RANGEFOLD_PYARROW}/libparquet.so.[0-9]*00)
if(NOT RANGEFOLD_PYARROW OR NOT arrow_libraries)
  set(arrow_libraries "")
  find_package(Parquet CONFIG QUIET)
  if(NOT Parquet_FOUND)
    message(STATUS "Without Apache Arrow, rangefold reads no Parquet: set RANGEFOLD_PYARROW, or use tools/build.sh")
    return()
  endif()
endif()

add_library(rangefold_arrow_files MODULE module.cpp)
set_target_properties(rangefold_arrow_files PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                      CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF RANGEFOLD_WHEEL_LIBRARIES "${arrow_libraries}")
# Our src/arrow must not stand in for Arrow's own folder of that name, so it is searched for quoted names alone.
target_include_directories(rangefold_arrow_files PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(rangefold_arrow_files PRIVATE -O1 -iquote${PROJECT_SOURCE_DIR}/src)
if(arrow_libraries)
  target_include_directories(rangefold_arrow_files SYSTEM PRIVATE ${RANGEFOLD_PYARROW}/include)
  target_link_libraries(rangefold_arrow_files PRIVATE ${arrow_libraries})
else()
  target_link_libraries(rangefold_arrow_files PRIVATE Parquet::parquet_shared)
  set_target_properties(rangefold_arrow_files PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()

# A program finds the module as it finds a shared library.
add_dependencies(rangefold rangefold_arrow_files)
target_link_options(rangefold INTERFACE
  "$<BUILD_INTERFACE:$<$<NOT:$<BOOL:$<TARGET_PROPERTY:INSTALL_RPATH>>>:LINKER:-rpath,${PROJECT_BINARY_DIR}>>")
