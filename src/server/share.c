#include "server/share.h"

#include <math.h>

// All in seconds of lag.
#define HORIZON 1.0    // how far ahead the effect of a grant is looked at
#define LOYALTY 0.3    // for keeping a worker where it is, since moves cost
#define HEAD_START 2.0 // of a fresh claim

// Water-filling: the level rises until the workers are used up, or everyone has enough.
static void set_shares(Claim *const *claims, int count, int workers) {
    for (double level = 0;;) {
        double left = workers, weight = 0;
        for (int i = 0; i < count; i++) {
            claims[i]->share = fmin(claims[i]->wanted, level * claims[i]->weight);
            left -= claims[i]->share;
            weight += claims[i]->share < claims[i]->wanted ? claims[i]->weight : 0;
        }
        if (weight == 0 || left < 1e-6)
            return;
        level += left / weight;
    }
}

// Claims that end take their lag with them. What the rest then have in common means nothing,
// unless there are newcomers to weigh it against.
static void settle(Claim *const *claims, int count, double seconds) {
    double total = 0;
    int active = 0;
    bool any_fresh = false;
    for (int i = 0; i < count; i++) {
        Claim *claim = claims[i];
        claim->lag += seconds * (claim->granted - claim->share);
        total += claim->wanted > 0 ? claim->lag : 0;
        active += claim->wanted > 0;
        any_fresh |= claim->fresh;
    }
    for (int i = 0; i < count && !any_fresh; i++)
        claims[i]->lag -= claims[i]->wanted > 0 ? total / active : 0;
}

// The claim with the least gets the next worker.
static double standing(const Claim *claim) {
    return claim->lag + HORIZON * (claim->granted + 0.5 - claim->share) -
           (claim->granted < claim->held ? LOYALTY : 0) -
           (claim->fresh && claim->granted == 0 ? HEAD_START : 0);
}

void share_divide(Claim *const *claims, int count, int workers, double seconds) {
    settle(claims, count, seconds);
    set_shares(claims, count, workers);
    for (int i = 0; i < count; i++) {
        claims[i]->held = claims[i]->granted;
        claims[i]->granted = 0;
    }
    for (; workers > 0; workers--) {
        int best = -1;
        for (int i = 0; i < count; i++)
            if (claims[i]->granted < claims[i]->wanted &&
                (best < 0 || standing(claims[i]) < standing(claims[best])))
                best = i;
        if (best < 0)
            return;
        claims[best]->granted++;
    }
}
