#include "master/exchange.h"

enum {
    LOG_BYTES = 4 << 20,
    LEASE_BYTES = 64 << 10,
    FIRST_LEASE_BYTES = 1 << 20,
    LEASE_OBSERVATIONS = 2048,
    FAN_OUT_RATE = 16 << 20, // bytes of lemmas in a second, to all workers together
    CONTENDERS = 4,          // workers that are expected to claim the same credit
};

// Credit can be saved up for this long, and starts full, for the cuts of the root.
#define SAVING_SECONDS 0.25
// A variable's observations are passed on once they add this share to what the workers have.
#define NEWS_SHARE 0.3F

Exchange exchange_create(const Model *model, const Options *options) {
    double rate = 1e3 * (double)options->share_rate;
    return (Exchange){
        .census.variables = model->variables.size, .rate = rate, .credit = SAVING_SECONDS * rate};
}

void exchange_free(Exchange *exchange) {
    findings_free(&exchange->log);
    VEC_FREE(exchange->entries);
    table_free(&exchange->index);
    VEC_FREE(exchange->observers);
    census_free(&exchange->census);
    VEC_FREE(exchange->gatherings);
    VEC_FREE(exchange->footing);
}

void exchange_earn(Exchange *exchange, int64_t work, int workers) {
    double rate = fmin(exchange->rate, (double)FAN_OUT_RATE / workers);
    double seconds = (double)work * WORK_SECONDS / workers;
    exchange->credit = fmin(exchange->credit + rate * seconds, SAVING_SECONDS * rate);
}

int exchange_quota(const Exchange *exchange, int workers) {
    return (int)fmin(fmax(exchange->credit, 0) / MIN(workers, CONTENDERS), LEASE_BYTES);
}

static void drop_older_half(Exchange *exchange) {
    int count = exchange->entries.size / 2, bytes = exchange->entries.at[count].start;
    ByteVec *lemmas = &exchange->log.lemmas;
    lemmas->size -= bytes;
    memmove(lemmas->at, lemmas->at + bytes, (size_t)lemmas->size);
    exchange->entries.size -= count;
    exchange->dropped += count;
    table_clear(&exchange->index);
    for (int i = 0; i < exchange->entries.size; i++) {
        Entry *entry = &exchange->entries.at[i];
        *entry = entry[count];
        entry->start -= bytes;
        table_insert(&exchange->index, entry->hash, i);
    }
}

static bool add_lemma(Exchange *exchange, const uint8_t *bytes, int size, int author) {
    ByteVec *lemmas = &exchange->log.lemmas;
    uint32_t hash = hash_bytes(bytes, (size_t)size);
    TABLE_EACH (id, &exchange->index, hash) {
        const Entry *entry = &exchange->entries.at[id];
        if (entry->size == size && memcmp(lemmas->at + entry->start, bytes, (size_t)size) == 0)
            return false;
    }
    if (lemmas->size > LOG_BYTES)
        drop_older_half(exchange);
    table_insert(&exchange->index, hash, exchange->entries.size);
    VEC_PUSH(exchange->entries, (Entry){lemmas->size, size, author, hash});
    VEC_APPEND(*lemmas, bytes, size);
    if (author != NO_AUTHOR)
        exchange->credit -= size;
    return true;
}

static void gather(Exchange *exchange, const Pseudocost *observation, int author) {
    if (observation->var >= exchange->gatherings.size)
        VEC_RESIZE(exchange->gatherings, observation->var + 1);
    Gathering *gathering = &exchange->gatherings.at[observation->var];
    Pseudocost *sum = &gathering->sum;
    bool first = sum->count[0] + sum->count[1] == 0;
    gathering->author = first || gathering->author == author ? author : NO_AUTHOR;
    sum->var = observation->var;
    for (int up = 0; up < 2; up++) {
        sum->sum[up] += observation->sum[up];
        sum->count[up] += observation->count[up];
    }
    float count = sum->count[0] + sum->count[1];
    if (count < NEWS_SHARE * gathering->logged)
        return;
    VEC_PUSH(exchange->log.pseudocosts, *sum);
    VEC_PUSH(exchange->observers, gathering->author);
    *gathering = (Gathering){.logged = gathering->logged + count};
}

int exchange_publish(Exchange *exchange, const Findings *findings, int author) {
    int taken = 0;
    Reader in = reader_of(findings->lemmas.at, (size_t)findings->lemmas.size);
    while (reader_left(&in) > 0 && (exchange->credit > 0 || author == NO_AUTHOR)) {
        const uint8_t *start = in.at;
        Lemma lemma = get_lemma(&in);
        lemma_free(&lemma);
        taken += add_lemma(exchange, start, (int)(in.at - start), author);
    }
    VEC_EACH (observation, findings->pseudocosts)
        if (census_admit(&exchange->census, observation))
            gather(exchange, observation, author);
    return taken;
}

void exchange_read(const Exchange *exchange, Cursor *cursor, int reader, Findings *findings) {
    int next = (int)MAX(cursor->lemma - exchange->dropped, 0);
    // The cuts that a restart or a checkpoint has kept are for the root.
    bool inherited =
        next == 0 && exchange->entries.size > 0 && exchange->entries.at[0].author == NO_AUTHOR;
    int most = inherited ? FIRST_LEASE_BYTES : LEASE_BYTES;
    for (; next < exchange->entries.size && findings->lemmas.size < most; next++) {
        const Entry *entry = &exchange->entries.at[next];
        if (entry->author != reader)
            VEC_APPEND(findings->lemmas, exchange->log.lemmas.at + entry->start, entry->size);
    }
    cursor->lemma = exchange->dropped + next;
    int end = MIN(exchange->observers.size, cursor->observation + LEASE_OBSERVATIONS);
    for (; cursor->observation < end; cursor->observation++)
        if (exchange->observers.at[cursor->observation] != reader)
            VEC_PUSH(findings->pseudocosts, exchange->log.pseudocosts.at[cursor->observation]);
}

void exchange_set_footing(Exchange *exchange, FootingStage stage, ByteVec *footing) {
    SWAP(exchange->footing, *footing);
    VEC_FREE(*footing);
    exchange->footing_stage = stage;
    exchange->footings++;
}
