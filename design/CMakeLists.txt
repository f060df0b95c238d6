find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)

aliquot_layer(aliquot_design)
target_link_libraries(aliquot_design PUBLIC aliquot_engine Eigen3::Eigen fmt::fmt yaml-cpp Threads::Threads)
