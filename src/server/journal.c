#include "server/journal.h"

#include "base/stats.h"
#include "server/common/text.h"

#include <math.h>
#include <stdio.h>

enum { LONGEST_JOURNAL = 64 << 20 }; // then it takes the place of the one before

#define REFUSAL_SECONDS 0.2
#define BURST_SECONDS 40.0

#define LINE_OF(format)                                                                            \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    Line line = line_of(format, arguments);                                                        \
    va_end(arguments)

static void record(const Line *line) {
    if (line_append(JOURNAL_FILE, line) > LONGEST_JOURNAL)
        rename(JOURNAL_FILE, JOURNAL_FILE ".1");
}

void server_say(const char *format, ...) {
    LINE_OF(format);
    fprintf(stderr, "coppice: %s\n", line.text);
}

void journal_note(const char *format, ...) {
    LINE_OF(format);
    record(&line);
}

void journal_announce(const char *format, ...) {
    LINE_OF(format);
    record(&line);
    server_say("%s", line.text);
}

void journal_refusal(Refusals *refusals, const char *format, ...) {
    double now = clock_seconds();
    refusals->count++;
    if (refusals->due > now + BURST_SECONDS) {
        refusals->left_out++;
        return;
    }
    refusals->due = fmax(refusals->due, now) + REFUSAL_SECONDS;
    LINE_OF(format);
    record(&line);
}

void journal_flush(Refusals *refusals) {
    if (refusals->left_out > 0)
        journal_note("refused %lld more requests", (long long)refusals->left_out);
    refusals->left_out = 0;
}
