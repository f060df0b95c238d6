# Against an installed Aliquot:
#   cmake -S . -B build && cmake --build build && build/chord | aplay -f FLOAT_LE -c 2 -r 48000
cmake_minimum_required(VERSION 3.22)
project(Chord LANGUAGES CXX)

# Aliquot::engine makes the sound and needs only Highway. Aliquot::design compiles presets for it.
find_package(Aliquot 0.1 REQUIRED COMPONENTS design)

add_executable(chord chord.cpp)
target_link_libraries(chord PRIVATE Aliquot::engine Aliquot::design)
target_compile_definitions(chord PRIVATE PRESET_FOLDER="${Aliquot_PRESET_DIR}")
