# Strict warnings, for the product's source only.
function(aliquot_warnings target)
  # GCC 12 sees an overlap in "text" + std::string that is not there.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
    -Woverloaded-virtual -Wfloat-conversion $<$<BOOL:${ALIQUOT_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# A layer is a static library of every source under the calling folder, except main.cpp.
function(aliquot_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Nothing reads errno after maths, and setting it keeps sqrt out of vector loops.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math)
  aliquot_warnings(${target})
endfunction()
