// What Linux says of this machine and its processes. Memory is in MiB.
#pragma once

#include <stdint.h>
#include <sys/types.h>

typedef struct {
    double total, available;
} Memory;

// The host's name, unless $COPPICE_MACHINE gives another.
const char *machine_name(void);
// Within the limits of this process's control groups, as under Slurm or systemd.
Memory machine_memory(void);
double process_memory(pid_t pid);
// The bytes of the nameless files that it has open, which is where a master spills its nodes.
int64_t process_spills(pid_t pid);
