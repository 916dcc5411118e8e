#include "launch/launcher.h"

#include "launch/process.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_ANCESTORS = 32 };

// Open MPI 4 and 5, MPICH and Slurm, by the names of their files.
static const char *const programs[] = {"orterun",         "orted",         "prte",       "prted",
                                       "hydra_pmi_proxy", "mpiexec.hydra", "slurmstepd", NULL};
// By the names that they are called by. A daemon is not among them, as it may serve other jobs.
static const char *const mpiruns[] = {"mpirun",  "mpirun.openmpi", "mpiexec", "mpiexec.openmpi",
                                      "orterun", "prterun",        NULL};

static bool is_among(const char *name, const char *const *names) {
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}

static int number_in_environment(const char *name, int otherwise) {
    const char *text = getenv(name);
    return text && *text ? (int)strtol(text, NULL, 10) : otherwise;
}

int launcher_ranks(void) {
    const char *opted_out = getenv(NO_MPI_VARIABLE);
    if (opted_out && *opted_out)
        return 1;
    int by_pmix = getenv("PMIX_RANK")
                      ? number_in_environment("SLURM_STEP_NUM_TASKS", LAUNCHER_RANKS_UNKNOWN)
                      : 1;
    int ranks =
        number_in_environment("OMPI_COMM_WORLD_SIZE", number_in_environment("PMI_SIZE", by_pmix));
    return ranks > 1 || ranks == LAUNCHER_RANKS_UNKNOWN ? ranks : 1;
}

bool launcher_started_first_rank(void) {
    return launcher_ranks() > 1 && number_in_environment("OMPI_COMM_WORLD_RANK", -1) == 0;
}

bool launcher_uses_one_machine(void) {
    return launcher_ranks() == number_in_environment("OMPI_COMM_WORLD_LOCAL_SIZE", 0);
}

bool launcher_may_recover(void) {
    return getenv("OMPI_MCA_orte_enable_recovery") ||
           (getenv("OMPI_COMM_WORLD_SIZE") && !getenv("OMPI_MCA_orte_launch"));
}

static bool runs_launcher(pid_t pid, char *path, size_t size) {
    const char *slash = process_program(pid, path, size) ? strrchr(path, '/') : NULL;
    return slash && is_among(slash + 1, programs);
}

bool launcher_program(char *path, size_t size) {
    Process process = {.parent = getppid()};
    for (int i = 0; i < MOST_ANCESTORS && process.parent > 0; i++) {
        if (runs_launcher(process.parent, path, size))
            return true;
        if (!process_read(process.parent, &process))
            break;
    }
    return false;
}

// Below PREFIX, for a launcher in PREFIX/bin. Debian has a folder for each architecture.
static bool find_beside(char *program, const char *name, char *path, size_t size) {
    static const char *const folders[] = {"lib", "lib64", "lib/*-linux-*"};
    for (int level = 0; level < 2; level++) {
        char *slash = strrchr(program, '/');
        if (!slash)
            return false;
        *slash = '\0';
    }
    bool found = false;
    for (size_t i = 0; !found && i < sizeof folders / sizeof *folders; i++) {
        glob_t matches = {0};
        found = (size_t)snprintf(path, size, "%s/%s/%s", program, folders[i], name) < size &&
                glob(path, 0, NULL, &matches) == 0 && matches.gl_pathc == 1;
        if (found)
            snprintf(path, size, "%s", matches.gl_pathv[0]);
        globfree(&matches);
    }
    return found;
}

bool launcher_library(const char *name, char *path, size_t size) {
    if (!getenv("OMPI_COMM_WORLD_SIZE"))
        return false;
    // Version 5 says where it is, which matters when its daemons are a package of their own.
    const char *folder = getenv("OMPI_LIBDIR_LOC");
    if (folder && (size_t)snprintf(path, size, "%s/%s", folder, name) < size &&
        access(path, R_OK) == 0)
        return true;
    char program[PATH_MAX];
    return launcher_program(program, sizeof program) && find_beside(program, name, path, size);
}

pid_t launcher_of_this_job_alone(void) {
    Process process;
    pid_t parent = getppid();
    return number_in_environment("OMPI_NUM_APP_CTX", 1) == 1 && process_read(parent, &process) &&
                   is_among(process.name, mpiruns)
               ? parent
               : 0;
}
