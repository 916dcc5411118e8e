// The two roles of coppice-job. Each talks to the rank that started it, and is given the frame
// that opened it, with that frame's JSON. They return the exit status.
#pragma once

#include "coppice/theory.h"
#include "server/common/channel.h"

// Reads the input and solves it as `coppice solve` does, on the workers that it is lent.
int lead(Channel *channel, int64_t run, const json_t *setup);
// Serves one run's master from one slot.
int work(Channel *channel, int64_t run, int slot, const json_t *setup);

// The operator's plug-in, for the life of the process. NULL if there is none, or after an error.
const coppice_theory *load_theory(const json_t *setup, Error *error);
bool stop_is_requested(void);
