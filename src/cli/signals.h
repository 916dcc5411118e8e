// SIGINT, SIGTERM and SIGUSR2 stop the solve, which then reports what it has. SIGUSR1 asks for a
// checkpoint. A launcher sends these to every rank; only the leader acts on them.
#pragma once

#include "coppice/coppice.h"

// With NULL, the signals are caught and have no effect.
void signals_direct_to(coppice_solver *solver);
// They end the process again.
void signals_release(void);
