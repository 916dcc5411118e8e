#include "interpreter/explaining/assertions.h"

#include "interpreter/explaining/outline.h"
#include "interpreter/script.h"
#include "solve/answers/explaining/deletion.h"

typedef struct {
    Inquiry *inquiry;
    Explanation *explanation;
    const char *name;
    Outline outline;
} Explainer;

static void ignore_reply(void *context, const char *text, size_t size) {
    (void)context;
    (void)text;
    (void)size;
}

static void interpret_text(Inquiry *inquiry, const char *name, const CharVec *text, double patience,
                           ScriptResult *result) {
    enum { WORK_TO_READ_A_BYTE = 10 };
    Question question = {.patience = patience};
    Relay relay;
    relay_open(&relay, inquiry, &question);
    ScriptSetup setup = {.cluster = inquiry->cluster,
                         .options = &relay.options,
                         .hooks = &relay.hooks,
                         .reply = ignore_reply,
                         .confined = true};
    Input *input = input_from_memory(name, text->at, (size_t)text->size);
    script_run(input, &setup, result, inquiry->error);
    input_close(input);
    inquiry_count(inquiry, &result->outcome,
                  WORK_TO_SET_UP + WORK_TO_READ_A_BYTE * (int64_t)text->size);
}

// A part is rejected, and so undecided, if it uses the label of an assertion that it lacks.
static Status run(Explainer *explainer, const CharVec *script, double patience, Error *rejection) {
    ScriptResult result = {0};
    interpret_text(explainer->inquiry, explainer->name, script, patience, &result);
    Status status = verdict_of(explainer->inquiry, &result.outcome, explainer->explanation);
    if (result.rejection.kind != ERROR_NONE) {
        error_set(rejection, result.rejection.kind, "%s", result.rejection.message);
        status = STATUS_UNKNOWN;
    }
    script_result_free(&result);
    return status;
}

static Status judge(void *context, MemberVec *members, double patience) {
    Explainer *explainer = context;
    CharVec *script = &explainer->explanation->script;
    outline_compose(&explainer->outline, members, script);
    return run(explainer, script, patience, &(Error){0});
}

static Wording wording_of(const Piece *piece) {
    char line[32];
    snprintf(line, sizeof line, "line %ld", piece->line);
    Word name = piece->label.size > 0 ? piece->label : word_of(line);
    return (Wording){memcpy(NEW_ARRAY(char, name.size + 1), name.at, (size_t)name.size),
                     outline_plain_text(piece->text)};
}

bool explain_script(Inquiry *inquiry, Input *input, Explanation *explanation) {
    *explanation = (Explanation){0};
    Explainer explainer = {inquiry, explanation, .name = input_name(input)};
    Outline *outline = &explainer.outline;
    if (outline_read(outline, input, inquiry->error))
        explanation->status = run(&explainer, &outline->text, 0, inquiry->error);
    if (explanation->status == STATUS_INFEASIBLE) {
        for (int i = 0; i < outline->assertions.size; i++)
            VEC_PUSH(explanation->members, (Member){MEMBER_ASSERTION, i, MEMBER_OPEN});
        deletion_run(
            &(Deletion){inquiry, explanation, deletion_patience(inquiry->work), judge, &explainer});
        outline_compose(outline, &explanation->members, &explanation->script);
    }
    explanation_conclude(explanation, inquiry);
    VEC_EACH (member, explanation->members)
        VEC_PUSH(explanation->wordings,
                 wording_of(&outline->pieces.at[outline->assertions.at[member->index]]));
    outline_free(outline);
    return inquiry->error->kind == ERROR_NONE;
}
