#include "smtlib/simplifying/matching.h"

enum { NONE = -1, EFFORT = 64 };

typedef struct {
    int start, size; // of its rivals
    int pigeon, hole;
    int votes, voter; // how many choices of the hole `voted` exclude it, and the last of them
    int voted;
} Choice;

typedef struct {
    int occupant;
    int visitor, from; // the last search that reached it, and from which pigeon
} Hole;

typedef struct {
    const Loft *loft;
    Choice *choices;
    int *rivals;
    int *hole_of; // by pigeon: while holes are formed, the last that it is in; then where it sits
    IntVec pigeons, queue;
    VEC(Hole) holes;
    int64_t effort;
} Matcher;

void loft_free(Loft *loft) {
    VEC_FREE(loft->pigeons);
    VEC_FREE(loft->choices);
    VEC_FREE(loft->exclusions);
}

static void list_rivals(Matcher *matcher) {
    const Loft *loft = matcher->loft;
    Choice *choices = matcher->choices;
    VEC_EACH (choice, loft->exclusions)
        choices[*choice].size++;
    for (int i = 0, start = 0; i < loft->choice_count; i++) {
        int size = choices[i].size;
        choices[i] = (Choice){start, 0, NONE, NONE, 0, NONE, NONE};
        start += size;
    }
    for (int i = 0; i < loft->exclusions.size; i++) {
        Choice *choice = &choices[loft->exclusions.at[i]];
        matcher->rivals[choice->start + choice->size++] = loft->exclusions.at[i ^ 1];
    }
}

// Takes the pigeons that share no choice with an earlier one, and have a rival for each.
static void pick_pigeons(Matcher *matcher) {
    const Loft *loft = matcher->loft;
    for (int id = 0; id < loft->pigeons.size; id++) {
        const int *own = loft->choices.at + loft->pigeons.at[id].start;
        int size = loft->pigeons.at[id].size;
        bool fits = true;
        for (int i = 0; i < size && fits; i++)
            fits = matcher->choices[own[i]].pigeon == NONE && matcher->choices[own[i]].size > 0;
        for (int i = 0; i < size && fits; i++)
            matcher->choices[own[i]].pigeon = id;
        if (fits)
            VEC_PUSH(matcher->pigeons, id);
        matcher->hole_of[id] = NONE;
    }
}

static void add_to_hole(Matcher *matcher, int id, int hole) {
    Choice *choice = &matcher->choices[id];
    choice->hole = matcher->hole_of[choice->pigeon] = hole;
    for (int i = 0; i < choice->size; i++) {
        Choice *rival = &matcher->choices[matcher->rivals[choice->start + i]];
        rival->votes = rival->voted == hole ? rival->votes + (rival->voter != id) : 1;
        rival->voted = hole;
        rival->voter = id;
    }
}

// A second choice of one pigeon would be of no use in it.
static void form_hole(Matcher *matcher, int first) {
    const Choice *seed = &matcher->choices[first];
    int hole = matcher->holes.size, size = 1;
    VEC_PUSH(matcher->holes, (Hole){NONE, NONE, NONE});
    add_to_hole(matcher, first, hole);
    for (int i = 0; i < seed->size; i++) {
        int id = matcher->rivals[seed->start + i];
        const Choice *rival = &matcher->choices[id];
        if (rival->pigeon != NONE && rival->hole == NONE && rival->votes == size &&
            matcher->hole_of[rival->pigeon] != hole) {
            add_to_hole(matcher, id, hole);
            size++;
        }
    }
}

static void shift_occupants(Matcher *matcher, int hole) {
    while (hole != NONE) {
        int pigeon = matcher->holes.at[hole].from;
        matcher->holes.at[hole].occupant = pigeon;
        SWAP(matcher->hole_of[pigeon], hole);
    }
}

// Looks for an augmenting path, breadth first.
static bool seat(Matcher *matcher, int newcomer) {
    const Loft *loft = matcher->loft;
    matcher->hole_of[newcomer] = NONE;
    VEC_CLEAR(matcher->queue);
    VEC_PUSH(matcher->queue, newcomer);
    for (int head = 0; head < matcher->queue.size; head++) {
        Pigeon pigeon = loft->pigeons.at[matcher->queue.at[head]];
        matcher->effort -= pigeon.size;
        for (int i = 0; i < pigeon.size; i++) {
            int id = matcher->choices[loft->choices.at[pigeon.start + i]].hole;
            Hole *hole = &matcher->holes.at[id];
            if (hole->visitor == newcomer)
                continue;
            *hole = (Hole){hole->occupant, newcomer, matcher->queue.at[head]};
            if (hole->occupant == NONE) {
                shift_occupants(matcher, id);
                return true;
            }
            VEC_PUSH(matcher->queue, hole->occupant);
        }
    }
    return false;
}

static int compare_pigeons(const void *first, const void *second) {
    const Pigeon *a = first, *b = second;
    return a->size != b->size ? ORDER(a->size, b->size) : ORDER(a->start, b->start);
}

bool loft_is_overfull(Loft *loft, Watch *watch) {
    if (loft->pigeons.size < 2 || loft->exclusions.size == 0)
        return false;
    VEC_SORT(loft->pigeons, compare_pigeons); // a hole that must be filled has more choices
    Matcher matcher = {loft, NEW_ARRAY(Choice, loft->choice_count),
                       NEW_ARRAY(int, loft->exclusions.size), NEW_ARRAY(int, loft->pigeons.size),
                       .effort = (int64_t)EFFORT * loft->choices.size + loft->exclusions.size};
    list_rivals(&matcher);
    pick_pigeons(&matcher);
    for (int id = 0; id < loft->choice_count; id++)
        if (matcher.choices[id].pigeon != NONE && matcher.choices[id].hole == NONE)
            form_hole(&matcher, id);
    bool overfull = false;
    for (int i = 0; i < matcher.pigeons.size && !overfull && matcher.effort > 0; i++) {
        int64_t before = matcher.effort;
        overfull = !seat(&matcher, matcher.pigeons.at[i]);
        if (watch_spend(watch, before - matcher.effort))
            break;
    }
    free(matcher.choices);
    free(matcher.rivals);
    free(matcher.hole_of);
    VEC_FREE(matcher.pigeons);
    VEC_FREE(matcher.queue);
    VEC_FREE(matcher.holes);
    return overfull;
}
