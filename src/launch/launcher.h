// The program that started this process as a rank: mpirun, srun or the like. What is known of it
// comes from the environment and from /proc, since MPI may not be loaded yet.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

// If this is set and not empty, the process is no rank, whatever it has inherited.
#define NO_MPI_VARIABLE "COPPICE_NO_MPI"

enum { LAUNCHER_RANKS_UNKNOWN = -1 };

// How many ranks it says that it started; 1 if there is no launcher.
int launcher_ranks(void);
bool launcher_started_first_rank(void);
bool launcher_uses_one_machine(void);
// Whether the job may outlive a rank. Open MPI 5 does not tell its ranks, so there it always may.
bool launcher_may_recover(void);
// The nearest process above this one that starts ranks, as a path. False if there is none.
bool launcher_program(char *path, size_t size);
// The library of the Open MPI that the launcher is part of. False if it cannot be found.
bool launcher_library(const char *name, char *path, size_t size);
// The parent, if it is an mpirun whose ranks all run this program; else 0. Ending that process ends
// this job and no other.
pid_t launcher_of_this_job_alone(void);
