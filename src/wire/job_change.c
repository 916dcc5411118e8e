// A change holds the earlier job's hash, the shifts of its variables, and a patch to its model as
// so renumbered. A poor guess at the shifts makes the patch longer, but never wrong.
#include "wire/job_change.h"

#include "base/table.h"
#include "model/kinship.h"
#include "wire/patch.h"

enum { MOST_VARIABLES = LARGEST_KEPT_JOB };

typedef struct {
    Message message;
    Reader options;
    Model model;
} OpenJob;

static OpenJob open_job(const Packet *packet) {
    OpenJob job = {0};
    message_open(packet, &job.message, &(Error){0});
    Reader in = job.options = job.message.body;
    Options options = get_options(&in);
    options_free(&options);
    job.options.end = in.at;
    job.model = get_model(&in);
    job.message.body.failed = in.failed;
    return job;
}

static uint32_t hash_of(const Packet *packet) {
    return hash_bytes(packet->bytes.at, (size_t)packet->bytes.size);
}

static ByteVec shifted_bytes(OpenJob *job, const ShiftVec *shifts) {
    ByteVec bytes = {0};
    VEC_APPEND(bytes, job->options.at, reader_left(&job->options));
    model_shift(&job->model, shifts, MOST_VARIABLES);
    put_model(&bytes, &job->model);
    return bytes;
}

static void put_shifts(ByteVec *out, const ShiftVec *shifts) {
    put_uint(out, (uint64_t)shifts->size);
    VEC_EACH (shift, *shifts) {
        put_uint(out, (uint64_t)shift->first);
        put_int(out, shift->by);
    }
}

static ShiftVec get_shifts(Reader *in) {
    ShiftVec shifts = {0};
    for (int count = get_count(in); count > 0; count--) {
        Var first = get_below(in, MOST_VARIABLES);
        int64_t by = get_int(in);
        if (reader_expect(in, by > -MOST_VARIABLES && by < MOST_VARIABLES))
            VEC_PUSH(shifts, (Shift){first, (int)by});
    }
    return shifts;
}

Packet *message_job_change(const Packet *earlier, const Packet *job) {
    OpenJob before = open_job(earlier), after = open_job(job);
    ShiftVec shifts = model_guess_shifts(&before.model, &after.model);
    ByteVec base = shifted_bytes(&before, &shifts);
    Packet *change = message_create(MESSAGE_CHANGE, after.message.job);
    put_uint(&change->bytes, hash_of(earlier));
    put_shifts(&change->bytes, &shifts);
    put_patch(&change->bytes, reader_of(base.at, (size_t)base.size), after.message.body);
    VEC_FREE(base);
    VEC_FREE(shifts);
    model_free(&before.model);
    model_free(&after.model);
    if (change->bytes.size < job->bytes.size / 4 * 3)
        return change;
    packet_release(change);
    return NULL;
}

Packet *job_after_change(const Packet *earlier, Message change) {
    Reader *in = &change.body;
    if (get_uint(in) != hash_of(earlier))
        return NULL;
    OpenJob before = open_job(earlier);
    ShiftVec shifts = get_shifts(in);
    Packet *job = message_create(MESSAGE_JOB, change.job);
    if (reader_expect(in, !before.message.body.failed)) {
        ByteVec base = shifted_bytes(&before, &shifts);
        get_patch(in, reader_of(base.at, (size_t)base.size), LARGEST_KEPT_JOB, &job->bytes);
        VEC_FREE(base);
    }
    VEC_FREE(shifts);
    model_free(&before.model);
    if (reader_expect_end(in))
        return job;
    packet_release(job);
    return NULL;
}
