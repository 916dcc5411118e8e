// Independent parts of a model. One tree over two of them has the product of their nodes, so each
// but the largest is searched by itself, and fixed at its optimum if that is found soon enough.
#pragma once

#include "master/job.h"

// Restricts the job if it can, in about so much work. False only with an error.
bool components_settle(Job *job, int64_t budget, Error *error);
