find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(DEVICES REQUIRED IMPORTED_TARGET rtaudio rtmidi alsa jack)

aliquot_layer(aliquot_app)
target_link_libraries(aliquot_app PUBLIC aliquot_design CLI11::CLI11 PkgConfig::SNDFILE PkgConfig::DEVICES)

target_link_libraries(aliquot_app PRIVATE nlohmann_json::nlohmann_json)

add_executable(aliquot main.cpp)
target_link_libraries(aliquot PRIVATE aliquot_app)
aliquot_warnings(aliquot)
set_source_files_properties(cli/command.cpp PROPERTIES
  COMPILE_DEFINITIONS ALIQUOT_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O0)  # Slow to optimise, and run once.
set_source_files_properties(cli/fit_findings.cpp PROPERTIES COMPILE_OPTIONS -O0)
