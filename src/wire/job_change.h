// A job as a change to the one before it, for a rank that has kept that one. The checks of a
// script, and the solves of a model that grows, make jobs that are mostly the same.
#pragma once

#include "wire/message.h"

// Larger jobs are not kept, and so always travel whole.
enum { LARGEST_KEPT_JOB = 16 << 20 };

// Both are MESSAGE_JOBs. Gives a MESSAGE_CHANGE, or NULL if that would save little.
Packet *message_job_change(const Packet *earlier, const Packet *job);
// The MESSAGE_JOB that a change stands for; NULL if it is damaged, or was made for another job.
Packet *job_after_change(const Packet *earlier, Message change);
