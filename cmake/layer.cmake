# Strict warnings, for the product's source only.
function(aliquot_warnings target)
  # GCC 12 sees an overlap in "text" + std::string that is not there, and takes a file of a unity build for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-subobject-linkage>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor
    -Woverloaded-virtual -Wfloat-conversion $<$<BOOL:${ALIQUOT_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# Compiles each folder of a target as one unit, since most of a file's time goes on the standard library's headers.
# A folder's private names must therefore differ. Highway's kernels include their own file again, and stay apart.
function(aliquot_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ALIQUOT_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} is_kernel REGEX "hwy/foreach_target.h" LIMIT_COUNT 1)
    if(NOT is_kernel)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
      string(MAKE_C_IDENTIFIER ${folder} group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# A static library of every source under the given folders, or under the calling one, except main.cpp.
function(aliquot_layer target)
  set(folders ${ARGN})
  if(NOT folders)
    set(folders ${CMAKE_CURRENT_SOURCE_DIR})
  endif()
  list(TRANSFORM folders APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folders})
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${target} STATIC ${sources})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Nothing reads errno after maths, and setting it keeps sqrt out of vector loops. Nothing replaces our functions
  # at load time, so they may be inlined.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
  aliquot_warnings(${target})
  aliquot_unity(${target})
endfunction()
