// The server's log, STATE/server.log: a line, with its time, for whatever happens to a job or a
// token, and for each refusal. Its size is bounded, whatever strangers send.
#pragma once

#include <stdint.h>

#define JOURNAL_FILE "server.log"

__attribute__((format(printf, 1, 2))) void journal_note(const char *format, ...);
__attribute__((format(printf, 1, 2))) void server_say(const char *format, ...); // on standard error
__attribute__((format(printf, 1, 2))) void journal_announce(const char *format, ...); // both

typedef struct {
    int64_t count, left_out;
    double due; // when those that were written will have been paid for
} Refusals;

// The refusals of a flood are only counted, and journal_flush writes their number.
__attribute__((format(printf, 2, 3))) void journal_refusal(Refusals *refusals, const char *format,
                                                           ...);
void journal_flush(Refusals *refusals);
