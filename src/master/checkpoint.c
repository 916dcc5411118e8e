#include "master/checkpoint.h"

#include "master/block.h"
#include "master/hierarchy.h"
#include "master/switches.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <unistd.h>

static const char MAGIC[] = "Coppice checkpoint\n";
enum { MAGIC_SIZE = sizeof MAGIC - 1, CHECKPOINT_VERSION = 2, READ_STEP = 1 << 20 };

typedef struct {
    uint64_t fingerprint; // of the model that it restricts
    RangeVec ranges;
} SavedStage;

// The first block, but for what goes straight into the master.
typedef struct {
    VEC(SavedStage) stages;
    uint64_t reduced_fingerprint;
    int version;
    double gap, absolute_gap, bound, pruned, doubt;
    char doubt_why[REASON_SIZE];
    bool racing;
    int64_t open_nodes;
    Solution *solution;
    Findings findings;
} Summary;

static void put_stages(ByteVec *out, const Job *job) {
    put_uint(out, (uint64_t)job->stages.size);
    VEC_EACH (stage, job->stages) {
        put_uint(out, model_fingerprint((*stage)->before));
        put_uint(out, (uint64_t)(*stage)->ranges.size);
        VEC_EACH (range, (*stage)->ranges) {
            put_uint(out, (uint64_t)range->var);
            put_real(out, range->lower);
            put_real(out, range->upper);
        }
    }
}

static void get_stages(Reader *in, Summary *summary) {
    VEC_RESIZE(summary->stages, get_count(in));
    VEC_EACH (stage, summary->stages) {
        stage->fingerprint = get_uint(in);
        VEC_RESIZE(stage->ranges, get_count(in));
        VEC_EACH (range, stage->ranges) {
            range->var = get_below(in, INT32_MAX);
            range->lower = get_real(in);
            range->upper = get_real(in);
        }
    }
}

static void put_summary(ByteVec *out, Master *master) {
    char *switches = switches_list(master->options);
    put_uint(out, (uint64_t)master->setup.ordinal);
    put_string(out, switches);
    free(switches);
    put_uint(out, model_fingerprint(master->job->original));
    put_stages(out, master->job);
    put_uint(out, model_fingerprint(master->job->reduced));
    put_real(out, master->options->gap);
    put_real(out, master->options->absolute_gap);
    put_real(out, master->pruned);
    put_real(out, master_bound(master));
    put_real(out, master->doubt);
    put_string(out, master->doubt_why);
    put_uint(out, master->racing);
    put_uint(out, (uint64_t)(master->pool.size + master->leased_nodes));
    put_solution(out, master->solution);
    put_findings(out, &master->exchange.log);
    put_uint(out, (uint64_t)(master->earlier_nodes + master->nodes));
    put_real(out, master->earlier_seconds + master->now);
    put_stats(out, &master->stats);
    put_uint(out, (uint64_t)master->course.size);
    VEC_EACH (point, master->course) {
        put_real(out, point->seconds);
        put_real(out, point->bound);
        put_real(out, point->objective);
    }
}

static void get_head(Reader *in, CheckpointHead *head) {
    head->ordinal = get_below(in, INT32_MAX);
    head->switches = head->version == 1 ? memory_string(SWITCHES_OF_FORMAT_1) : get_string(in);
    head->fingerprint = get_uint(in);
}

// From after the head.
static void get_summary(Reader *in, Master *master, Summary *summary) {
    if (summary->version > 1)
        get_stages(in, summary);
    summary->reduced_fingerprint = get_uint(in);
    summary->gap = get_finite(in);
    if (summary->version > 1) {
        summary->absolute_gap = get_real(in);
        summary->pruned = get_real(in);
    }
    summary->bound = get_real(in);
    summary->doubt = get_real(in);
    get_text(in, summary->doubt_why, sizeof summary->doubt_why);
    summary->racing = get_bool(in);
    summary->open_nodes = get_amount(in);
    summary->solution = get_solution(in, master->job->original);
    get_findings(in, &summary->findings);
    master->earlier_nodes = get_amount(in);
    master->earlier_seconds = get_finite(in);
    get_stats(in, &master->stats);
    VEC_RESIZE(master->course, get_count(in));
    VEC_EACH (point, master->course) {
        point->seconds = get_finite(in);
        point->bound = get_real(in);
        point->objective = get_real(in);
    }
}

static bool write_block(void *out, const ByteVec *block) {
    return fwrite(block->at, 1, (size_t)block->size, out) == (size_t)block->size;
}

bool checkpoint_write(Master *master, FILE *out, Error *error) {
    ByteVec plain = {0}, block = {0};
    put_summary(&plain, master);
    block_pack(&plain, &block);
    bool written = fputs(MAGIC, out) != EOF && fputc(CHECKPOINT_VERSION, out) != EOF &&
                   write_block(out, &block);
    written = written && master_export(master, write_block, out, error) && fflush(out) == 0;
    if (!written)
        error_set(error, ERROR_SYSTEM, "%s", strerror(errno));
    VEC_FREE(plain);
    VEC_FREE(block);
    return written;
}

static bool refuse(Error *error, const char *name, const char *cause) {
    return error_set(error, ERROR_INPUT, "%s: %s", name, cause);
}

// Grows the block only as bytes arrive, so that a damaged size allocates nothing.
static bool read_block(FILE *in, ByteVec *block, const char *name, Error *error) {
    VEC_RESIZE(*block, BLOCK_HEADER_SIZE);
    bool whole = fread(block->at, BLOCK_HEADER_SIZE, 1, in) == 1;
    for (int64_t left = whole ? block_body_size(block->at) : 0; whole && left > 0;) {
        int step = (int)MIN(left, READ_STEP);
        VEC_RESIZE(*block, (int64_t)block->size + step);
        whole = fread(block->at + block->size - step, (size_t)step, 1, in) == 1;
        left -= step;
    }
    return whole ||
           refuse(error, name, ferror(in) ? strerror(errno) : "the checkpoint is cut short");
}

static bool read_version(FILE *in, const char *name, int *version, Error *error) {
    uint8_t start[MAGIC_SIZE + 1];
    if (fread(start, sizeof start, 1, in) != 1 || memcmp(start, MAGIC, MAGIC_SIZE) != 0)
        return refuse(error, name, ferror(in) ? strerror(errno) : "not a Coppice checkpoint");
    *version = start[MAGIC_SIZE];
    return (*version >= 1 && *version <= CHECKPOINT_VERSION) ||
           error_set(error, ERROR_INPUT,
                     "%s: the checkpoint has format %d, and this release reads formats 1 to %d",
                     name, *version, CHECKPOINT_VERSION);
}

static bool read_first_block(FILE *in, const char *name, int *version, ByteVec *plain,
                             Error *error) {
    ByteVec block = {0};
    bool good = read_version(in, name, version, error) && read_block(in, &block, name, error) &&
                (block_unpack(&block, plain) ||
                 refuse(error, name, "the checkpoint is damaged: a checksum does not match"));
    VEC_FREE(block);
    return good;
}

static bool read_summary(Master *master, FILE *in, const char *name, Summary *summary,
                         Error *error) {
    ByteVec plain = {0};
    CheckpointHead head = {0};
    bool good = read_first_block(in, name, &head.version, &plain, error);
    Reader body = reader_of(plain.at, good ? (size_t)plain.size : 0);
    get_head(&body, &head);
    free(head.switches);
    summary->version = head.version;
    good = good && (head.fingerprint == model_fingerprint(master->job->original) ||
                    refuse(error, name, "the checkpoint is of another model"));
    if (good)
        get_summary(&body, master, summary);
    good = good && (reader_expect_end(&body) || refuse(error, name, "the checkpoint is damaged"));
    VEC_FREE(plain);
    return good;
}

static bool read_nodes(NodePool *pool, FILE *in, const char *name, int64_t left, Error *error) {
    ByteVec block = {0};
    bool good = true;
    while (good && left > 0 && (good = read_block(in, &block, name, error))) {
        int count = node_pool_import(pool, &block);
        good = count > 0 || refuse(error, name, "the checkpoint's nodes are damaged");
        left -= count;
    }
    VEC_FREE(block);
    return good && ((left == 0 && fgetc(in) == EOF) ||
                    refuse(error, name, "the checkpoint is damaged: it goes on after its end"));
}

static bool stage_fits(const SavedStage *stage, const Job *job) {
    VEC_EACH (range, stage->ranges)
        if (range->var >= job->reduced->variables.size)
            return false;
    return job_may_restrict(job) && stage->fingerprint == model_fingerprint(job->reduced);
}

// Restricts the job as the writer had. Returns whether that gives the writer's model.
static bool repeat_stages(Master *master, const Summary *summary) {
    Job *job = master->setup.job;
    for (int i = 0; i < summary->stages.size && stage_fits(&summary->stages.at[i], job); i++)
        if (!job_restrict(job, &summary->stages.at[i].ranges, false, &master->failure))
            break;
    if (summary->stages.size > 0)
        master_begin_again(master, master->setup.number);
    return summary->reduced_fingerprint == model_fingerprint(job->reduced);
}

// Why the saved tree does not cover this run's search, or NULL if it does.
static const char *tree_mismatch(Master *master, const Summary *summary) {
    const Options *options = master->options;
    if (summary->solution && !master->job->original->exact &&
        (summary->gap > options->gap || summary->absolute_gap > options->absolute_gap))
        return "it was written with a wider gap";
    if (options->trace)
        return "a trace starts from the root";
    return repeat_stages(master, summary) ? NULL
                                          : "presolve gave another model when it was written";
}

// Format 1 does not say what its pruning had proved, and its bound ignores a small gap.
static double pruned_bound_of(const Master *master, const Summary *summary) {
    if (summary->version > 1 || !summary->solution)
        return summary->version > 1 ? summary->pruned : INFINITY;
    const Model *model = master->job->reduced;
    Options options = *master->options;
    options.gap = 1.02 * MAX(summary->gap, 1e-9);
    options.absolute_gap = 0;
    return pruning_of(model, &options, master->scale, summary->solution->objective, true).bound;
}

static bool adopt(Master *master, FILE *in, const char *name, const Summary *summary,
                  Error *error) {
    const char *mismatch = tree_mismatch(master, summary);
    double pruned = pruned_bound_of(master, summary);
    if (!mismatch || master->job->stages.size > 0)
        pruned_lower(master, pruned);
    if (mismatch) {
        master_warn(master, "%s: keeping only its solution and bound, since %s", name, mismatch);
    } else {
        if (!read_nodes(&master->pool, in, name, summary->open_nodes, error))
            return false;
        master->racing = summary->racing && !master->ending;
        doubt_raise(master, summary->doubt, summary->doubt_why);
        exchange_publish(&master->exchange, &summary->findings, NO_AUTHOR);
    }
    master->floor = master->root_bound =
        summary->version > 1 ? summary->bound : fmin(summary->bound, pruned);
    if (summary->solution)
        solution_set_source(summary->solution, "checkpoint");
    Error why = {0};
    return !summary->solution || master_offer(master, summary->solution, &why) ||
           error_set(error, ERROR_INPUT, "%s: the checkpoint's solution does not hold: %.800s",
                     name, why.message);
}

bool checkpoint_read(Master *master, FILE *in, const char *name, Error *error) {
    Summary summary = {0};
    bool good =
        read_summary(master, in, name, &summary, error) && adopt(master, in, name, &summary, error);
    VEC_EACH (stage, summary.stages)
        VEC_FREE(stage->ranges);
    VEC_FREE(summary.stages);
    solution_free(summary.solution);
    findings_free(&summary.findings);
    return good;
}

// So that the new name survives a power cut. Not every file system can do this.
static void sync_directory_of(const char *path) {
    char *copy = memory_string(path);
    int directory = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
    free(copy);
}

bool checkpoint_save(Master *master, const char *path, Error *error) {
    char *partial;
    if (asprintf(&partial, "%s.partial", path) < 0)
        memory_exhausted();
    Error cause = {0};
    FILE *out = fopen(partial, "wbe");
    bool saved = out && checkpoint_write(master, out, &cause) && fsync(fileno(out)) == 0;
    saved = out && fclose(out) == 0 && saved && rename(partial, path) == 0;
    if (saved) {
        sync_directory_of(path);
    } else {
        error_set(error, ERROR_SYSTEM, "cannot write the checkpoint %s: %.500s", path,
                  cause.kind != ERROR_NONE ? cause.message : strerror(errno));
        unlink(partial);
    }
    free(partial);
    return saved;
}

bool checkpoint_load(Master *master, const char *path, Error *error) {
    FILE *in = fopen(path, "rbe");
    if (!in)
        return refuse(error, path, strerror(errno));
    bool loaded = checkpoint_read(master, in, path, error);
    fclose(in);
    return loaded;
}

bool checkpoint_peek(const char *path, CheckpointHead *head) {
    *head = (CheckpointHead){0};
    FILE *in = fopen(path, "rbe");
    if (!in)
        return false;
    ByteVec plain = {0};
    bool good = read_first_block(in, path, &head->version, &plain, &(Error){0});
    Reader body = reader_of(plain.at, good ? (size_t)plain.size : 0);
    get_head(&body, head);
    VEC_FREE(plain);
    fclose(in);
    if (body.failed) {
        free(head->switches);
        *head = (CheckpointHead){0};
    }
    return !body.failed;
}

bool checkpoint_is_outdated(const CheckpointHead *head, const Model *model) {
    return head->version < CHECKPOINT_VERSION && head->fingerprint != model_fingerprint(model);
}
