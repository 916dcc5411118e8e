// Any bytes are refused or understood: as what a worker reads, as a packet to a master, and as the
// blocks of a checkpoint. The first byte says which.
#include "master/block.h"
#include "master/checkpoint.h"
#include "support/trees.h"

// What has been understood is written and understood again.
static void read_model(Reader in) {
    Model model = get_model(&in);
    if (!in.failed) {
        ByteVec bytes = {0};
        put_model(&bytes, &model);
        in = reader_of(bytes.at, (size_t)bytes.size);
        Model again = get_model(&in);
        if (!reader_expect_end(&in) || model_fingerprint(&again) != model_fingerprint(&model))
            abort();
        model_free(&again);
        VEC_FREE(bytes);
    }
    model_free(&model);
}

static void read_lease(Reader in) {
    Lease lease = {0};
    get_lease(&in, &lease);
    VEC_EACH (node, lease.nodes)
        node_free(node_unpack(*node));
    lease_free(&lease);
}

static void read_options(Reader in) {
    Options options = get_options(&in);
    options_free(&options);
}

// Each run of bytes is the body of a packet from one of two workers.
static void talk_to(Master *master, Reader in) {
    master_join(master, 0, false);
    master_join(master, 1, false);
    for (int turn = 0; reader_left(&in) > 0; turn++) {
        int choice = get_below(&in, 8);
        Reader body = get_bytes(&in);
        Packet *packet = message_create(MESSAGE_FOUND + choice / 2, 0);
        VEC_APPEND(packet->bytes, body.at, reader_left(&body));
        master_receive(master, choice % 2, packet);
        master_tick(master, turn);
        packet_release(packet);
    }
}

// Each run of bytes becomes a block with a good checksum, the first one behind a good fingerprint.
static void resume(Master *master, const Model *model, Reader in) {
    ByteVec file = {0}, plain = {0}, block = {0};
    VEC_APPEND(file, "Coppice checkpoint\n\1", 20);
    put_uint(&plain, 0);
    put_uint(&plain, model_fingerprint(model));
    put_uint(&plain, model_fingerprint(model));
    for (; reader_left(&in) > 0; VEC_CLEAR(plain)) {
        Reader body = get_bytes(&in);
        VEC_APPEND(plain, body.at, reader_left(&body));
        block_pack(&plain, &block);
        VEC_APPEND(file, block.at, block.size);
    }
    FILE *stream = fmemopen(file.at, (size_t)file.size, "r");
    Error error = {0};
    if (checkpoint_read(master, stream, "fuzz", &error) != (error.kind == ERROR_NONE))
        abort();
    fclose(stream);
    VEC_FREE(file);
    VEC_FREE(plain);
    VEC_FREE(block);
}

static void drive_master(Reader in, bool as_checkpoint, bool exact) {
    Model model = knapsack_model(&(Random){1}, 3, exact);
    Options options = options_default();
    options.presolve = false;
    Job *job = job_prepare(&(JobRequest){.model = &model, .options = &options}, &(Error){0});
    Master *master = master_create(&(MasterSetup){.job = job, .sharing = true});
    if (as_checkpoint)
        resume(master, &model, in);
    else
        talk_to(master, in);
    master_destroy(master);
    job_free(job);
    model_free(&model);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (size == 0)
        return 0;
    Reader in = reader_of(bytes + 1, size - 1);
    int target = bytes[0] % 7;
    if (target == 0)
        read_model(in);
    else if (target == 1)
        read_lease(in);
    else if (target == 2)
        read_options(in);
    else
        drive_master(in, target >= 5, target % 2);
    return 0;
}
