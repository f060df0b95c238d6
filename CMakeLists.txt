cmake_minimum_required(VERSION 3.22)
project(Aliquot VERSION 0.1.0 DESCRIPTION "A physics-based piano and guitar" LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(ALIQUOT_BUILD_TESTS "Build the tests" ON)
option(ALIQUOT_WARNINGS_AS_ERRORS "Fail on compiler warnings in the source" OFF)
option(ALIQUOT_FUZZ "Build the fuzzer, and everything with sanitizers (needs Clang)" OFF)

if(ALIQUOT_FUZZ)
  add_compile_options(-g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/layer.cmake)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_subdirectory(engine)
add_subdirectory(design)
add_subdirectory(app)
<<<<<<< Updated upstream
include(cmake/install.cmake)
=======
if(ALIQUOT_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
>>>>>>> Stashed changes
if(ALIQUOT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
