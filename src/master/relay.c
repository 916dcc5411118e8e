#include "master/relay.h"

static void get_block(Reader *in, ByteVec *block) {
    Reader bytes = get_bytes(in);
    VEC_APPEND(*block, bytes.at, reader_left(&bytes));
}

Packet *message_grant(int64_t job, const Grant *grant) {
    Packet *packet = message_create(MESSAGE_LEASE, job);
    ByteVec *out = &packet->bytes;
    put_solution(out, grant->incumbent);
    put_nodes(out, grant->nodes.at, grant->nodes.size);
    put_uint(out, (uint64_t)grant->wanted);
    put_uint(out, grant->urgent);
    put_findings(out, &grant->findings);
    put_bytes(out, grant->footing.at, grant->footing.size);
    put_uint(out, grant->stand);
    put_real(out, grant->grace);
    return packet;
}

void get_grant(Reader *in, const Model *model, Grant *grant) {
    grant->incumbent = get_solution(in, model);
    get_nodes(in, &grant->nodes);
    grant->wanted = get_amount(in);
    grant->urgent = get_bool(in);
    get_findings(in, &grant->findings);
    get_block(in, &grant->footing);
    grant->stand = get_below(in, JOB_FINISHED + 1);
    grant->grace = get_finite(in);
}

void grant_free(Grant *grant) {
    solution_free(grant->incumbent);
    packed_clear(&grant->nodes);
    VEC_FREE(grant->nodes);
    findings_free(&grant->findings);
    VEC_FREE(grant->footing);
    *grant = (Grant){0};
}

static void put_holdings(ByteVec *out, const Digest *digest) {
    put_nodes(out, digest->given.at, digest->given.size);
    put_uint(out, (uint64_t)digest->swapped);
    put_uint(out, digest->has_copy);
    put_uint(out, (uint64_t)digest->copied);
    put_bytes(out, digest->copy.at, digest->copy.size);
    put_uint(out, (uint64_t)digest->supply.workers);
    put_uint(out, (uint64_t)digest->supply.busy);
    put_int(out, digest->supply.stock);
    put_uint(out, (uint64_t)digest->supply.open);
}

static void get_holdings(Reader *in, Digest *digest) {
    get_nodes(in, &digest->given);
    digest->swapped = get_below(in, digest->given.size + 1LL);
    digest->has_copy = get_bool(in);
    digest->copied = get_amount(in);
    get_block(in, &digest->copy);
    digest->supply.workers = get_below(in, INT32_MAX);
    digest->supply.busy = get_below(in, INT32_MAX);
    digest->supply.stock = get_int(in);
    digest->supply.open = get_amount(in);
}

static void put_verdict(ByteVec *out, const Digest *digest) {
    put_real(out, digest->bound);
    put_real(out, digest->floor);
    put_real(out, digest->root_bound);
    put_real(out, digest->pruned);
    put_real(out, digest->doubt);
    put_string(out, digest->doubt_why);
    put_uint(out, digest->unbounded);
    put_uint(out, digest->stand);
    put_string(out, digest->stop_reason);
    put_uint(out, digest->failure.kind);
    put_string(out, digest->failure.message);
}

static void get_verdict(Reader *in, Digest *digest) {
    digest->bound = get_real(in);
    digest->floor = get_real(in);
    digest->root_bound = get_real(in);
    digest->pruned = get_real(in);
    digest->doubt = get_real(in);
    get_text(in, digest->doubt_why, sizeof digest->doubt_why);
    digest->unbounded = get_bool(in);
    digest->stand = get_below(in, JOB_FINISHED + 1);
    get_text(in, digest->stop_reason, sizeof digest->stop_reason);
    digest->failure.kind = get_below(in, ERROR_INTERNAL + 1);
    get_text(in, digest->failure.message, sizeof digest->failure.message);
}

Packet *message_digest(int64_t job, const Digest *digest) {
    Packet *packet = message_create(MESSAGE_REPORT, job);
    ByteVec *out = &packet->bytes;
    put_uint(out, (uint64_t)digest->serial);
    put_uint(out, (uint64_t)digest->grants);
    put_uint(out, (uint64_t)digest->granted);
    put_solution(out, digest->solution);
    if (digest->solution)
        put_string(out, digest->solution->source);
    put_findings(out, &digest->findings);
    put_uint(out, (uint64_t)digest->nodes);
    put_uint(out, (uint64_t)digest->work);
    put_holdings(out, digest);
    put_verdict(out, digest);
    put_uint(out, (uint64_t)digest->lost.size);
    VEC_EACH (rank, digest->lost)
        put_uint(out, (uint64_t)*rank);
    put_bytes(out, digest->accounts.at, digest->accounts.size);
    return packet;
}

void get_digest(Reader *in, const Model *model, Digest *digest) {
    digest->serial = get_amount(in);
    digest->grants = get_amount(in);
    digest->granted = get_amount(in);
    digest->solution = get_credited_solution(in, model);
    get_findings(in, &digest->findings);
    digest->nodes = get_amount(in);
    digest->work = get_amount(in);
    get_holdings(in, digest);
    get_verdict(in, digest);
    VEC_RESIZE(digest->lost, get_count(in));
    VEC_EACH (rank, digest->lost)
        *rank = get_below(in, INT32_MAX);
    get_block(in, &digest->accounts);
}

void digest_free(Digest *digest) {
    solution_free(digest->solution);
    digest->solution = NULL;
    findings_free(&digest->findings);
    packed_clear(&digest->given);
    VEC_FREE(digest->given);
    VEC_FREE(digest->copy);
    VEC_FREE(digest->lost);
    VEC_FREE(digest->accounts);
}

static void put_rank(ByteVec *out, const RankReport *rank) {
    put_real(out, rank->busy);
    put_real(out, rank->communicating);
    put_real(out, rank->mastering);
    const int64_t counts[] = {rank->nodes,
                              rank->leases,
                              rank->messages_sent,
                              rank->bytes_sent,
                              rank->messages_received,
                              rank->bytes_received,
                              rank->foreign_lemmas_used,
                              rank->peak_memory};
    for (int i = 0; i < COUNT_OF(counts); i++)
        put_uint(out, (uint64_t)counts[i]);
    put_uint(out, rank->lost);
    put_uint(out, (uint64_t)rank->role_count);
    for (const RoleTime *role = rank->roles; role < rank->roles + rank->role_count; role++) {
        put_string(out, role->name);
        put_real(out, role->seconds);
    }
}

static void get_rank(Reader *in, RankReport *rank) {
    rank->busy = get_finite(in);
    rank->communicating = get_finite(in);
    rank->mastering = get_finite(in);
    int64_t *const counts[] = {&rank->nodes,
                               &rank->leases,
                               &rank->messages_sent,
                               &rank->bytes_sent,
                               &rank->messages_received,
                               &rank->bytes_received,
                               &rank->foreign_lemmas_used,
                               &rank->peak_memory};
    for (int i = 0; i < COUNT_OF(counts); i++)
        *counts[i] = get_amount(in);
    rank->lost = get_bool(in);
    rank->role_count = get_below(in, MOST_ROLES + 1);
    for (RoleTime *role = rank->roles; role < rank->roles + rank->role_count; role++) {
        get_text(in, role->name, sizeof role->name);
        role->seconds = get_finite(in);
    }
}

void put_ranks(ByteVec *out, const RankVec *ranks) {
    put_uint(out, (uint64_t)ranks->size);
    VEC_EACH (rank, *ranks)
        put_rank(out, rank);
}

void get_ranks(Reader *in, RankVec *ranks) {
    VEC_RESIZE(*ranks, get_count(in));
    VEC_EACH (rank, *ranks)
        get_rank(in, rank);
}
