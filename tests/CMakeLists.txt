pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# Each tests/FOLDER/test_NAME.c is one cmocka program, linked with everything in support/.
file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.c)
add_library(support STATIC ${SUPPORT_SOURCES})
target_include_directories(support PUBLIC .)
target_link_libraries(support PUBLIC solver PkgConfig::CMOCKA)

file(GLOB TEST_SOURCES CONFIGURE_DEPENDS */test_*.c)
foreach(source ${TEST_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE support)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
