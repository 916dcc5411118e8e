// coppice check and coppice convert
#include "cli/arguments.h"
#include "cli/signals.h"

#include <string.h>

static bool is_for_check(const char *name) {
    return strcmp(name, "exact") == 0 || strcmp(name, "feasibility-tolerance") == 0 ||
           strcmp(name, "integrality-tolerance") == 0;
}

// Finds two operands. The options are --format if `format` is not NULL, and else those of check.
static int parse(coppice_solver *solver, Words words, const char *operands[2],
                 const char **format) {
    const char *verb = format ? "convert" : "check";
    int count = 0;
    for (Argument argument; next_argument(&words, &argument);) {
        bool named = argument.name[0];
        if (named && !(format ? strcmp(argument.name, "format") == 0 : is_for_check(argument.name)))
            return unknown_option(verb, argument.name);
        if (!argument.value)
            return usage_error("--%s needs a value", argument.name);
        coppice_code code = named && !format
                                ? coppice_set_option(solver, argument.name, argument.value)
                                : COPPICE_OK;
        if (code)
            return library_error(solver, code);
        if (named && format)
            *format = argument.value;
        else if (!named && count++ < 2)
            operands[count - 1] = argument.value;
    }
    return count == 2 ? EXIT_DONE : usage_error("%s takes two files, not %d", verb, count);
}

int check_command(coppice_solver *solver, int count, char **words) {
    const char *paths[2] = {"", ""};
    int status = parse(solver, (Words){.count = count, .words = words}, paths, NULL);
    if (status != EXIT_DONE)
        return status;
    if (strcmp(paths[0], "-") == 0 && strcmp(paths[1], "-") == 0)
        return usage_error("only one of the files can be standard input");
    signals_release();
    coppice_code code = coppice_read(solver, paths[0]);
    if (!code)
        code = coppice_check_solution(solver, paths[1]);
    if (code)
        return library_error(solver, code);
    printf("feasible, objective %s\n", coppice_result_of(solver)->objective_text);
    return EXIT_DONE;
}

int convert_command(coppice_solver *solver, int count, char **words) {
    const char *paths[2] = {"", ""}, *format = NULL;
    int status = parse(solver, (Words){.count = count, .words = words}, paths, &format);
    if (status != EXIT_DONE)
        return status;
    if (!format && strcmp(paths[1], "-") == 0)
        format = "lp";
    signals_release();
    coppice_code code = coppice_read(solver, paths[0]);
    if (!code)
        code = coppice_write_model(solver, paths[1], format);
    return code ? library_error(solver, code) : EXIT_DONE;
}
