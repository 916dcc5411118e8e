#include "solve/answers/explaining/explain.h"

#include "solve/answers/explaining/chain.h"
#include "solve/answers/explaining/deletion.h"
#include "solve/answers/explaining/farkas.h"
#include "solve/answers/explaining/wording.h"
#include "solve/answers/symbols.h"

// An LP that only names suspects gets this many times the patience for a verdict.
static const double lp_factor = 20;

typedef struct {
    Inquiry *inquiry;
    Whole whole;
    Explanation *explanation;
    MemberVec *members; // the explanation's: a conflict, once its status says so
    double patience;    // in seconds of counted work
} Explainer;

// Returns infeasible, feasible or unknown.
static Status judge(Explainer *explainer, const MemberVec *members, double patience) {
    Model part = members_model(&explainer->whole, members, false);
    Outcome outcome;
    inquiry_solve(explainer->inquiry, &part, &(Question){.patience = patience}, &outcome);
    Status status = verdict_of(explainer->inquiry, &outcome, explainer->explanation);
    outcome_free(&outcome);
    model_free(&part);
    return status;
}

static Status prune_and_judge(void *context, MemberVec *members, double patience) {
    Explainer *explainer = context;
    members_prune(&explainer->whole, members);
    return judge(explainer, members, patience);
}

// Makes the suspects the conflict, if they are one. It empties them in any case.
static bool confirm(Explainer *explainer, MemberVec *suspects, double patience) {
    int64_t work = explainer->inquiry->work;
    bool confirmed = judge(explainer, suspects, patience) == STATUS_INFEASIBLE;
    if (confirmed) {
        SWAP(*suspects, *explainer->members);
        explainer->explanation->status = STATUS_INFEASIBLE;
        explainer->patience = deletion_patience(explainer->inquiry->work - work);
    }
    VEC_FREE(*suspects);
    return confirmed;
}

static bool contradicts_itself(const Model *model, Member member) {
    if (member_is_plain_row(model, member))
        return model->rows.at[member.index].lower > model->rows.at[member.index].upper;
    if (!member_is_bound(member))
        return false;
    const Variable *variable = &model->variables.at[member.index];
    return variable->kind == VAR_INTEGER ? ceil(variable->lower) > floor(variable->upper)
                                         : variable->lower > variable->upper;
}

static void list_domain(const Model *model, Var var, MemberVec *members) {
    if (model->variables.at[var].kind == VAR_INTEGER && !model->exact)
        VEC_PUSH(*members, (Member){MEMBER_INTEGRALITY, var, MEMBER_OPEN});
    VEC_PUSH(*members, (Member){MEMBER_LOWER, var, MEMBER_OPEN});
    VEC_PUSH(*members, (Member){MEMBER_UPPER, var, MEMBER_OPEN});
}

// A row whose sides cross, or a variable without a value to take.
static bool find_contradiction(Explainer *explainer) {
    const Model *model = explainer->whole.model;
    for (int i = 0; i < explainer->members->size && !inquiry_is_over(explainer->inquiry); i++) {
        Member member = explainer->members->at[i];
        if (member.kind == MEMBER_UPPER || !contradicts_itself(model, member))
            continue;
        MemberVec suspects = {0};
        if (member.kind == MEMBER_ROW)
            VEC_PUSH(suspects, member);
        else
            list_domain(model, member.index, &suspects);
        if (confirm(explainer, &suspects, explainer->patience))
            return true;
    }
    return false;
}

static bool find_chain(Explainer *explainer) {
    const Model *model = explainer->whole.model;
    MemberVec suspects = {0};
    return chain_find(explainer->inquiry, model, explainer->members, &suspects) &&
           confirm(explainer, &suspects, lp_factor * deletion_patience(100LL * model->terms.size));
}

static void solve_whole(Explainer *explainer) {
    int64_t work = explainer->inquiry->work;
    if (explainer->inquiry->error->kind == ERROR_NONE)
        explainer->explanation->status = judge(explainer, explainer->members, 0);
    explainer->patience = deletion_patience(explainer->inquiry->work - work);
}

static bool is_linear(const Explainer *explainer) {
    const Model *model = explainer->whole.model;
    VEC_EACH (member, *explainer->members)
        if (!member_is_bound(*member) && !member_is_plain_row(model, *member))
            return false;
    return !model->exact && !explainer->whole.has_theories;
}

static bool has_needed(const MemberVec *members) {
    VEC_EACH (member, *members)
        if (member->standing == MEMBER_NEEDED)
            return true;
    return false;
}

// After numerical trouble the proof may not come from one basis. That of its support usually does.
static void narrow_by_lp(Explainer *explainer) {
    enum { TRIES = 4 };
    double patience = is_linear(explainer) ? INFINITY : lp_factor * explainer->patience;
    MemberVec suspects = {0};
    for (int i = 0; i < TRIES && !inquiry_is_over(explainer->inquiry); i++) {
        int size = explainer->members->size;
        if (!farkas_find(explainer->inquiry, &explainer->whole, explainer->members, patience,
                         &suspects) ||
            !confirm(explainer, &suspects, patience) || has_needed(explainer->members) ||
            explainer->members->size == size)
            return;
    }
}

bool explain_model(Inquiry *inquiry, const Model *model, Explanation *explanation) {
    const SolveHooks *hooks = inquiry->hooks;
    *explanation = (Explanation){0};
    if (!atoms_fit_theories(model, hooks->theories, hooks->theory_count, inquiry->error))
        return false;
    Explainer explainer = {inquiry, whole_of(model, hooks->theory_count > 0), explanation,
                           &explanation->members, deletion_patience(0)};
    explanation->members = members_list(&explainer.whole);
    if (!find_contradiction(&explainer) && !find_chain(&explainer))
        solve_whole(&explainer);
    if (explanation->status == STATUS_INFEASIBLE) {
        members_prune(&explainer.whole, explainer.members);
        narrow_by_lp(&explainer);
        deletion_run(
            &(Deletion){inquiry, explanation, explainer.patience, prune_and_judge, &explainer});
    }
    explanation_conclude(explanation, inquiry);
    VEC_EACH (member, explanation->members)
        VEC_PUSH(explanation->wordings, (Wording){memory_string(member_name(model, *member)),
                                                  member_text(model, *member)});
    whole_free(&explainer.whole);
    return inquiry->error->kind == ERROR_NONE;
}
