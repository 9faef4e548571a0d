# What a Python wheel holds beside the package's Python files: the compiled module, and the command.
install(TARGETS rangefold_python LIBRARY DESTINATION rangefold)
install(TARGETS rangefold_cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
if(TARGET rangefold_arrow_files)
  # Arrow's own libraries come with the extra `arrow`.
  set_target_properties(rangefold_arrow_files PROPERTIES INSTALL_RPATH $ORIGIN/../pyarrow)
  install(TARGETS rangefold_arrow_files LIBRARY DESTINATION rangefold)
endif()
