// Sees to it that a job ends with rank 0, and fails if rank 0 does.
//
// With --enable-recovery, mpirun waits for every rank whatever has become of the others, and then
// exits with 0. No rank can tell a dead leader from one that is waiting for its input. So rank 0
// has an *escort*: a child that sleeps until rank 0 is gone, and then ends what is left of the job.
//
// It is for programs only, since a library may not start processes or send signals.
#pragma once

// Call it first, before MPI starts its threads. It does nothing on other ranks, or alone.
void escort_start(void);
// Call it once the exit status is known and the outputs are written. It also writes the status to
// the file that $COPPICE_EXIT_FILE names, for scripts that must tell a refusal from a crash.
void escort_finish(int status);
