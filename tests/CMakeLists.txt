pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_program(PYTHON python3 REQUIRED)
# The Python package's tests need the distribution's NumPy, which another Python does not see.
find_program(PACKAGE_PYTHON python3 HINTS /usr/bin REQUIRED)

function(add_coppice_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set(environment
    COPPICE_PROGRAM=$<TARGET_FILE:coppice>
    COPPICE_SANITIZE=$<BOOL:${COPPICE_SANITIZE}>
    PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support
    PYTHONDONTWRITEBYTECODE=1
    OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
endfunction()

# Each tests/FOLDER/test_NAME.c is one cmocka program, linked with everything in support/.
file(GLOB SUPPORT_SOURCES CONFIGURE_DEPENDS support/*.c)
add_library(support STATIC ${SUPPORT_SOURCES})
target_include_directories(support PUBLIC .)
target_compile_definitions(support PUBLIC
  COPPICE_PROGRAM="$<TARGET_FILE:coppice>" COPPICE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(support PUBLIC solver PkgConfig::CMOCKA pthread)

file(GLOB_RECURSE TEST_SOURCES CONFIGURE_DEPENDS test_*.c)
foreach(source ${TEST_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE support)
  add_coppice_test(${name} ${name})
endforeach()

# Each tests/cluster/rank_NAME.c is a program that a test starts under mpirun.
file(GLOB RANK_SOURCES CONFIGURE_DEPENDS cluster/rank_*.c)
foreach(source ${RANK_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE solver)
endforeach()

# Each tests/FOLDER/test_NAME.py is a unittest script that drives the built program.
file(GLOB_RECURSE TEST_SCRIPTS CONFIGURE_DEPENDS test_*.py)
foreach(script ${TEST_SCRIPTS})
  get_filename_component(name ${script} NAME_WE)
  if(name MATCHES "^test_python_")
    add_coppice_test(${name} ${PACKAGE_PYTHON} ${script})
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77) # it lacks a module
  else()
    add_coppice_test(${name} ${PYTHON} ${script})
  endif()
endforeach()

# Each fuzz/fuzz_NAME.c is a libFuzzer target. Other builds only compile it.
file(GLOB FUZZ_SOURCES CONFIGURE_DEPENDS fuzz/fuzz_*.c)
add_custom_target(fuzzers)
foreach(source ${FUZZ_SOURCES})
  get_filename_component(name ${source} NAME_WE)
  if(COPPICE_FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  target_link_libraries(${name} PRIVATE support)
  add_dependencies(fuzzers ${name})
endforeach()
