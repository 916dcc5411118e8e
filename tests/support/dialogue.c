#include "support/dialogue.h"

#include "smtlib/text.h"
#include "support/testing.h"

#include <ctype.h>

static void collect(void *context, const char *text, size_t size) {
    CharVec *replies = context;
    for (size_t i = 0; i < size; i++) {
        if (!isspace((unsigned char)text[i]))
            VEC_PUSH(*replies, text[i]);
        else if (replies->size > 0 && VEC_LAST(*replies) != ' ')
            VEC_PUSH(*replies, ' ');
    }
}

Dialogue dialogue_run(const char *script, const ScriptSetup *setup) {
    Dialogue dialogue = {0};
    Options defaults = options_default();
    ScriptSetup full = setup ? *setup : (ScriptSetup){0};
    full.options = full.options ? full.options : &defaults;
    full.reply = collect;
    full.context = &dialogue.replies;
    Input *input = input_from_memory("test.smt2", script, strlen(script));
    Error error = {0};
    if (!script_run(input, &full, &dialogue.result, &error))
        fail_msg("%s", error.message);
    input_close(input);
    dialogue.replies.size -= dialogue.replies.size > 0;
    text_terminate(&dialogue.replies);
    return dialogue;
}

void dialogue_free(Dialogue *dialogue) {
    VEC_FREE(dialogue->replies);
    script_result_free(&dialogue->result);
}

void expect_replies(const char *script, const char *replies) {
    Dialogue dialogue = dialogue_run(script, NULL);
    if (strcmp(dialogue.replies.at, replies) != 0 || dialogue.result.rejection.kind != ERROR_NONE)
        fail_msg("%.600s\n     got: %.600s\nexpected: %s", script, dialogue.replies.at, replies);
    dialogue_free(&dialogue);
}

void expect_rejection(const char *script, const char *cause) {
    Dialogue dialogue = dialogue_run(script, NULL);
    if (dialogue.result.rejection.kind != ERROR_INPUT ||
        !strstr(dialogue.result.rejection.message, cause) ||
        !strstr(dialogue.replies.at, "(error \""))
        fail_msg("%.600s\n     got: %.600s\nexpected: %s", script, dialogue.replies.at, cause);
    dialogue_free(&dialogue);
}

void expect_valid(const char *declarations, const char *formula) {
    CharVec script = {0};
    text_format(&script, "%s(push)(assert (not %s))(check-sat)(pop)(assert %s)(check-sat)",
                declarations, formula, formula);
    expect_replies(script.at, "unsat sat");
    VEC_FREE(script);
}
