// The paper's Unbounded, for an inexact model whose relaxation has a ray. With rational data and no
// condition left open, the subproblem is then unbounded if it has any solution at all.
#pragma once

#include "search/contract.h"
#include "search/step.h"

Step unbounded_step(Search *search);
