// Text that grows. The adders leave a zero after it, which its size does not count.
#pragma once

#include "base/vec.h"

static inline const char *text_terminate(CharVec *text) {
    VEC_RESERVE(*text, (int64_t)text->size + 1);
    text->at[text->size] = '\0';
    return text->at;
}

void text_add(CharVec *text, const char *addition);
__attribute__((format(printf, 2, 3))) void text_format(CharVec *text, const char *format, ...);
void text_add_string(CharVec *text, const char *content); // as an SMT-LIB string literal
