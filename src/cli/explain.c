// coppice explain
#include "cli/answers.h"
#include "cli/arguments.h"

#include <string.h>

typedef struct {
    const char *path, *output, *format;
} Request;

// These speak of a solve's solutions or of its search, and would be ignored.
static bool is_for_solve_only(const char *name) {
    static const char *const names[] = {
        "solution",  "start",           "trace",         "debug_solution", "duals",
        "solutions", "prove_solutions", "all_solutions", "checkpoint",     "resume"};
    coppice_option option;
    if (!coppice_option_named(name, &option))
        return false;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(option.name, names[i]) == 0)
            return true;
    return false;
}

static bool is_shared_with_solve(const char *name) {
    return strcmp(name, "config") == 0 || strcmp(name, "theory") == 0 ||
           (coppice_option_named(name, &(coppice_option){0}) && !is_for_solve_only(name));
}

static int parse(Words words, Request *request) {
    for (Argument argument; next_argument(&words, &argument);) {
        const char **own = !argument.name[0]                      ? &request->path
                           : strcmp(argument.name, "output") == 0 ? &request->output
                           : strcmp(argument.name, "format") == 0 ? &request->format
                                                                  : NULL;
        if (!own && !is_shared_with_solve(argument.name))
            return unknown_option("explain", argument.name);
        if (!argument.value)
            return usage_error("--%s needs a value", argument.name);
        if (own == &request->path && request->path)
            return usage_error("explain takes one file, but got '%s' and '%s'", request->path,
                               argument.value);
        if (own)
            *own = argument.value;
    }
    return request->path ? EXIT_DONE : usage_error("explain needs a file, or - for standard input");
}

static void print_members(FILE *stream, const coppice_explanation *explanation) {
    static const char *const kinds[] = {
        [COPPICE_MEMBER_ROW] = "row",         [COPPICE_MEMBER_LOWER] = "bound",
        [COPPICE_MEMBER_UPPER] = "bound",     [COPPICE_MEMBER_INTEGRALITY] = "integer",
        [COPPICE_MEMBER_SEMI] = "bound",      [COPPICE_MEMBER_SOS] = "set",
        [COPPICE_MEMBER_ATOM] = "atom",       [COPPICE_MEMBER_OTHER] = "other",
        [COPPICE_MEMBER_ASSERTION] = "assert"};
    const coppice_member *first = explanation->members, *end = first + explanation->size;
    Label room;
    int width = 0;
    for (const coppice_member *member = first; member < end; member++)
        width = widened(width, name_or_number(member->name, member->index, &room));
    for (const coppice_member *member = first; member < end; member++) {
        fprintf(stream, "  %-8s ", kinds[member->kind]);
        print_plainly(stream, name_or_number(member->name, member->index, &room), width);
        fputs("  ", stream);
        print_plainly(stream, member->text, 0);
        fputc('\n', stream);
    }
}

static void print_explanation(FILE *stream, const coppice_explanation *explanation) {
    if (explanation->status == COPPICE_FEASIBLE) {
        fputs("The model has a solution, so there is nothing to explain.\n", stream);
    } else if (explanation->status != COPPICE_INFEASIBLE) {
        fprintf(stream, "It is unknown whether the model has a solution (%s).\n",
                explanation->reason);
    } else {
        fputs("The model is infeasible, because these cannot all hold:\n\n", stream);
        print_members(stream, explanation);
        if (explanation->irreducible)
            fputs("\nThe set is irreducible: without any one of them, the others can.\n", stream);
        else
            fprintf(stream, "\nThe set may not be irreducible (%s).\n", explanation->reason);
    }
}

static bool takes_standard_output(const char *path) {
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

// The text comes before the file, so that a file that cannot be written loses nothing.
static coppice_code explain_and_report(coppice_solver *solver, const Request *request) {
    const char *json = "";
    coppice_get_option(solver, "json", &json);
    FILE *stream =
        takes_standard_output(json) || takes_standard_output(request->output) ? stderr : stdout;
    coppice_code code = coppice_explain(solver);
    const coppice_explanation *explanation = coppice_explanation_of(solver);
    if (!code || explanation->status != COPPICE_UNKNOWN)
        print_explanation(stream, explanation);
    if (code || !request->output || explanation->status != COPPICE_INFEASIBLE)
        return code;
    bool plain =
        !request->format && strcmp(request->output, "-") == 0 && !coppice_has_script(solver);
    return coppice_write_explanation(solver, request->output, plain ? "lp" : request->format);
}

int explain_command(coppice_solver *solver, int count, char **words) {
    Words all = {.count = count, .words = words};
    Request request = {0};
    int status = parse(all, &request);
    if (status != EXIT_DONE)
        return status;
    coppice_code code = load_problem(solver, &all, request.path);
    if (!code || code == COPPICE_ERROR_STOPPED)
        code = explain_and_report(solver, &request);
    return code ? library_error(solver, code) : EXIT_DONE;
}
