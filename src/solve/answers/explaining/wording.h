// Members in the user's own names.
#pragma once

#include "solve/answers/explaining/members.h"

const char *member_kind_name(MemberKind kind); // "row", "lower", ...
const char *member_name(const Model *model, Member member);
// What it says, such as "2 x + y <= 4". The caller frees it.
char *member_text(const Model *model, Member member);
