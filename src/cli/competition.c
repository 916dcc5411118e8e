#include "cli/competition.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_SATISFIABLE = 10, EXIT_UNSATISFIABLE = 20, EXIT_OPTIMUM = 30 };
enum { LINE_WIDTH = 78 };

static bool has_format(coppice_solver *solver, const char *format) {
    return strcmp(coppice_summarize(solver)->format, format) == 0;
}

bool competition_suits(coppice_solver *solver) {
    return has_format(solver, "OPB") || has_format(solver, "WCNF");
}

static ssize_t write_comment(void *cookie, const char *text, size_t size) {
    bool *within_line = cookie;
    for (size_t i = 0; i < size; i++) {
        if (!*within_line)
            fputs(text[i] == '\n' ? "c" : "c ", stdout);
        putchar(text[i]);
        *within_line = text[i] != '\n';
    }
    fflush(stdout);
    return (ssize_t)size;
}

FILE *competition_open_comments(void) {
    static bool within_line;
    return fopencookie(&within_line, "w", (cookie_io_functions_t){.write = write_comment});
}

void competition_progress(void *context, const coppice_progress *progress) {
    Competition *competition = context;
    if (competition->log)
        log_progress(competition->log, progress);
    // A double may have lost the last digits of a larger one, which then waits for the end.
    if (!progress->improved || !competition->has_objective || !(fabs(progress->objective) < 0x1p53))
        return;
    snprintf(competition->objective, sizeof competition->objective, "%.0f",
             progress->objective + 0.0);
    printf("o %s\n", competition->objective);
    fflush(stdout);
}

// The variables that the reader has added for its own use have no names.
static void print_literals(coppice_solver *solver, const double *values) {
    int count = coppice_summarize(solver)->variables, width = printf("v");
    for (coppice_var var = 0; var < count; var++) {
        const char *name = coppice_variable_name(solver, var);
        if (!name[0])
            continue;
        if (width > 1 && width + 2 + strlen(name) > LINE_WIDTH)
            width = printf("\nv") - 1;
        width += printf(" %s%s", values[var] > 0.5 ? "" : "-", name);
    }
    putchar('\n');
}

// One digit for each number up to the highest. WCNF's variable 7 is named x7.
static bool print_bits(coppice_solver *solver, const double *values) {
    int count = coppice_summarize(solver)->variables;
    long highest = 0;
    for (coppice_var var = 0; var < count; var++) {
        const char *name = coppice_variable_name(solver, var);
        long number = name[0] ? strtol(name + 1, NULL, 10) : 0;
        highest = number > highest ? number : highest;
    }
    unsigned char *bits = calloc((size_t)highest / 8 + 1, 1);
    if (!bits)
        return false;
    for (coppice_var var = 0; var < count; var++) {
        const char *name = coppice_variable_name(solver, var);
        long number = name[0] && values[var] > 0.5 ? strtol(name + 1, NULL, 10) : 0;
        bits[number / 8] |= 1U << number % 8;
    }
    fputs("v ", stdout);
    for (long number = 1; number <= highest; number++)
        putchar('0' + (bits[number / 8] >> number % 8 & 1));
    putchar('\n');
    free(bits);
    return true;
}

static int print_verdict(const Competition *competition, const coppice_result *result) {
    if (result->status == COPPICE_INFEASIBLE) {
        puts("s UNSATISFIABLE");
        return EXIT_UNSATISFIABLE;
    }
    if (!result->objective_text) {
        puts("s UNKNOWN");
        return EXIT_DONE;
    }
    if (competition->has_objective && strcmp(competition->objective, result->objective_text) != 0)
        printf("o %s\n", result->objective_text);
    bool optimum = competition->has_objective && result->status == COPPICE_OPTIMAL;
    puts(optimum ? "s OPTIMUM FOUND" : "s SATISFIABLE");
    return optimum ? EXIT_OPTIMUM : EXIT_SATISFIABLE;
}

int competition_conclude(Competition *competition) {
    coppice_solver *solver = competition->solver;
    const coppice_result *result = coppice_result_of(solver);
    int status = print_verdict(competition, result);
    bool printed = true;
    if (result->objective_text && has_format(solver, "WCNF"))
        printed = print_bits(solver, result->values);
    else if (result->objective_text)
        print_literals(solver, result->values);
    // A launcher takes any other status for a crash, and aborts the job.
    if (printed && fflush(stdout) == 0 && !ferror(stdout))
        return coppice_rank_count(solver) > 1 ? EXIT_DONE : status;
    fprintf(stderr, "coppice: cannot write to standard output: %s\n", strerror(errno));
    clearerr(stdout);
    return EXIT_FAILED;
}
