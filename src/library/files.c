#include "library/files.h"

#include "formats/formats.h"
#include "library/atoms.h"
#include "library/exactly.h"
#include "model/check.h"
#include "solve/answers/report.h"

#include <errno.h>
#include <libgen.h>
#include <strings.h>
#include <unistd.h>

// A script sees to its own limit, so only waiting for more of its commands is stopped here.
static bool should_stop_reading(void *context, bool waiting) {
    coppice_solver *solver = context;
    Content *content = &solver->content;
    if (content->kind == CONTENT_SCRIPT)
        return content->abandoned = waiting && solver->interrupted;
    if (solver->interrupted || clock_seconds() > solver->deadline)
        content->kind = CONTENT_CUT_SHORT;
    return content->kind == CONTENT_CUT_SHORT;
}

static void warn_of_input(void *solver, const char *message) {
    handle_warn(solver, "%s", message);
}

// Reads `content.input`, unless it is a script.
static bool load(Call *call) {
    // Small files are always read, so that a script gets its responses under any limit.
    const double least_seconds = 0.25;
    coppice_solver *solver = call->solver;
    Content *content = &solver->content;
    double start = clock_seconds();
    solver->deadline = start + MAX(solver->options.time_limit, least_seconds);
    input_set_stop(content->input, should_stop_reading, solver);
    input_set_warning(content->input, warn_of_input, solver);
    input_set_limit(content->input, solver->options.input_limit << 20);
    Format format = content->format = input_format(content->input, &call->error);
    if (format == FORMAT_SMTLIB) {
        content->kind = CONTENT_SCRIPT;
        return true;
    }
    bool read = format != FORMAT_UNKNOWN &&
                model_read_exactly(content->input, format, &content->model,
                                   solver->options.exact ? &content->numerals : NULL, &call->error);
    if (content->kind == CONTENT_CUT_SHORT)
        call->code = COPPICE_ERROR_STOPPED;
    content->read_seconds = clock_seconds() - start;
    input_close(content->input);
    content->input = NULL;
    free(content->bytes);
    content->bytes = NULL;
    if (read && !atoms_adopt(call)) {
        content_free(content);
        read = false;
    }
    result_clear(solver);
    return read;
}

static Content *fresh_content(coppice_solver *solver) {
    int64_t alterations = solver->content.alterations;
    content_free(&solver->content);
    solver->content.alterations = alterations + 1;
    result_clear(solver);
    explained_clear(&solver->explained);
    return &solver->content;
}

static bool read_path(Call *call, const char *path) {
    if (!path)
        return REFUSE(call, "expected a path, not NULL");
    Content *content = fresh_content(call->solver);
    content->input = input_open(path, &call->error);
    if (strcmp(path, "-") == 0 || stat(path, &content->source) != 0)
        content->source.st_mode = 0;
    return content->input && load(call);
}

coppice_code coppice_read(coppice_solver *solver, const char *path) {
    RETURN_CALL(solver, CHANGES, read_path(call, path));
}

static bool read_bytes(Call *call, const char *name, const void *bytes, size_t size) {
    if (!bytes && size)
        return REFUSE(call, "expected bytes, not NULL");
    Content *content = fresh_content(call->solver);
    content->bytes = memory_copy(bytes, size, 1);
    content->input = input_from_memory(name ? name : "<memory>", content->bytes, size);
    return load(call);
}

coppice_code coppice_read_bytes(coppice_solver *solver, const char *name, const void *bytes,
                                size_t size) {
    RETURN_CALL(solver, CHANGES, read_bytes(call, name, bytes, size));
}

bool coppice_has_script(const coppice_solver *solver) {
    return solver->content.kind == CONTENT_SCRIPT;
}

static bool has_model_for(Call *call, const char *path, const char *task) {
    if (!path)
        return REFUSE(call, "expected a path, not NULL");
    if (coppice_has_script(call->solver))
        return error_set(&call->error, ERROR_INPUT,
                         "%s takes an MPS, LP or OPB model, not an SMT-LIB script", task);
    return call->solver->content.kind == CONTENT_MODEL ||
           REFUSE(call, "the model was not read to its end");
}

bool files_write_model(Call *call, const Model *model, const char *path, const char *format_word) {
    Format format = FORMAT_UNKNOWN;
    if (format_word && strcasecmp(format_word, "mps") == 0)
        format = FORMAT_MPS;
    else if (format_word && strcasecmp(format_word, "lp") == 0)
        format = FORMAT_LP;
    else if (format_word && strcasecmp(format_word, "cop") == 0)
        format = FORMAT_COP;
    else if (format_word)
        return REFUSE(call, "the format is mps, lp or cop, not '%s'", format_word);
    int renamed = 0;
    if (!model_write_path(path, format, model, &renamed, &call->error))
        return false;
    if (renamed)
        handle_warn(call->solver,
                    "%s: replaced %d names that the format cannot hold; its comments list them",
                    path, renamed);
    return true;
}

coppice_code coppice_write_model(coppice_solver *solver, const char *path, const char *format) {
    RETURN_CALL(solver, READS,
                has_model_for(call, path, "converting") &&
                    files_write_model(call, &solver->content.model, path, format));
}

static Solution *read_values(Call *call, const char *path, SolutionFile *file) {
    const Model *model = answered_model(call->solver);
    file->allow_extras = call->solver->theories.size > 0 || model->atoms.size > 0;
    return solution_read_path(path, model, file, &call->error);
}

bool files_read_start(Call *call, const char *path, Start *start) {
    start->given = NEW_ARRAY(bool, answered_model(call->solver)->variables.size);
    SolutionFile file = {.rounds = true, .given = start->given};
    start->values = read_values(call, path, &file);
    if (file.is_whole) {
        free(start->given);
        start->given = NULL;
    }
    return start->values != NULL;
}

static Solution *read_feasible(Call *call, const char *path, SolutionFile *file) {
    const Model *model = answered_model(call->solver);
    Solution *solution = read_values(call, path, file);
    Error why = {0};
    if (!solution || check_solution_within(model, solution, &call->solver->options, &why))
        return solution;
    solution_free(solution);
    error_set(&call->error, ERROR_INPUT, "%s: not a solution: %s", path, why.message);
    return NULL;
}

Solution *files_read_solution(Call *call, const char *path) {
    SolutionFile file = {0};
    return read_feasible(call, path, &file);
}

static bool check_file(Call *call, const char *path) {
    if (!has_model_for(call, path, "checking"))
        return false;
    coppice_solver *solver = call->solver;
    if (solver->options.exact || solver->content.exact_copy.exact)
        exactly_renew(solver);
    const Model *model = answered_model(solver);
    SolutionFile file = {0};
    Solution *solution = read_feasible(call, path, &file);
    if (!solution)
        return false;
    double objective = in_users_sense(model->maximize, solution->objective);
    double slack = FEASIBILITY_TOLERANCE * (model->exact ? 1 : MAX(1, fabs(objective)));
    if (file.has_objective &&
        !(fabs(file.objective - objective) <= slack + 1e-15 * fabs(objective))) {
        solution_free(solution);
        return error_set(&call->error, ERROR_INPUT,
                         "%s: feasible, but its objective is %.15g, not the stated %.15g", path,
                         objective, file.objective);
    }
    result_clear(solver);
    solver->outcome.status = STATUS_FEASIBLE;
    solver->outcome.solution = solution;
    result_publish(solver);
    return true;
}

coppice_code coppice_check_solution(coppice_solver *solver, const char *path) {
    RETURN_CALL(solver, CHANGES, check_file(call, path));
}

// Zero, or the reason as an errno.
static int why_unwritable(const char *path) {
    struct stat file;
    if (stat(path, &file) == 0)
        return S_ISDIR(file.st_mode) ? EISDIR : access(path, W_OK) == 0 ? 0 : errno;
    if (errno != ENOENT)
        return errno;
    char *copy = memory_string(path);
    int reason = access(dirname(copy), W_OK | X_OK) == 0 ? 0 : errno;
    free(copy);
    return reason;
}

bool files_check_output(Call *call, const char *path) {
    if (!path || strcmp(path, "-") == 0)
        return true;
    const struct stat *source = &call->solver->content.source;
    struct stat target;
    if (S_ISREG(source->st_mode) && stat(path, &target) == 0 && target.st_dev == source->st_dev &&
        target.st_ino == source->st_ino)
        return REFUSE(call, "%s: this output would replace the input", path);
    int reason = why_unwritable(path);
    return !reason ||
           error_set(&call->error, ERROR_SYSTEM, "%s: cannot write: %s", path, strerror(reason));
}

// The caller frees it.
static char *numbered_path(const char *prefix, int number) {
    size_t size = strlen(prefix) + 20;
    char *path = NEW_ARRAY(char, size);
    snprintf(path, size, "%s%d.sol", prefix, number);
    return path;
}

static bool check_numbered(Call *call) {
    const Options *options = &call->solver->options;
    bool writable = true;
    for (int i = 0; writable && options->all_solutions && i < options->solutions; i++) {
        char *path = numbered_path(options->all_solutions, i + 1);
        writable = files_check_output(call, path);
        free(path);
    }
    return writable;
}

static bool write_numbered(Call *call) {
    const coppice_solver *solver = call->solver;
    bool written = true;
    for (int i = 0; written && solver->options.all_solutions && i < solver->result.solutions; i++) {
        char *path = numbered_path(solver->options.all_solutions, i + 1);
        written = solution_write_path(path, answered_model(solver),
                                      i == 0 ? solver->outcome.solution
                                             : solver->answers.kept.places.at[i].solution,
                                      &call->error);
        free(path);
    }
    return written;
}

bool files_check_outputs(Call *call) {
    const Options *options = &call->solver->options;
    const char *const paths[] = {options->json, options->solution, options->trace,
                                 options->checkpoint};
    for (int i = 0; i < COUNT_OF(paths); i++) {
        if (!files_check_output(call, paths[i]))
            return false;
        for (int j = 0; paths[i] && j < i; j++)
            if (paths[j] && strcmp(paths[i], paths[j]) == 0 && strcmp(paths[i], "-") != 0 &&
                strncmp(paths[i], "/dev/", 5) != 0)
                return REFUSE(call, "%s: two outputs would go to this file", paths[i]);
    }
    return check_numbered(call);
}

// One output that fails does not keep the others from being written.
bool files_write_outputs(Call *call) {
    coppice_solver *solver = call->solver;
    const Options *options = &solver->options;
    const Model *model = answered_model(solver);
    bool written = true;
    if (options->solution && solver->outcome.solution)
        written =
            solution_write_path(options->solution, model, solver->outcome.solution, &call->error);
    else if (options->solution)
        handle_warn(solver, "there is no solution to write to %s", options->solution);
    written &= write_numbered(call);
    if (options->json) {
        json_t *report = report_create(model, &solver->outcome);
        report_add_answers(report, model, &solver->outcome, &solver->answers);
        written &= report_write(report, options->json, &call->error);
        json_decref(report);
    }
    return written;
}
