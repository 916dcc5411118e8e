# Sets PROGRAM_LIBRARIES. Loading CLP, LAPACK and the C++ and Fortran runtimes takes longer than
# solving a small file, so the program takes them from archives if a trial link shows that it can.
set(PROGRAM_LIBRARIES ${SOLVER_LIBRARIES})
if(NOT COPPICE_STATIC OR COPPICE_SANITIZE)
  return()
endif()

set(archives)
foreach(name Clp CoinUtils lapack blas gfortran quadmath gmp jansson z bz2)
  # Debian keeps the reference LAPACK and BLAS, which start no threads, in folders of their own.
  find_library(COPPICE_ARCHIVE_${name} lib${name}.a PATH_SUFFIXES ${name}
    HINTS ${DEPS_LIBRARY_DIRS} ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  mark_as_advanced(COPPICE_ARCHIVE_${name})
  if(COPPICE_ARCHIVE_${name})
    list(APPEND archives ${COPPICE_ARCHIVE_${name}})
  elseif(NOT name MATCHES "gfortran|quadmath")
    list(APPEND archives ${name})
  endif()
endforeach()
list(APPEND archives -static-libstdc++ -static-libgcc -Wl,--gc-sections)

include(CheckCXXSourceCompiles)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_INCLUDES ${DEPS_INCLUDE_DIRS})
set(CMAKE_REQUIRED_LIBRARIES ${archives})
check_cxx_source_compiles([[
  #include <Clp_C_Interface.h>
  #include <gmp.h>
  #include <jansson.h>
  int main() { return Clp_dual(Clp_newModel(), 0) + *gmp_version + !json_object(); }
]] COPPICE_ARCHIVES_LINK)
cmake_pop_check_state()
if(COPPICE_ARCHIVES_LINK)
  set(PROGRAM_LIBRARIES ${archives})
endif()
