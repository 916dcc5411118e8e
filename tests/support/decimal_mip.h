// Small models of everyday kinds whose numbers are exact decimals of any magnitude, and an oracle
// that solves them in rationals. It shares no code with the solver.
#pragma once

#include "base/decimal.h"
#include "base/random.h"
#include "model/model.h"

enum { MOST_COLUMNS = 14, MOST_ROWS = 14 };

typedef struct {
    Decimal cost, upper;
    bool integer, bounded; // by `upper`; the lower bound is 0
} DecimalColumn;

typedef struct {
    Decimal coefs[MOST_COLUMNS], side;
    char relation; // '<', '=' or '>'
} DecimalRow;

typedef struct {
    const char *kind;
    DecimalColumn columns[MOST_COLUMNS];
    DecimalRow rows[MOST_ROWS];
    int column_count, row_count;
    Decimal offset;
} DecimalMip;

// Budgets, demands, lot sizing, either-or or coins; sometimes infeasible or unbounded, and with an
// offset. Its rows, columns, sides and costs are scaled by powers of ten from 1e-9 to 1e15.
DecimalMip decimal_mip_random(Random *random);
Model decimal_mip_model(const DecimalMip *mip);

// The least objective: +inf if there is no solution, -inf if there is no least, and NaN if branch
// and bound takes too long to tell (rational_oracle.c).
double decimal_mip_optimum(const DecimalMip *mip);
