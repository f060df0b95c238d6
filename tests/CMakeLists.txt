find_package(GTest REQUIRED)
include(GoogleTest)

function(aliquot_test_library name source)
  add_library(${name} STATIC support/${source})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

aliquot_test_library(test_files shared_files.cpp GTest::gtest GTest::gmock)
target_include_directories(test_files PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_options(test_files PUBLIC -O1)
target_compile_definitions(test_files PUBLIC ALIQUOT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
aliquot_test_library(test_performance performance.cpp test_files aliquot_design)
aliquot_test_library(test_sandbox sandbox.cpp test_files aliquot_design)
target_compile_definitions(test_sandbox PUBLIC ALIQUOT_PROGRAM="$<TARGET_FILE:aliquot>")
add_dependencies(test_sandbox aliquot)

set(test_properties TIMEOUT 300)
if(ALIQUOT_SANITIZE MATCHES thread)
  set(test_properties TIMEOUT 1800 ENVIRONMENT TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/races.supp)
elseif(ALIQUOT_SANITIZE)
  target_sources(aliquot PRIVATE support/sanitized/keep_libraries.cpp)
  set(test_properties TIMEOUT 1800
    ENVIRONMENT LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp:print_suppressions=0)
endif()

# One test program for each folder, linked only with what it tests.
function(aliquot_suite folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  string(REPLACE "/" "_" name "test_${folder}")
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_files ${ARGN} GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  aliquot_unity(${name})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES ${test_properties})
endfunction()

# The instruments' tests need presets compiled, and so the design layer.
aliquot_suite(engine/dsp aliquot_design)
aliquot_suite(engine/guitar aliquot_design)
aliquot_suite(engine/piano test_performance)
aliquot_suite(engine/soak aliquot_design)
aliquot_suite(engine/synth aliquot_engine)
aliquot_suite(engine/voicing test_performance)

aliquot_suite(design/api aliquot_design)
aliquot_suite(design/base aliquot_design)
aliquot_suite(design/calibration test_performance)
aliquot_suite(design/fit aliquot_design)
aliquot_suite(design/math aliquot_design)
aliquot_suite(design/preset aliquot_design)

add_test(NAME Ears COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/ears/ears_test.py)

find_package(X11 REQUIRED)
aliquot_suite(app/calibrate aliquot_media test_sandbox)
aliquot_suite(app/cli aliquot_media test_sandbox)
aliquot_suite(app/editor aliquot_editor)
aliquot_suite(app/fit aliquot_media test_sandbox)
aliquot_suite(app/live aliquot_devices test_sandbox)
aliquot_suite(app/media aliquot_media)
aliquot_suite(app/session aliquot_session)
aliquot_suite(app/standalone aliquot_standalone test_sandbox X11::X11)
set_source_files_properties(app/standalone/file_drop.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # Xlib's macros.
