#include "wire/message.h"

enum { USUAL_PACKET_SIZE = 1000, ENOUGH_OBSERVATIONS = 1000 };

Packet *message_create(MessageKind kind, int64_t job) {
    Packet *packet = packet_create();
    VEC_RESERVE(packet->bytes, USUAL_PACKET_SIZE);
    put_uint(&packet->bytes, WIRE_VERSION);
    put_uint(&packet->bytes, kind);
    put_int(&packet->bytes, job);
    return packet;
}

bool fail_by_damage(Error *error) {
    return error_set(error, ERROR_SYSTEM, "a message between ranks is damaged");
}

bool message_open(const Packet *packet, Message *message, Error *error) {
    Reader in = reader_of(packet->bytes.at, (size_t)packet->bytes.size);
    uint64_t version = get_uint(&in);
    if (!in.failed && version != WIRE_VERSION)
        return error_set(error, ERROR_SYSTEM,
                         "the ranks run different releases: a message has version %llu, not %d",
                         (unsigned long long)version, WIRE_VERSION);
    message->kind = get_below(&in, MESSAGE_KINDS);
    message->job = get_int(&in);
    message->body = in;
    return !in.failed || fail_by_damage(error);
}

bool message_close(Message *message, Error *error) {
    return reader_expect_end(&message->body) || fail_by_damage(error);
}

Packet *message_job(int64_t job, const Model *model, const Options *options,
                    const Solution *known) {
    Packet *packet = message_create(MESSAGE_JOB, job);
    put_options(&packet->bytes, options);
    put_model(&packet->bytes, model);
    put_solution(&packet->bytes, known);
    return packet;
}

// Checkpoints share put_solution, and their format has no source.
static void put_credited_solution(ByteVec *out, const Solution *solution) {
    put_solution(out, solution);
    if (solution)
        put_string(out, solution->source);
}

Solution *get_credited_solution(Reader *in, const Model *model) {
    Solution *solution = get_solution(in, model);
    if (!solution)
        return NULL;
    char *source = get_string(in);
    solution_set_source(solution, source);
    free(source);
    return solution;
}

Packet *message_solution(MessageKind kind, int64_t job, const Solution *solution) {
    Packet *packet = message_create(kind, job);
    put_credited_solution(&packet->bytes, solution);
    return packet;
}

void put_findings(ByteVec *out, const Findings *findings) {
    put_bytes(out, findings->lemmas.at, findings->lemmas.size);
    put_pseudocosts(out, findings->pseudocosts.at, findings->pseudocosts.size);
}

void get_findings(Reader *in, Findings *findings) {
    Reader lemmas = get_bytes(in);
    VEC_APPEND(findings->lemmas, lemmas.at, reader_left(&lemmas));
    while (reader_left(&lemmas) > 0) {
        Lemma lemma = get_lemma(&lemmas);
        lemma_free(&lemma);
    }
    reader_expect(in, !lemmas.failed);
    get_pseudocosts(in, &findings->pseudocosts);
}

void findings_free(Findings *findings) {
    VEC_FREE(findings->lemmas);
    VEC_FREE(findings->pseudocosts);
}

bool census_admit(Census *census, const Pseudocost *observation) {
    if (observation->var >= census->variables)
        return false;
    if (!census->counts)
        census->counts = memory_zeroed((size_t)census->variables, sizeof *census->counts);
    float *counts = census->counts[observation->var];
    bool news = false;
    for (int up = 0; up < 2; up++) {
        news |= observation->count[up] > 0 && counts[up] < ENOUGH_OBSERVATIONS;
        counts[up] += ceilf(observation->count[up]);
    }
    return news;
}

void census_free(Census *census) {
    free(census->counts);
    census->counts = NULL;
}

static void put_duty(ByteVec *out, Duty duty) {
    put_uint(out, duty.role);
    put_uint(out, duty.helped);
    put_uint(out, (uint64_t)duty.share);
    put_uint(out, (uint64_t)duty.shares);
}

static Duty get_duty(Reader *in) {
    Duty duty = {.role = get_below(in, ROLE_COUNT)};
    duty.helped = get_bool(in);
    duty.share = get_below(in, INT32_MAX);
    duty.shares = get_below(in, INT32_MAX);
    return duty;
}

// Masters pass a footing on without reading it.
static void put_packed_footing(ByteVec *out, FootingStage stage, const ByteVec *footing) {
    put_uint(out, stage);
    put_bytes(out, footing->at, footing->size);
}

static FootingStage get_packed_footing(Reader *in, ByteVec *footing) {
    FootingStage stage = get_below(in, FOOTING_FINAL + 1);
    Reader bytes = get_bytes(in);
    VEC_APPEND(*footing, bytes.at, reader_left(&bytes));
    return stage;
}

Packet *message_lease(int64_t job, const Lease *lease) {
    Packet *packet = message_create(MESSAGE_LEASE, job);
    ByteVec *out = &packet->bytes;
    put_uint(out, (uint64_t)lease->number);
    put_nodes(out, lease->nodes.at, lease->nodes.size);
    put_uint(out, (uint64_t)lease->slice);
    put_uint(out, (uint64_t)lease->grain);
    put_uint(out, (uint64_t)lease->node_limit);
    put_uint(out, (uint64_t)lease->work_limit);
    put_uint(out, lease->split);
    put_uint(out, lease->dive);
    put_uint(out, (uint64_t)lease->seed_offset);
    put_duty(out, lease->duty);
    put_uint(out, lease->tries_lp);
    put_uint(out, lease->sharing);
    put_uint(out, lease->wants_groundwork);
    put_uint(out, (uint64_t)lease->lemma_quota);
    put_findings(out, &lease->findings);
    put_packed_footing(out, lease->footing_stage, &lease->footing);
    put_uint(out, lease->wants_footing);
    return packet;
}

void get_lease(Reader *in, Lease *lease) {
    lease->number = get_amount(in);
    get_nodes(in, &lease->nodes);
    lease->slice = get_amount(in);
    lease->grain = get_amount(in);
    lease->node_limit = get_amount(in);
    lease->work_limit = get_amount(in);
    lease->split = get_bool(in);
    lease->dive = get_bool(in);
    lease->seed_offset = get_below(in, INT32_MAX);
    lease->duty = get_duty(in);
    lease->tries_lp = get_bool(in);
    lease->sharing = get_bool(in);
    lease->wants_groundwork = get_bool(in);
    lease->lemma_quota = get_below(in, INT32_MAX);
    get_findings(in, &lease->findings);
    lease->footing_stage = get_packed_footing(in, &lease->footing);
    lease->wants_footing = get_bool(in);
}

void lease_free(Lease *lease) {
    packed_clear(&lease->nodes);
    VEC_FREE(lease->nodes);
    findings_free(&lease->findings);
    VEC_FREE(lease->footing);
    *lease = (Lease){0};
}

Packet *message_report(int64_t job, const Report *report) {
    Packet *packet = message_create(MESSAGE_REPORT, job);
    ByteVec *out = &packet->bytes;
    put_uint(out, (uint64_t)report->lease);
    put_uint(out, (uint64_t)report->begun);
    put_nodes(out, report->open.at, report->open.size);
    put_credited_solution(out, report->solution);
    put_uint(out, report->has_refuted);
    put_differences(out, &report->refuted);
    put_findings(out, &report->findings);
    put_uint(out, report->posture.cold);
    put_uint(out, report->posture.by_conflicts);
    put_uint(out, report->posture.exhausted);
    put_packed_footing(out, report->footing_stage, &report->footing);
    put_uint(out, report->has_groundwork);
    put_findings(out, &report->groundwork);
    put_real(out, report->fixed_share);
    put_uint(out, (uint64_t)report->root_work);
    put_uint(out, report->unbounded);
    put_real(out, report->root_bound);
    put_real(out, report->pruned_bound);
    put_real(out, report->abandoned_bound);
    put_string(out, report->abandoned_why);
    put_uint(out, (uint64_t)report->nodes);
    put_uint(out, (uint64_t)report->work);
    put_uint(out, (uint64_t)report->foreign_lemmas_used);
    put_real(out, report->busy);
    put_real(out, report->communicating);
    put_uint(out, report->failure);
    if (report->failure != ERROR_NONE)
        put_string(out, report->failure_message);
    return packet;
}

void get_report(Reader *in, const Model *model, Report *report) {
    report->lease = get_amount(in);
    report->begun = get_below(in, INT32_MAX);
    get_nodes(in, &report->open);
    report->solution = get_credited_solution(in, model);
    report->has_refuted = get_bool(in);
    get_differences(in, &report->refuted);
    get_findings(in, &report->findings);
    report->posture.cold = get_bool(in);
    report->posture.by_conflicts = get_bool(in);
    report->posture.exhausted = get_bool(in);
    report->footing_stage = get_packed_footing(in, &report->footing);
    report->has_groundwork = get_bool(in);
    get_findings(in, &report->groundwork);
    report->fixed_share = get_finite(in);
    report->root_work = get_amount(in);
    report->unbounded = get_bool(in);
    report->root_bound = get_real(in);
    report->pruned_bound = get_real(in);
    report->abandoned_bound = get_real(in);
    get_text(in, report->abandoned_why, sizeof report->abandoned_why);
    report->nodes = get_amount(in);
    report->work = get_amount(in);
    report->foreign_lemmas_used = get_amount(in);
    report->busy = get_finite(in);
    report->communicating = get_finite(in);
    report->failure = get_below(in, ERROR_INTERNAL + 1);
    if (report->failure != ERROR_NONE)
        report->failure_message = get_string(in);
}

void report_free(Report *report) {
    packed_clear(&report->open);
    VEC_FREE(report->open);
    solution_free(report->solution);
    VEC_FREE(report->refuted);
    findings_free(&report->findings);
    findings_free(&report->groundwork);
    VEC_FREE(report->footing);
    free(report->failure_message);
    *report = (Report){0};
}
