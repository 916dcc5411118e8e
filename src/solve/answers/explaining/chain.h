// Finds the conflicts that show by tightening bounds, row after row. Most mistakes in a model are
// of this kind, and this takes a few passes over the rows however large the model is.
#pragma once

#include "solve/answers/explaining/members.h"
#include "solve/answers/inquiry.h"

// Puts those of `all` that seem to conflict into `suspects`. False if nothing shows.
bool chain_find(Inquiry *inquiry, const Model *model, const MemberVec *all, MemberVec *suspects);
