# Of DPF we use only its copies of the CLAP headers (MIT) and its own declarations of VST3 (ISC).
find_path(ALIQUOT_PLUGIN_HEADERS travesty/base.h PATHS /usr/share/dpf/distrho/src /usr/local/share/dpf/distrho/src)
find_path(ALIQUOT_LV2_HEADERS lv2/core/lv2.h)
find_package(X11)
if(NOT ALIQUOT_PLUGIN_HEADERS OR NOT ALIQUOT_LV2_HEADERS OR NOT X11_FOUND)
  message(WARNING "The plug-ins are left out. They need the packages dpf-source, lv2-dev and libx11-dev.")
  return()
endif()
pkg_check_modules(PLUGIN_GL REQUIRED IMPORTED_TARGET gl)

# After the system's folders, because DPF has older LV2 headers under the same names.
add_library(aliquot_plugin_headers INTERFACE)
target_include_directories(aliquot_plugin_headers SYSTEM INTERFACE ${ALIQUOT_LV2_HEADERS})
target_compile_options(aliquot_plugin_headers INTERFACE -idirafter${ALIQUOT_PLUGIN_HEADERS})

file(GLOB shipped CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/presets/*.yaml ${PROJECT_SOURCE_DIR}/assets/demos/*.mid)
foreach(file IN LISTS shipped)
  cmake_path(RELATIVE_PATH file BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE path)
  string(MD5 symbol ${path})
  string(APPEND embeddings "EMBED(aliquot_${symbol}, \"${file}\")\n")
  string(APPEND rows "      {\"${path}\", {aliquot_${symbol}, aliquot_${symbol}_end}},\n")
endforeach()
configure_file(core/embedded.cpp.in embedded.cpp @ONLY)
add_library(aliquot_embedded STATIC ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp PROPERTIES OBJECT_DEPENDS "${shipped}")
set_target_properties(aliquot_embedded PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(aliquot_embedded PRIVATE ${PROJECT_SOURCE_DIR})

aliquot_layer(aliquot_plugin core window)
target_link_libraries(aliquot_plugin PUBLIC aliquot_editor aliquot_embedded X11::X11 PkgConfig::PLUGIN_GL)
target_compile_options(aliquot_plugin PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(window/x11_window.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)  # Xlib's macros.

# One format's library at `path` under build/plugins, which exports only the remaining arguments.
function(aliquot_plugin_format format path)
  set(target aliquot_${format})
  file(GLOB sources CONFIGURE_DEPENDS ${format}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${target} MODULE ${sources})
  cmake_path(GET path PARENT_PATH folder)
  cmake_path(GET path FILENAME name)
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/${format}.exports)
  file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: ${ARGN}; local: *; };\n")
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX "" OUTPUT_NAME ${name} LINK_DEPENDS ${exports}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${folder})
  target_link_libraries(${target} PRIVATE aliquot_plugin aliquot_plugin_headers)
  target_compile_definitions(${target} PRIVATE ALIQUOT_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  # Every symbol is bound on loading, and not on the audio thread. OpenGL drivers do not survive being unloaded.
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports},-z,now,-z,nodelete)
  if(NOT ALIQUOT_SANITIZE AND NOT ALIQUOT_FUZZ)
    target_link_options(${target} PRIVATE LINKER:--no-undefined)
  endif()
  aliquot_warnings(${target})
  aliquot_unity(${target})
endfunction()

aliquot_plugin_format(lv2 Aliquot.lv2/aliquot.so lv2_descriptor lv2ui_descriptor)
aliquot_plugin_format(clap ./Aliquot.clap clap_entry)
aliquot_plugin_format(vst3 Aliquot.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux/Aliquot.so
  GetPluginFactory ModuleEntry ModuleExit)

add_executable(aliquot_describe_lv2 lv2/main.cpp)
target_link_libraries(aliquot_describe_lv2 PRIVATE aliquot_plugin)
target_compile_options(aliquot_describe_lv2 PRIVATE -O0)
set_target_properties(aliquot_describe_lv2 PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
aliquot_warnings(aliquot_describe_lv2)
set(lv2_bundle ${PROJECT_BINARY_DIR}/plugins/Aliquot.lv2)
set(descriptions ${lv2_bundle}/manifest.ttl ${lv2_bundle}/aliquot.ttl ${lv2_bundle}/presets.ttl)
add_custom_command(OUTPUT ${descriptions} DEPENDS aliquot_describe_lv2 ${shipped} VERBATIM
  COMMAND aliquot_describe_lv2 ${PROJECT_SOURCE_DIR}/presets ${lv2_bundle})

add_custom_target(aliquot_plugins ALL DEPENDS ${descriptions})
add_dependencies(aliquot_plugins aliquot_lv2 aliquot_clap aliquot_vst3)
