find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)

aliquot_layer(aliquot_design)
target_link_libraries(aliquot_design PUBLIC aliquot_engine Eigen3::Eigen fmt::fmt yaml-cpp Threads::Threads)
target_include_directories(aliquot_design INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/api>)

# The program looks for the shipped presets beside itself, wherever the build tree is.
if(NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/presets ${PROJECT_BINARY_DIR}/presets SYMBOLIC)
endif()
target_link_libraries(aliquot_design PRIVATE PNG::PNG pugixml::pugixml)
