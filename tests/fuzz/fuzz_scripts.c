// Any bytes, as an SMT-LIB script: every reply is whole, and no model fails its assertions.
#include "interpreter/script.h"

static void check_reply(void *context, const char *text, size_t size) {
    (void)context;
    if (size == 0 || text[size - 1] != '\n')
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Options options = options_default();
    options.time_limit = 0.05;
    ScriptSetup setup = {.options = &options, .reply = check_reply, .confined = true};
    Input *input = input_from_memory("fuzz.smt2", data, size);
    input_set_limit(input, 1 << 16);
    ScriptResult result;
    Error error = {0};
    script_run(input, &setup, &result, &error);
    if (error.kind == ERROR_INTERNAL || strstr(result.outcome.reason, "internal error"))
        abort();
    script_result_free(&result);
    input_close(input);
    return 0;
}
