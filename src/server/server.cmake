# The server's two programs, which `coppice` finds beside itself or in libexec/coppice. Without
# their libraries, everything else still builds.
pkg_check_modules(SERVER QUIET IMPORTED_TARGET libmicrohttpd>=0.9.74 sqlite3 libcurl gnutls)
if(NOT SERVER_FOUND)
  message(STATUS "No server: it needs libmicrohttpd, SQLite, libcurl and GnuTLS")
  return()
endif()

set(folder ${CMAKE_CURRENT_LIST_DIR})
file(GLOB SERVER_COMMON_SOURCES CONFIGURE_DEPENDS ${folder}/common/*.c)
file(GLOB SERVER_SOURCES CONFIGURE_DEPENDS
  ${folder}/*.c ${folder}/client/*.c ${folder}/http/*.c ${folder}/ranks/*.c ${folder}/store/*.c)
file(GLOB JOB_SOURCES CONFIGURE_DEPENDS ${folder}/job/*.c)
file(GLOB WEB_FILES CONFIGURE_DEPENDS ${folder}/web/*)

add_library(server_common OBJECT ${SERVER_COMMON_SOURCES})
target_link_libraries(server_common PRIVATE headers)

add_executable(coppice-server ${SERVER_SOURCES})
target_link_libraries(coppice-server PRIVATE server_common solver PkgConfig::SERVER)
set_source_files_properties(${folder}/http/pages.c PROPERTIES OBJECT_DEPENDS "${WEB_FILES}"
  COMPILE_DEFINITIONS COPPICE_WEB_FOLDER="${folder}/web")

# It is started for every job, so it is linked like `coppice`, to start fast.
add_executable(coppice-job ${JOB_SOURCES} $<TARGET_OBJECTS:solver>)
set_target_properties(coppice-job PROPERTIES LINKER_LANGUAGE CXX)
target_link_libraries(coppice-job PRIVATE
  server_common headers ${PROGRAM_LIBRARIES} ${SYSTEM_LIBRARIES})
target_link_options(coppice-job PRIVATE $<TARGET_PROPERTY:coppice,LINK_OPTIONS>)

add_custom_target(server DEPENDS coppice coppice-server coppice-job)
install(TARGETS coppice-server coppice-job DESTINATION libexec/coppice)
