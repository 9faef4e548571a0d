# What `cmake --install` gives: the libraries, the headers, the command, the manual and the CMake package.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

get_property(layers GLOBAL PROPERTY RANGEFOLD_LAYERS)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rangefold)

install(TARGETS rangefold EXPORT rangefold INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS ${layers} EXPORT rangefold ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/rangefold)
install(DIRECTORY include/rangefold TYPE INCLUDE)
install(DIRECTORY docs/ TYPE DOC)
if(TARGET rangefold_cli)
  install(TARGETS rangefold_cli)
endif()
if(TARGET rangefold_c)
  include(${CMAKE_CURRENT_LIST_DIR}/c_api.cmake)
endif()
if(TARGET rangefold_arrow_files)
  set_target_properties(rangefold_arrow_files PROPERTIES INSTALL_RPATH $ORIGIN)
  install(TARGETS rangefold_arrow_files LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/rangefold)
  # Those of a wheel lie in the build folder, and so go along, with their licence.
  get_target_property(arrow_libraries rangefold_arrow_files RANGEFOLD_WHEEL_LIBRARIES)
  if(arrow_libraries)
    file(GLOB_RECURSE arrow_notices ${RANGEFOLD_PYARROW}-*.dist-info/*LICENSE* ${RANGEFOLD_PYARROW}-*.dist-info/*NOTICE*)
    install(FILES ${arrow_libraries} DESTINATION ${CMAKE_INSTALL_LIBDIR}/rangefold)
    install(FILES ${arrow_notices} DESTINATION ${CMAKE_INSTALL_DOCDIR}/apache-arrow)
  endif()
endif()

install(EXPORT rangefold NAMESPACE rangefold:: FILE rangefold-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(rangefold-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/rangefold-config.cmake ${CMAKE_CURRENT_LIST_DIR}/lmdb_version.cmake
              ${PROJECT_BINARY_DIR}/rangefold-config-version.cmake
        DESTINATION ${package_folder})

# A build has one CPack configuration, which belongs to the top project.
if(PROJECT_IS_TOP_LEVEL)
  include(${CMAKE_CURRENT_LIST_DIR}/debian.cmake)
endif()
