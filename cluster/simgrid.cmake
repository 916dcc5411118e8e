# coppice-simulated: the program for SimGrid's SMPI, which loads it once and runs its main for every
# rank. Only the MPI transport is compiled anew. cluster/simulate.sh builds and runs it.
find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi REQUIRED)
find_library(SIMGRID_LIBRARY simgrid REQUIRED)

file(GLOB MPI_SOURCES CONFIGURE_DEPENDS src/wire/mpi_*.c)
add_library(coppice-simulated MODULE ${CLI_SOURCES} ${MPI_SOURCES})
set_target_properties(coppice-simulated PROPERTIES PREFIX "" SUFFIX "" LINKER_LANGUAGE CXX)
target_include_directories(coppice-simulated SYSTEM BEFORE PRIVATE ${SMPI_INCLUDE_DIR})
target_compile_definitions(coppice-simulated PRIVATE COPPICE_SIMULATED)
target_link_libraries(coppice-simulated PRIVATE ${SIMGRID_LIBRARY} solver)
