# The shared library, with its descriptions for pkg-config and CMake. Its header goes with the others.
install(TARGETS rangefold_c EXPORT rangefold_c INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT rangefold_c NAMESPACE rangefold:: FILE rangefold-c-targets.cmake DESTINATION ${package_folder})

# Paths are relative to the file, so that the installed folder can be moved.
file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${CMAKE_CURRENT_LIST_DIR}/rangefold.pc.in rangefold.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/rangefold.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
