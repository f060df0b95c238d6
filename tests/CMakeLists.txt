find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)

# One test program for each folder under a layer, so that a change relinks little.
file(GLOB suites CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  engine/* design/* app/*)
add_library(aliquot_test_support STATIC ${support_sources})
target_link_libraries(aliquot_test_support PUBLIC aliquot_app GTest::gtest GTest::gmock)
target_compile_options(aliquot_test_support PUBLIC -O1)
target_compile_definitions(aliquot_test_support PUBLIC
  ALIQUOT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" ALIQUOT_PROGRAM="$<TARGET_FILE:aliquot>")

set(test_properties TIMEOUT 300)
if(ALIQUOT_SANITIZE MATCHES thread)
  set(test_properties TIMEOUT 1800 ENVIRONMENT TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/races.supp)
elseif(ALIQUOT_SANITIZE)
  target_sources(aliquot PRIVATE support/sanitized/keep_libraries.cpp)
  set(test_properties TIMEOUT 1800
    ENVIRONMENT LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.supp:print_suppressions=0)
endif()

foreach(suite IN LISTS suites)
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp)
  if(sources)
    string(REPLACE "/" "_" name "test_${suite}")
    add_executable(${name} ${sources})
    target_link_libraries(${name} PRIVATE aliquot_test_support GTest::gtest_main)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_dependencies(${name} aliquot)
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES ${test_properties})
  endif()
endforeach()

find_package(X11 REQUIRED)
target_link_libraries(test_app_panel PRIVATE X11::X11)
