// Any bytes, as a script that is cut into pieces and put together again.
#include "interpreter/explaining/outline.h"

static void read_bytes(Outline *outline, const void *bytes, size_t size) {
    Input *input = input_from_memory("fuzz", bytes, size);
    input_set_limit(input, 1 << 18);
    outline_read(outline, input, &(Error){0});
    input_close(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Outline outline;
    read_bytes(&outline, data, size);
    MemberVec all = {0};
    for (int i = 0; i < outline.assertions.size; i++) {
        VEC_PUSH(all, (Member){MEMBER_ASSERTION, i, MEMBER_OPEN});
        free(outline_plain_text(outline.pieces.at[outline.assertions.at[i]].text));
    }
    CharVec script = {0};
    outline_compose(&outline, &all, &script);
    VEC_FREE(script);
    VEC_FREE(all);
    outline_free(&outline);
    return 0;
}
