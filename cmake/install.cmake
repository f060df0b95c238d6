# `cmake --install` and the Debian packages. The component `program` is for players, `plugins` for
# their hosts, and `dev` for programmers.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The program finds this folder relative to itself, so an installation can be moved.
set(data_folder share/aliquot)
set(preset_folder ${data_folder}/presets)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
install(TARGETS aliquot DESTINATION bin)
install(DIRECTORY presets DESTINATION ${data_folder} FILES_MATCHING PATTERN *.yaml)
install(DIRECTORY assets/demos DESTINATION ${data_folder}/assets FILES_MATCHING PATTERN *.mid)
install(FILES assets/aliquot.desktop DESTINATION share/applications)
install(FILES assets/aliquot.service DESTINATION share/systemd/user)
install(FILES assets/aliquot.svg DESTINATION share/icons/hicolor/scalable/apps)
install(DIRECTORY docs DESTINATION share/doc/aliquot)
install(FILES README.md DESTINATION share/doc/aliquot OPTIONAL)
install(FILES LICENSE DESTINATION share/doc/aliquot RENAME copyright OPTIONAL)

configure_file(assets/aliquot.1.in aliquot.1 @ONLY)
file(ARCHIVE_CREATE OUTPUT ${PROJECT_BINARY_DIR}/aliquot.1.gz PATHS ${PROJECT_BINARY_DIR}/aliquot.1
  FORMAT raw COMPRESSION GZip)
install(FILES ${PROJECT_BINARY_DIR}/aliquot.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

if(TARGET aliquot_plugins)
  set(bundle ${PROJECT_BINARY_DIR}/plugins/Aliquot)
  install(TARGETS aliquot_lv2 DESTINATION lib/lv2/Aliquot.lv2 COMPONENT plugins)
  install(DIRECTORY ${bundle}.lv2 DESTINATION lib/lv2 COMPONENT plugins FILES_MATCHING PATTERN *.ttl)
  install(TARGETS aliquot_clap DESTINATION lib/clap COMPONENT plugins)
  install(TARGETS aliquot_vst3 DESTINATION lib/vst3/Aliquot.vst3/Contents/${CMAKE_SYSTEM_PROCESSOR}-linux
    COMPONENT plugins)
  install(FILES LICENSE DESTINATION share/doc/aliquot-plugins RENAME copyright COMPONENT plugins OPTIONAL)
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME dev)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Aliquot)
set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/aliquot)
foreach(title Engine Design)
  string(TOLOWER ${title} layer)
  set_target_properties(aliquot_${layer} PROPERTIES EXPORT_NAME ${layer})
  install(TARGETS aliquot_${layer} EXPORT Aliquot${title} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} ${header_folder})
  install(EXPORT Aliquot${title} NAMESPACE Aliquot:: DESTINATION ${package_folder})
endforeach()
install(DIRECTORY design/api/aliquot/ DESTINATION ${header_folder})
install(CODE "
  set(source_folder [[${PROJECT_SOURCE_DIR}]])
  set(output_folder [[${PROJECT_BINARY_DIR}/forwarders]])
  include([[${PROJECT_SOURCE_DIR}/cmake/forwarders.cmake]])")
install(DIRECTORY ${PROJECT_BINARY_DIR}/forwarders/ DESTINATION ${header_folder})
configure_package_config_file(cmake/AliquotConfig.cmake.in AliquotConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS preset_folder)
write_basic_package_version_file(AliquotConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/AliquotConfig.cmake ${PROJECT_BINARY_DIR}/AliquotConfigVersion.cmake
  DESTINATION ${package_folder})
install(DIRECTORY examples DESTINATION share/doc/aliquot-dev PATTERN build EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Aliquot project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME aliquot)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_DEPENDS "fonts-inter, fonts-dejavu-core")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SUGGESTS "fluidsynth, fluid-soundfont-gm")
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION
  "Plays from a MIDI keyboard, renders MIDI files, and calibrates its\nmodels from recordings of real instruments.")
set(CPACK_DEBIAN_PLUGINS_PACKAGE_NAME aliquot-plugins)
set(CPACK_DEBIAN_PLUGINS_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PLUGINS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PLUGINS_PACKAGE_DEPENDS "fonts-inter, fonts-dejavu-core")
set(CPACK_DEBIAN_PLUGINS_DESCRIPTION "The instrument as LV2, CLAP and VST3 plug-ins.")
set(CPACK_DEBIAN_DEV_PACKAGE_NAME aliquot-dev)
set(CPACK_DEBIAN_DEV_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS
  "aliquot (= ${PROJECT_VERSION}), libhwy-dev, libeigen3-dev, libfmt-dev, libyaml-cpp-dev, libpng-dev, libpugixml-dev")
set(CPACK_DEBIAN_DEV_DESCRIPTION "The engine and the preset compiler as a CMake package.")
include(CPack)
