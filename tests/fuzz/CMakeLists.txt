add_executable(aliquot_fuzz fuzz_targets.cpp)
target_link_libraries(aliquot_fuzz PRIVATE aliquot_media)
target_link_options(aliquot_fuzz PRIVATE -fsanitize=fuzzer)
