# What `pip install`, `cmake --install` and `cpack -G DEB` deliver.
if(SKBUILD) # The prefix is the Python package's folder. A wheel can hold no links.
  install(TARGETS coppice DESTINATION bin)
  install(PROGRAMS $<TARGET_FILE:library> DESTINATION lib RENAME libcoppice.so)
  install(DIRECTORY include/coppice DESTINATION include)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS coppice)
install(TARGETS library EXPORT coppice INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/coppice TYPE INCLUDE)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/coppice)
install(PROGRAMS cluster/serve.sh cluster/solve.sh
  DESTINATION ${CMAKE_INSTALL_DATADIR}/coppice/cluster)
install(FILES cluster/coppice.service cluster/hostfile.example cluster/modulefile
  DESTINATION ${CMAKE_INSTALL_DATADIR}/coppice/cluster)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/coppice)
install(EXPORT coppice NAMESPACE coppice:: FILE coppice-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(coppice-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/coppice-config-version.cmake DESTINATION ${package_folder})

# Its paths are relative to itself, so that the prefix can be chosen as late as the installation.
file(RELATIVE_PATH includes_from_libraries
  ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT coppice.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${libdir}/@includes_from_libraries@

Name: coppice
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Libs: -L${libdir} -lcoppice
Cflags: -I${includedir}
]])
install(FILES ${PROJECT_BINARY_DIR}/coppice.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(OUTPUT coppice.1 coppice.bash DEPENDS coppice
  COMMAND coppice help man > coppice.1
  COMMAND coppice help bash > coppice.bash)
add_custom_target(manual ALL DEPENDS coppice.1 coppice.bash)
install(FILES ${PROJECT_BINARY_DIR}/coppice.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/coppice.bash RENAME coppice
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Coppice" CACHE STRING "The package's Maintainer field")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "Solves MPS, LP, OPB and SMT-LIB input, on one process or under mpirun.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # which also has ldconfig run
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin) # libmpi is loaded at run time, unseen by shlibdeps
include(CPack)
