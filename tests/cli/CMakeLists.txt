if(NOT RANGEFOLD_TESTS OR NOT RANGEFOLD_COMMAND)
  return()
endif()

find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)

rangefold_test(cli USES rangefold_cli_output nlohmann_json::nlohmann_json PNG::PNG)
add_dependencies(cli_test rangefold_cli)
target_compile_definitions(cli_test PRIVATE RANGEFOLD_COMMAND_FOLDER="$<TARGET_FILE_DIR:rangefold_cli>")
