#include "library/handle.h"

#include "solve/sequel.h"
#include <dlfcn.h>
#include <stdarg.h>

const char *coppice_version(void) {
    return COPPICE_VERSION;
}

coppice_solver *coppice_create(void) {
    coppice_solver *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;
    solver->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!solver->plain_locale) {
        free(solver);
        return NULL;
    }
    solver->options = options_default();
    result_clear(solver);
    explained_clear(&solver->explained);
    return solver;
}

void content_free(Content *content) {
    sequel_destroy(content->sequel);
    model_free(&content->model);
    input_close(content->input);
    free(content->bytes);
    start_free(&content->start);
    table_free(&content->rows_by_name);
    table_free(&content->variables_by_name);
    table_free(&content->symbols_by_name);
    VEC_FREE(content->arities);
    numerals_free(&content->numerals);
    model_free(&content->exact_copy);
    VEC_FREE(content->first_atoms);
    VEC_FREE(content->bound_rows);
    *content = (Content){0};
}

// Closing sends messages, which takes memory.
static coppice_code leave_cluster(coppice_solver *solver) {
    solver->exhausted = false;
    RETURN_CALL(solver, READS, cluster_close(solver->cluster));
}

void coppice_destroy(coppice_solver *solver) {
    if (!solver)
        return;
    content_free(&solver->content);
    result_clear(solver);
    explained_clear(&solver->explained);
    if (solver->cluster)
        leave_cluster(solver);
    options_free(&solver->options);
    VEC_FREE(solver->theories);
    VEC_EACH (library, solver->libraries)
        dlclose(*library);
    VEC_FREE(solver->libraries);
    free(solver->returned_text);
    free(solver->returned_arrays);
    freelocale(solver->plain_locale);
    free(solver);
}

const char *coppice_message(const coppice_solver *solver) {
    return solver->message;
}

static void note_exhaustion(Call *call) {
    call->error.kind = ERROR_NONE;
    error_set(&call->error, ERROR_SYSTEM, "out of memory");
    call->code = COPPICE_ERROR_MEMORY;
}

bool call_enter(Call *call, coppice_solver *solver, Access access) {
    call->solver = solver;
    call->error.kind = ERROR_NONE;
    call->code = COPPICE_OK;
    call->callers_locale = uselocale(solver->plain_locale);
    memory_guard_enter(&call->guard);
    if (solver->exhausted) {
        note_exhaustion(call);
        return false;
    }
    return access == READS || !solver->solving ||
           REFUSE(call, "a solver cannot change while it solves");
}

static coppice_code conclude(Call *call) {
    static const coppice_code codes[] = {
        [ERROR_INPUT] = COPPICE_ERROR_INPUT,       [ERROR_USAGE] = COPPICE_ERROR_USAGE,
        [ERROR_SYSTEM] = COPPICE_ERROR_SYSTEM,     [ERROR_THEORY] = COPPICE_ERROR_THEORY,
        [ERROR_INTERNAL] = COPPICE_ERROR_INTERNAL,
    };
    uselocale(call->callers_locale);
    if (call->error.kind == ERROR_NONE)
        return COPPICE_OK;
    snprintf(call->solver->message, sizeof call->solver->message, "%s", call->error.message);
    return call->code != COPPICE_OK ? call->code : codes[call->error.kind];
}

coppice_code call_leave(Call *call) {
    memory_guard_leave(&call->guard);
    return conclude(call);
}

coppice_code call_exhausted(Call *call) {
    call->solver->exhausted = true;
    note_exhaustion(call);
    return conclude(call);
}

void handle_warn(coppice_solver *solver, const char *format, ...) {
    if (!solver->on_warning.call)
        return;
    char text[sizeof solver->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    solver->on_warning.call(solver->on_warning.context, text, strlen(text));
}

const char *handle_return_text(coppice_solver *solver, char *text) {
    free(solver->returned_text);
    return solver->returned_text = text;
}

void coppice_interrupt(coppice_solver *solver) {
    solver->interrupted = true;
}

void coppice_request_checkpoint(coppice_solver *solver) {
    solver->checkpoint_requested = true;
}

void coppice_on_presolved(coppice_solver *solver, coppice_presolved_callback *callback,
                          void *context) {
    solver->on_presolved = callback;
    solver->presolved_context = context;
}

void coppice_on_progress(coppice_solver *solver, coppice_progress_callback *callback,
                         void *context) {
    solver->on_progress = callback;
    solver->progress_context = context;
}

void coppice_on_incumbent(coppice_solver *solver, coppice_incumbent_callback *callback,
                          void *context) {
    solver->on_incumbent = callback;
    solver->incumbent_context = context;
}

void coppice_on_response(coppice_solver *solver, coppice_text_callback *callback, void *context) {
    solver->on_response = (TextListener){callback, context};
}

void coppice_on_warning(coppice_solver *solver, coppice_text_callback *callback, void *context) {
    solver->on_warning = (TextListener){callback, context};
}
