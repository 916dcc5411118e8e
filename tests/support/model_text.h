// Models from text and back, for tests. Texts are read as a file named "test".
#pragma once

#include "formats/formats.h"

// Fails the test unless the text can be read.
Model model_from_text(Format format, const char *text);

// One line for the objective, then one for each variable, row and set. The caller frees it.
//   max +3 x +1 y +7      int x [0,inf]      c: !b -> +1 x +2 y [-inf,4]      s: S1 x:1 y:2
char *model_describe(const Model *model);

void assert_reads_as(Format format, const char *text, const char *description);
// The message must contain `fragment`.
void assert_refused(Format format, const char *text, const char *fragment);
// The text must be read, with one warning, which contains `fragment`.
void assert_warns(Format format, const char *text, const char *fragment);
