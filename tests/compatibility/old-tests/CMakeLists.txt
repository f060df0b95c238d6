# Builds the engine and design tests of 0.1 against an installation. OLD holds that release without
# its engine/ and design/.
cmake_minimum_required(VERSION 3.22)
project(OldTests LANGUAGES CXX)

find_package(Aliquot 0.1 REQUIRED COMPONENTS design)
find_package(GTest REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
enable_testing()

file(GLOB file_readers ${OLD}/app/files/*.cpp)  # Some of the tests read MIDI and sound files.
list(FILTER file_readers EXCLUDE REGEX recorder)
file(GLOB helpers ${OLD}/tests/support/*.cpp)
add_library(support STATIC ${file_readers} ${helpers})
target_include_directories(support PUBLIC ${OLD})
target_compile_definitions(support PUBLIC ALIQUOT_SOURCE_DIR="${OLD}"
  ALIQUOT_PROGRAM="${CMAKE_PREFIX_PATH}/bin/aliquot")
target_compile_options(support PUBLIC -O1)
target_link_libraries(support PUBLIC Aliquot::engine Aliquot::design GTest::gmock GTest::gtest_main PkgConfig::SNDFILE)

# As in a build tree, the programs find presets beside themselves.
file(CREATE_LINK ${OLD}/presets ${PROJECT_BINARY_DIR}/presets SYMBOLIC)

file(GLOB folders ${OLD}/tests/engine/* ${OLD}/tests/design/*)
foreach(folder IN LISTS folders)
  file(GLOB sources ${folder}/*.cpp)
  cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${OLD}/tests)
  string(MAKE_C_IDENTIFIER ${folder} name)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE support)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1 --gtest_filter=${FILTER})
endforeach()
