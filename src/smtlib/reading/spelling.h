// Names and sorts, written so that the parser would read them back.
#pragma once

#include "smtlib/terms/signature.h"
#include "smtlib/text.h"

void print_symbol(CharVec *out, const char *name);
void print_sort(CharVec *out, const Signature *signature, int sort);
