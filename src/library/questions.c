// What the caller may ask apart from a solve: a result's duals, and why a model is infeasible.
#include "formats/output.h"
#include "interpreter/explaining/assertions.h"
#include "library/building.h"
#include "library/files.h"
#include "library/solving.h"
#include "solve/answers/explaining/explain.h"
#include "solve/answers/report.h"

#include <strings.h>

static bool find_duals(Call *call) {
    coppice_solver *solver = call->solver;
    const Model *model = building_model(call);
    if (!model)
        return false;
    if (!solver->outcome.solution)
        return REFUSE(call, "there is no solution");
    if (solver->answers.duals.duals)
        return true;
    Options options = solver->options; // borrows the paths
    options.node_limit = INT64_MAX;
    SolveHooks hooks = solving_hooks(solver);
    Inquiry inquiry = inquiry_begin(NULL, &options, &hooks, &call->error);
    Solution *better;
    const char *failure =
        duals_find(&inquiry, model, solver->outcome.solution, &solver->answers.duals, &better);
    if (failure && inquiry_limit(&inquiry))
        call->code = COPPICE_ERROR_STOPPED;
    solver->interrupted = false;
    if (better) {
        failure = "the solution is not optimal for its integers; the option 'duals' makes it so";
        solution_free(better);
        duals_free(&solver->answers.duals);
    }
    result_publish(solver);
    return !failure || REFUSE(call, "there are no duals: %s", failure);
}

coppice_code coppice_find_duals(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, find_duals(call));
}

static void publish(Explained *explained) {
    static const coppice_member_kind kinds[] = {[MEMBER_ROW] = COPPICE_MEMBER_ROW,
                                                [MEMBER_WIDE_ROW] = COPPICE_MEMBER_OTHER,
                                                [MEMBER_CLAUSE] = COPPICE_MEMBER_OTHER,
                                                [MEMBER_SOS] = COPPICE_MEMBER_SOS,
                                                [MEMBER_ATOM] = COPPICE_MEMBER_ATOM,
                                                [MEMBER_SEMI] = COPPICE_MEMBER_SEMI,
                                                [MEMBER_INTEGRALITY] = COPPICE_MEMBER_INTEGRALITY,
                                                [MEMBER_LOWER] = COPPICE_MEMBER_LOWER,
                                                [MEMBER_UPPER] = COPPICE_MEMBER_UPPER,
                                                [MEMBER_ASSERTION] = COPPICE_MEMBER_ASSERTION};
    const Explanation *explanation = &explained->explanation;
    explained->members = NEW_ARRAY(coppice_member, explanation->members.size);
    for (int i = 0; i < explanation->members.size; i++) {
        Member member = explanation->members.at[i];
        Wording wording = explanation->wordings.at[i];
        explained->members[i] =
            (coppice_member){kinds[member.kind], member.index, wording.name, wording.text};
    }
    explained->shown = (coppice_explanation){.status = (coppice_status)explanation->status,
                                             .irreducible = explanation->irreducible,
                                             .reason = explanation->reason,
                                             .size = explanation->members.size,
                                             .members = explained->members,
                                             .solves = explanation->solves,
                                             .seconds = explanation->seconds};
}

static bool investigate(Call *call, Explanation *explanation) {
    coppice_solver *solver = call->solver;
    if (solver->content.kind == CONTENT_CUT_SHORT) {
        snprintf(explanation->reason, sizeof explanation->reason, "%s while reading",
                 solver->interrupted ? "interrupted" : "time limit");
        return true;
    }
    Options options = solving_options(solver);
    if (options.exact && solver->content.kind == CONTENT_MODEL && !solver->content.model.exact)
        return REFUSE(call, "an MPS or LP model is explained within the tolerances, so the option "
                            "exact does not apply");
    SolveHooks hooks = solving_hooks(solver);
    Inquiry inquiry = inquiry_begin(solver->cluster, &options, &hooks, &call->error);
    inquiry.shown.maximize = solver->content.model.maximize;
    Content *content = &solver->content;
    if (content->kind == CONTENT_MODEL)
        return explain_model(&inquiry, &content->model, explanation);
    bool ran = explain_script(&inquiry, content->input, explanation);
    input_close(content->input);
    content->input = NULL;
    return ran;
}

static bool write_report(Call *call) {
    const coppice_solver *solver = call->solver;
    json_t *report = report_of_explanation(&solver->explained.explanation);
    bool written = report_write(report, solver->options.json, &call->error);
    json_decref(report);
    return written;
}

static bool explain(Call *call) {
    coppice_solver *solver = call->solver;
    Explained *explained = &solver->explained;
    if (!coppice_is_leader(solver))
        return REFUSE(call, "only the leader explains, while the other ranks serve");
    if (coppice_has_script(solver) && !solver->content.input)
        return REFUSE(call, "the script has run already");
    if (!files_check_output(call, solver->options.json))
        return false;
    explained_clear(explained);
    solver->solving = true;
    bool ran = investigate(call, &explained->explanation);
    solver->solving = false;
    solver->interrupted = false;
    if (!ran) {
        explained_clear(explained);
        return false;
    }
    explained->explanation.seconds += solver->content.read_seconds;
    solver->content.read_seconds = 0;
    publish(explained);
    return !solver->options.json || write_report(call);
}

coppice_code coppice_explain(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, explain(call));
}

const coppice_explanation *coppice_explanation_of(const coppice_solver *solver) {
    return &solver->explained.shown;
}

static bool write_script(Call *call, const char *path, const char *format) {
    Format named = format_of_name(path);
    if (format ? strcasecmp(format, "smt2") != 0
               : named != FORMAT_UNKNOWN && named != FORMAT_SMTLIB)
        return REFUSE(call, "the conflict of a script can only be written as a script");
    const CharVec *script = &call->solver->explained.explanation.script;
    Output output;
    if (!output_open(&output, path, &call->error))
        return false;
    fwrite(script->at, 1, (size_t)script->size, output.file);
    return output_close(&output, true, &call->error);
}

static bool write_explanation(Call *call, const char *path, const char *format) {
    const coppice_solver *solver = call->solver;
    if (!path)
        return REFUSE(call, "expected a path, not NULL");
    if (solver->explained.shown.status != COPPICE_INFEASIBLE)
        return REFUSE(call, "there is no conflict to write");
    if (!files_check_output(call, path))
        return false;
    if (coppice_has_script(solver))
        return write_script(call, path, format);
    Whole whole = whole_of(&solver->content.model, solver->theories.size > 0);
    Model part = members_model(&whole, &solver->explained.explanation.members, true);
    bool written = files_write_model(call, &part, path, format);
    model_free(&part);
    whole_free(&whole);
    return written;
}

coppice_code coppice_write_explanation(coppice_solver *solver, const char *path,
                                       const char *format) {
    RETURN_CALL(solver, READS, write_explanation(call, path, format));
}
