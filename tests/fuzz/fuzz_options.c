// Any configuration is refused with a message, or leaves values that read back.
#include "base/options.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    CharVec text = {0};
    VEC_APPEND(text, bytes, size);
    VEC_PUSH(text, '\0');
    Options options = options_default();
    Error error = {0};
    if (options_parse(&options, text.at, "fuzz", &error) != (error.kind == ERROR_NONE))
        abort();
    const Option *option;
    for (int i = 0; (option = option_at(i)); i++) {
        char *value = options_get(&options, option);
        if (option->kind != OPTION_GROUP && !options_set(&options, option->name, value, &error))
            abort();
        free(value);
    }
    options_free(&options);
    VEC_FREE(text);
    return 0;
}
