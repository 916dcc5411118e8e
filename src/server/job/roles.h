// The roles of coppice-job. Each talks to the rank that started it, and is given the frame
// that opened it, with that frame's JSON. They return the exit status, or ROLE_AGAIN.
#pragma once

#include "coppice/theory.h"
#include "server/common/channel.h"

enum { ROLE_AGAIN = -1 }; // the process is to await another run

// Reads the input and solves it as `coppice solve` does, on the workers that it is lent.
int lead(Channel *channel, int64_t run, const json_t *setup);
// Serves one run's master from one slot.
int work(Channel *channel, Address address, const json_t *setup);
// Is the master of some of a run's workers.
int coordinate(Channel *channel, Address address, const json_t *setup);

json_t *opening_for_workers(const json_t *setup); // from their master's own

typedef VEC(const coppice_theory *) Theories;

// The operator's plug-ins, which stay loaded for the life of the process.
Theories load_theories(const json_t *setup, Error *error);
bool stop_is_requested(void);
// Whether a write has failed because the file would have passed its user's cap on disk.
bool file_was_too_large(void);
