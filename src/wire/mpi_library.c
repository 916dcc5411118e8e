#include "wire/mpi_library.h"

#if defined(OPEN_MPI) && defined(COPPICE_MPI_LIBRARY)

#include "launch/launcher.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>

// A program that uses MPI itself holds its own copies of the handles, and those come first.
static void *find(const char *name, Error *error) {
    void *address = dlsym(RTLD_DEFAULT, name);
    if (!address)
        error_set(error, ERROR_SYSTEM, "%s has no %s", COPPICE_MPI_LIBRARY, name);
    return address;
}

// Open MPI 4 and 5 give their libraries one name and one interface, but each understands only its
// own launcher. One that the program has loaded stays, since two cannot share a process.
static bool open_library(void) {
    int mode = RTLD_LAZY | RTLD_GLOBAL;
    if (dlopen(COPPICE_MPI_LIBRARY, mode | RTLD_NOLOAD))
        return true;
    char path[PATH_MAX];
    const char *chosen = getenv("COPPICE_MPI_LIBRARY");
    if (!chosen || !*chosen)
        chosen =
            launcher_library(COPPICE_MPI_LIBRARY, path, sizeof path) ? path : COPPICE_MPI_LIBRARY;
    return dlopen(chosen, mode);
}

bool mpi_library_load(MpiLibrary *library, Error *error) {
    if (!open_library())
        return error_set(error, ERROR_SYSTEM, "cannot load Open MPI: %s", dlerror());
#define LOOK_UP(name) library->name = find("MPI_" #name, error);
    EACH_MPI_FUNCTION(LOOK_UP)
    library->world = find("ompi_mpi_comm_world", error);
    library->byte = find("ompi_mpi_byte", error);
    library->errors_return = find("ompi_mpi_errors_return", error);
    return error->kind == ERROR_NONE;
}

#else // another MPI, such as the simulator's, is linked as usual

bool mpi_library_load(MpiLibrary *library, Error *error) {
    (void)error;
#define LINK(name) library->name = MPI_##name;
    EACH_MPI_FUNCTION(LINK)
    library->world = MPI_COMM_WORLD;
    library->byte = MPI_BYTE;
    library->errors_return = MPI_ERRORS_RETURN;
    return true;
}

#endif
