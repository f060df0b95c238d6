find_package(benchmark REQUIRED)

add_executable(aliquot_kernels kernels.cpp)
target_link_libraries(aliquot_kernels PRIVATE aliquot_design benchmark::benchmark)
