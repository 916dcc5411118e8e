#include "smtlib/text.h"

#include <stdarg.h>
#include <stdio.h>

void text_add(CharVec *text, const char *addition) {
    VEC_APPEND(*text, addition, strlen(addition));
    text_terminate(text);
}

void text_format(CharVec *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *addition = NULL;
    int size = vasprintf(&addition, format, arguments);
    va_end(arguments);
    if (size < 0)
        memory_exhausted();
    text_add(text, addition);
    free(addition);
}

void text_add_string(CharVec *text, const char *content) {
    VEC_PUSH(*text, '"');
    for (; *content; content++) {
        if (*content == '"')
            VEC_PUSH(*text, '"');
        VEC_PUSH(*text, *content);
    }
    text_add(text, "\"");
}
