// Fair division of whole workers, among users and again among one user's jobs.
//
// A claim's *share* is the fraction of the workers that its weight entitles it to, given what all
// can use. Its *lag* is the worker time that it has had beyond its share. Workers go to the claims
// that are furthest behind, so lags stay bounded: over time each claim gets its share, however
// small, and none starves. No clock is read here.
#pragma once

#include <stdbool.h>

// A zeroed Claim is that of a newcomer.
typedef struct {
    double weight;
    int wanted;
    bool fresh; // it has barely run: it goes early, and pays later

    double share, lag;
    int granted, held; // by the last division, and the one before
} Claim;

// Accounts for the `seconds` since the last division, and makes the next.
void share_divide(Claim *const *claims, int count, int workers, double seconds);
