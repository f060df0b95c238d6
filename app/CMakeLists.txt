find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(DEVICES REQUIRED IMPORTED_TARGET rtaudio rtmidi alsa jack)
pkg_check_modules(PANEL REQUIRED IMPORTED_TARGET imgui glfw3 gl)

aliquot_layer(aliquot_app)
target_link_libraries(aliquot_app PUBLIC aliquot_design CLI11::CLI11 PkgConfig::SNDFILE PkgConfig::DEVICES
  PkgConfig::PANEL)

target_link_libraries(aliquot_app PRIVATE nlohmann_json::nlohmann_json)

add_executable(aliquot main.cpp)
target_link_libraries(aliquot PRIVATE aliquot_app)
aliquot_warnings(aliquot)
set_source_files_properties(cli/command.cpp PROPERTIES
  COMPILE_DEFINITIONS ALIQUOT_VERSION="${PROJECT_VERSION}" COMPILE_OPTIONS -O0)  # Slow to optimise, and run once.
set_source_files_properties(cli/fit_findings.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The panel's code only lays out a few frames a second, and is quicker to build like this.
file(GLOB_RECURSE panel_sources CONFIGURE_DEPENDS editor/*.cpp standalone/*.cpp)
set_source_files_properties(${panel_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
