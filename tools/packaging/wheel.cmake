# What a Python wheel holds beside the package's Python files: the compiled module, and the command.
install(TARGETS rangefold_python LIBRARY DESTINATION rangefold)
install(TARGETS rangefold_cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
