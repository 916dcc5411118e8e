// An inexact model restated as an exact one, for --exact. Each double is taken as the decimal that
// it stands for (base/numeral.h), and the variables keep their numbers and their units.
//
// Rows are multiplied until they are whole, and become wide if they must. So do the costs, which
// `objective_shift` undoes. A bound that is no narrow integer is rounded outwards, and stated again
// as a row. Auxiliary variables come last: a switch for each semi-continuous variable with such a
// bound, and one real for the digits of the objective that narrow costs cannot hold.
#pragma once

#include "base/numeral.h"
#include "model/solution.h"

Model exact_copy_create(const Model *model, const Numerals *numerals);

// Gives a copy's auxiliary variables the values that the others imply. Other models have none.
void exact_copy_derive(const Model *model, Solution *solution);
