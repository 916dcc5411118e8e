// coppice solve
#include "cli/answers.h"
#include "cli/arguments.h"
#include "cli/competition.h"
#include "cli/log.h"

#include <string.h>
#include <sys/stat.h>

static bool is_config(const Argument *argument) {
    return strcmp(argument->name, "config") == 0;
}

static bool is_theory(const Argument *argument) {
    return strcmp(argument->name, "theory") == 0;
}

static bool is_option(const Argument *argument) {
    return argument->name[0] && !is_config(argument) && !is_theory(argument);
}

coppice_code load_theories(coppice_solver *solver, int count, char **words) {
    coppice_code code = COPPICE_OK;
    Argument argument;
    for (Words rest = {.count = count, .words = words}; !code && next_argument(&rest, &argument);)
        if (is_theory(&argument) && argument.value)
            code = coppice_load_theory(solver, argument.value);
    return code;
}

static int check_words(Words words, const char **path) {
    coppice_option option;
    for (Argument argument; next_argument(&words, &argument);) {
        if (!argument.name[0] && *path)
            return usage_error("solve takes one file, but got '%s' and '%s'", *path,
                               argument.value);
        if (!argument.name[0])
            *path = argument.value;
        else if (is_option(&argument) && !coppice_option_named(argument.name, &option))
            return unknown_option("solve", argument.name);
        else if (!argument.value)
            return usage_error("--%s needs a value", argument.name);
    }
    return *path ? EXIT_DONE : usage_error("solve needs a file, or - for standard input");
}

coppice_code apply_options(coppice_solver *solver, const Words *all) {
    coppice_code code = COPPICE_OK;
    Argument argument;
    for (Words words = *all; !code && next_argument(&words, &argument);)
        if (is_config(&argument))
            code = coppice_read_options(solver, argument.value);
    for (Words words = *all; !code && next_argument(&words, &argument);)
        if (coppice_option_named(argument.name, &(coppice_option){0}))
            code = coppice_set_option(solver, argument.name, argument.value);
    return code;
}

static bool option_is(coppice_solver *solver, const char *name, const char *expected) {
    const char *value;
    return coppice_get_option(solver, name, &value) == COPPICE_OK && strcmp(value, expected) == 0;
}

// The log leaves standard output to responses, and to any file that is sent there.
static FILE *log_stream(coppice_solver *solver) {
    static const char *const outputs[] = {"json", "solution", "trace"};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++)
        if (option_is(solver, outputs[i], "-") || option_is(solver, outputs[i], "/dev/stdout"))
            return stderr;
    return coppice_has_script(solver) ? stderr : stdout;
}

static void print_response(void *unused, const char *text, size_t size) {
    (void)unused;
    fwrite(text, 1, size, stdout);
    fflush(stdout);
}

static bool outputs_are_merged(void) {
    struct stat out, err;
    return fstat(fileno(stdout), &out) == 0 && fstat(fileno(stderr), &err) == 0 &&
           out.st_dev == err.st_dev && out.st_ino == err.st_ino;
}

static void log_answers(const Log *log, coppice_solver *solver) {
    log_result(log, solver);
    if (!option_is(solver, "solutions", "1"))
        print_solutions(log->stream, solver);
    print_duals(log->stream, solver);
}

static int solve_and_report(coppice_solver *solver, Log *log, bool whole) {
    bool script = coppice_has_script(solver), quiet = option_is(solver, "quiet", "true");
    bool verbose = option_is(solver, "verbose", "true");
    log->stream = log_stream(solver);
    log->script = script;
    // Most scripts are answered at once, and a log would only bury their responses.
    log->quiet_until = script && !verbose ? 1 : 0;
    coppice_on_response(solver, print_response, NULL);
    coppice_on_presolved(solver, quiet ? NULL : log_presolved, log);
    coppice_on_progress(solver, quiet ? NULL : log_progress, log);
    if (whole && !quiet && !script)
        log_model(log, solver);

    coppice_code code = coppice_solve(solver);
    const coppice_result *result = coppice_result_of(solver);
    if (code == COPPICE_ERROR_SCRIPT && outputs_are_merged())
        return EXIT_FAILED; // the response has said it
    if (result->workers > 0 && code != COPPICE_ERROR_SCRIPT &&
        result->seconds >= log->quiet_until) {
        log_last_incumbent(log);
        if (!quiet && verbose)
            log_statistics(log, solver);
        else if (!quiet)
            log_costs(log, solver);
        if (!quiet || log->stream == stdout)
            log_answers(log, solver);
    }
    return code ? library_error(solver, code) : EXIT_DONE;
}

static int compete(coppice_solver *solver, Log *log, bool whole) {
    if (whole && !competition_suits(solver))
        return usage_error("--competition takes OPB, WBO or WCNF input");
    if (log_stream(solver) != stdout)
        return usage_error("--competition needs standard output for itself");
    log->stream = option_is(solver, "quiet", "true") ? NULL : competition_open_comments();
    Competition competition = {.solver = solver,
                               .log = log->stream ? log : NULL,
                               .has_objective = coppice_summarize(solver)->has_objective};
    coppice_on_presolved(solver, log->stream ? log_presolved : NULL, log);
    coppice_on_progress(solver, competition_progress, &competition);
    if (whole && log->stream)
        log_model(log, solver);
    coppice_code code = coppice_solve(solver);
    if (log->stream) {
        log_last_incumbent(log);
        (option_is(solver, "verbose", "true") ? log_statistics : log_costs)(log, solver);
        log_result(log, solver);
        fclose(log->stream);
    }
    int status = competition_conclude(&competition);
    return code ? library_error(solver, code) : status;
}

coppice_code load_problem(coppice_solver *solver, const Words *all, const char *path) {
    coppice_code code = apply_options(solver, all);
    if (!code)
        code = load_theories(solver, all->count, all->words);
    return code ? code : coppice_read(solver, path);
}

int solve_command(coppice_solver *solver, int count, char **words) {
    Log log = log_start();
    Words all = {.count = count, .words = words};
    const char *path = NULL;
    int status = check_words(all, &path);
    if (status != EXIT_DONE)
        return status;
    coppice_code code = load_problem(solver, &all, path);
    if (code && code != COPPICE_ERROR_STOPPED)
        return library_error(solver, code);
    if (option_is(solver, "competition", "true"))
        return compete(solver, &log, code == COPPICE_OK);
    return solve_and_report(solver, &log, code == COPPICE_OK);
}
