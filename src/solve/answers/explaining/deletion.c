#include "solve/answers/explaining/deletion.h"

static const double least_patience = 0.1, patience_factor = 4;
// There is a most even within limits, since some solves end undecided however long they may take.
enum { ROUNDS_WITHOUT_A_LIMIT = 4, MOST_ROUNDS = 16 };

double deletion_patience(int64_t work) {
    return least_patience + patience_factor * work_in_seconds(work);
}

Status verdict_of(const Inquiry *inquiry, const Outcome *outcome, Explanation *explanation) {
    if (inquiry->error->kind != ERROR_NONE)
        return STATUS_UNKNOWN;
    if (outcome->status == STATUS_UNKNOWN)
        memcpy(explanation->reason, outcome->reason, REASON_SIZE);
    return outcome->status == STATUS_UNKNOWN || outcome->status == STATUS_INFEASIBLE
               ? outcome->status
               : STATUS_FEASIBLE;
}

// The search for the next member that is needed, among the open ones of one kind.
typedef struct {
    int group;     // how many to try next; it doubles while they can be spared
    int suspected; // if not 0, so many cannot all be spared, as far as `verdict` says
    Status verdict;
    int spared; // since the last one that could not be
} Sieve;

static bool is_candidate(Member member, MemberKind kind) {
    return member.standing == MEMBER_OPEN &&
           (member.kind == MEMBER_UPPER ? MEMBER_LOWER : member.kind) == kind;
}

static int count_candidates(const MemberVec *members, MemberKind kind) {
    int count = 0;
    VEC_EACH (member, *members)
        count += is_candidate(*member, kind);
    return count;
}

// Deletes the first `count` candidates, if the rest conflict. Returns the verdict on the rest.
static Status try_without(Deletion *deletion, MemberKind kind, int count) {
    MemberVec rest = {0};
    VEC_EACH (member, deletion->explanation->members)
        if (!is_candidate(*member, kind) || count-- <= 0)
            VEC_PUSH(rest, *member);
    Status verdict = deletion->judge(deletion->context, &rest, deletion->patience);
    if (verdict == STATUS_INFEASIBLE)
        SWAP(rest, deletion->explanation->members);
    VEC_FREE(rest);
    return verdict;
}

static void keep_first(Deletion *deletion, MemberKind kind, Sieve *sieve) {
    Member *member = deletion->explanation->members.at;
    while (!is_candidate(*member, kind))
        member++;
    member->standing = sieve->verdict == STATUS_FEASIBLE ? MEMBER_NEEDED : MEMBER_UNDECIDED;
    *sieve = (Sieve){.group = MAX(sieve->spared, 1)};
}

// Bounds of both sides count as one kind. k needed among n take about 2 k log(n / k) solves.
static void sift(Deletion *deletion, MemberKind kind) {
    Sieve sieve = {.group = (count_candidates(&deletion->explanation->members, kind) + 1) / 2};
    for (int left; (left = count_candidates(&deletion->explanation->members, kind)) > 0;) {
        if (sieve.suspected == 1) {
            keep_first(deletion, kind, &sieve);
            continue;
        }
        if (inquiry_is_over(deletion->inquiry))
            return;
        int count = MIN(sieve.suspected > 0 ? sieve.suspected / 2 : sieve.group, left);
        Status verdict = try_without(deletion, kind, count);
        if (verdict == STATUS_INFEASIBLE) {
            sieve.spared += count;
            sieve.group = (int)MIN(2LL * count, left);
            sieve.suspected = MAX(sieve.suspected - count, 0);
        } else {
            sieve.suspected = count;
            sieve.verdict = verdict;
        }
    }
}

// Opens all that are not known to be needed, and returns how many those are.
static int reopen(MemberVec *members) {
    int count = 0;
    VEC_EACH (member, *members) {
        if (member->standing != MEMBER_NEEDED) {
            member->standing = MEMBER_OPEN;
            count++;
        }
    }
    return count;
}

void deletion_run(Deletion *deletion) {
    Explanation *explanation = deletion->explanation;
    const Options *options = deletion->inquiry->options;
    bool limited = isfinite(options->time_limit) || isfinite(options->work_limit);
    int rounds = limited ? MOST_ROUNDS : ROUNDS_WITHOUT_A_LIMIT, open;
    while ((open = reopen(&explanation->members)) > 0 && rounds-- > 0 &&
           !inquiry_is_over(deletion->inquiry)) {
        for (MemberKind kind = MEMBER_ASSERTION; kind <= MEMBER_LOWER; kind++)
            sift(deletion, kind);
        deletion->patience *= patience_factor;
    }
    explanation->irreducible = open == 0;
    snprintf(explanation->reason, REASON_SIZE, "it is undecided whether %d of them %s needed", open,
             open == 1 ? "is" : "are");
}
