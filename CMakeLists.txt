cmake_minimum_required(VERSION 3.18)
project(coppice VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Parallel branch-and-cut solver for ILP Modulo Theories")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(COPPICE_LTO "Optimise across files (GCC)" ON)
option(COPPICE_STATIC "Link the program with archives where they exist, to start faster" ON)
option(COPPICE_WERROR "Treat warnings as errors" OFF)
option(COPPICE_SANITIZE "Build with ASan and UBSan" OFF)
option(COPPICE_TESTS "Build the tests" OFF)
option(COPPICE_FUZZ "Build the fuzz targets, with the tests (Clang)" OFF)
option(COPPICE_SIMGRID "Also build the program for a simulated cluster" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 14)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")
# Exact arithmetic in doubles counts on each operation being rounded by itself.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
add_link_options(LINKER:--as-needed)
if(COPPICE_WERROR)
  add_compile_options(-Werror)
endif()
if(COPPICE_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
endif()
if(COPPICE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(DEPS REQUIRED IMPORTED_TARGET clp gmp zlib jansson)
pkg_check_modules(OMPI REQUIRED ompi-c) # for its header: the library is loaded only under mpirun

# What every source file needs in order to compile.
add_library(headers INTERFACE)
target_include_directories(headers INTERFACE src include)
target_include_directories(headers SYSTEM INTERFACE ${DEPS_INCLUDE_DIRS} ${OMPI_INCLUDE_DIRS})
target_compile_definitions(headers INTERFACE
  _GNU_SOURCE COPPICE_VERSION="${PROJECT_VERSION}" COPPICE_MPI_LIBRARY="libmpi.so.40")
set(SYSTEM_LIBRARIES m ${CMAKE_DL_LIBS})
set(SOLVER_LIBRARIES PkgConfig::DEPS bz2)

# Compiled once, for the program, the shared library and the tests.
file(GLOB_RECURSE SOLVER_SOURCES CONFIGURE_DEPENDS src/*.c src/*.cpp)
list(FILTER SOLVER_SOURCES EXCLUDE REGEX "/src/(cli|server|server/[a-z]+)/[^/]*$")
add_library(solver STATIC ${SOLVER_SOURCES})
target_link_libraries(solver PUBLIC headers ${SOLVER_LIBRARIES} ${SYSTEM_LIBRARIES})
set_target_properties(solver PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)

file(CONFIGURE OUTPUT library.map CONTENT "{ global: coppice_*; local: *; };\n")
add_library(library SHARED $<TARGET_OBJECTS:solver>)
target_link_libraries(library PRIVATE ${SOLVER_LIBRARIES} ${SYSTEM_LIBRARIES})
target_link_options(library PRIVATE
  LINKER:--no-undefined LINKER:--version-script=${PROJECT_BINARY_DIR}/library.map)
set_target_properties(library PROPERTIES OUTPUT_NAME coppice EXPORT_NAME coppice
  LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# The program holds its own copy of the library, and exports it to the theories that it loads.
file(CONFIGURE OUTPUT program.map CONTENT "{ coppice_*; };\n")
file(GLOB CLI_SOURCES CONFIGURE_DEPENDS src/cli/*.c)
add_executable(coppice ${CLI_SOURCES} $<TARGET_OBJECTS:solver>)
target_link_options(coppice PRIVATE LINKER:--dynamic-list=${PROJECT_BINARY_DIR}/program.map)
set_target_properties(coppice PROPERTIES LINKER_LANGUAGE CXX)
include(src/cli/archives.cmake)
target_link_libraries(coppice PRIVATE headers ${PROGRAM_LIBRARIES} ${SYSTEM_LIBRARIES})

if(COPPICE_LTO AND NOT COPPICE_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  # Fat objects let each of the many tests link without being optimised anew.
  target_compile_options(solver PRIVATE -flto $<$<BOOL:${COPPICE_TESTS}>:-ffat-lto-objects>)
  target_link_options(solver INTERFACE $<$<BOOL:${COPPICE_TESTS}>:-fno-lto>)
  target_link_options(coppice PRIVATE -flto=auto -ffp-contract=off)
  target_link_options(library PRIVATE -flto=auto -ffp-contract=off)
endif()

include(src/server/server.cmake)
include(src/install.cmake)

if(COPPICE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(COPPICE_SIMGRID)
  include(cluster/simgrid.cmake)
endif()
