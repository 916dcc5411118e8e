#include "server/ranks/lodger.h"

#include "server/ranks/gauges.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <sys/file.h>
#include <unistd.h>

#define LOOK_SECONDS 0.1
#define ABANDONED_SECONDS 60.0 // so that a folder is not taken before its maker has locked it

static char *scratch_path(const char *ending) {
    const char *folder = getenv("TMPDIR");
    char *path;
    if (asprintf(&path, "%s/coppice-leader-%s", folder && folder[0] ? folder : "/tmp", ending) < 0)
        memory_exhausted();
    return path;
}

void lodgers_sweep(void) {
    char *pattern = scratch_path("??????");
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        int folder = open(found.gl_pathv[i], O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        struct stat facts;
        if (folder < 0)
            continue;
        if (fstat(folder, &facts) == 0 && facts.st_uid == geteuid() &&
            (double)facts.st_mtime < wall_seconds() - ABANDONED_SECONDS &&
            flock(folder, LOCK_EX | LOCK_NB) == 0)
            folder_remove(found.gl_pathv[i]);
        close(folder);
    }
    globfree(&found);
    free(pattern);
}

static void fail_for_scratch(Lodger *lodger) {
    error_set(&lodger->failure, ERROR_SYSTEM, "cannot write into %s on %s: %s", lodger->scratch,
              machine_name(), strerror(errno));
    lodger->stage = LODGER_HAS_EXITED;
}

static void make_scratch(Lodger *lodger) {
    lodger->scratch = scratch_path("XXXXXX");
    if (!mkdtemp(lodger->scratch) ||
        (lodger->lock = open(lodger->scratch, O_RDONLY | O_CLOEXEC)) < 0) {
        fail_for_scratch(lodger);
        return;
    }
    flock(lodger->lock, LOCK_EX | LOCK_NB);
    json_object_set_new(lodger->setup, "folder", json_text(lodger->scratch));
}

static void start(Lodger *lodger) {
    for (JobFile file = 0; lodger->scratch && file < FILE_FOLDER; file++)
        stat(path_in(lodger->scratch, file).text, &lodger->stored[file]);
    Packet *opening = frame_of_json(FRAME_OPEN, lodger->run, 0, json_incref(lodger->setup));
    bool started = child_start(&lodger->child, "lead", opening, &lodger->failure);
    lodger->stage = started ? LODGER_RUNS : LODGER_HAS_EXITED;
}

Lodger *lodger_create(const Frame *lead, Packets *outbox) {
    Lodger *lodger = NEW(Lodger);
    *lodger = (Lodger){.run = lead->run, .setup = frame_json(lead), .lock = -1};
    lodger->files_awaited = integer_in(lodger->setup, "files");
    if (!json_is_true(json_object_get(lodger->setup, "in_store")))
        make_scratch(lodger);
    if (lodger->files_awaited == 0 && lodger->stage == LODGER_AWAITS_FILES)
        start(lodger);
    lodger_attend(lodger, false, outbox);
    return lodger;
}

static void take_piece(Lodger *lodger, const Frame *frame, Packets *outbox) {
    PieceFate fate = ferry_unload(lodger->scratch, frame, false);
    if (fate == PIECE_FAILED)
        fail_for_scratch(lodger);
    else if (fate == PIECE_WAS_LAST && --lodger->files_awaited == 0)
        start(lodger);
    VEC_PUSH(*outbox, frame_create(FRAME_RECEIPT, lodger->run, 0));
}

void lodger_receive(Lodger *lodger, const Frame *frame, Packet *packet, Packets *outbox) {
    bool ends = frame->kind == FRAME_STOP || frame->kind == FRAME_EVICT;
    if (frame->kind == FRAME_RECEIPT) {
        lodger->ferry.unanswered--;
    } else if (lodger->stage == LODGER_RUNS && ends) {
        kill(lodger->child.pid, frame->kind == FRAME_STOP ? STOP_SIGNAL : SIGKILL);
    } else if (lodger->stage == LODGER_RUNS) {
        channel_send(&lodger->child.channel, packet_share(packet));
    } else if (lodger->stage == LODGER_AWAITS_FILES && ends) {
        VEC_PUSH(*outbox,
                 frame_of_json(FRAME_END, lodger->run, 0, json_pack("{ss}", "ending", "stopped")));
        lodger->stage = LODGER_HAS_EXITED;
    } else if (lodger->stage == LODGER_AWAITS_FILES && frame->kind == FRAME_FILE) {
        take_piece(lodger, frame, outbox);
    }
}

static bool is_same(const struct stat *a, const struct stat *b) {
    return a->st_ino == b->st_ino && a->st_size == b->st_size &&
           a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

static void load_if_changed(Lodger *lodger, JobFile file) {
    struct stat facts = {0}, *stored = &lodger->stored[file];
    int descriptor = open(path_in(lodger->scratch, file).text, O_RDONLY | O_CLOEXEC);
    bool known = descriptor >= 0 ? fstat(descriptor, &facts) == 0 : errno == ENOENT;
    if (!known && lodger->stage == LODGER_HAS_EXITED)
        fail_for_scratch(lodger);
    if (known && !is_same(&facts, stored)) {
        int64_t offset = file == FILE_OUTPUT ? MIN(stored->st_size, facts.st_size) : 0;
        ferry_load(&lodger->ferry, (Parcel){file, descriptor, offset, facts.st_size});
        *stored = facts;
    } else if (descriptor >= 0) {
        close(descriptor);
    }
}

// The report is written in place, so it is whole only once the leader has exited.
static void look_for_changes(Lodger *lodger) {
    bool final = lodger->stage == LODGER_HAS_EXITED;
    for (JobFile file = FILE_CHECKPOINT; lodger->scratch && file <= FILE_OUTPUT; file++)
        if (final || (file != FILE_REPORT && !ferry_carries(&lodger->ferry, file)))
            load_if_changed(lodger, file);
    lodger->next_look = clock_seconds() + LOOK_SECONDS;
}

static void send_pieces(Lodger *lodger, Packets *outbox) {
    for (Packet *piece; (piece = ferry_next(&lodger->ferry, lodger->run, &lodger->failure));)
        VEC_PUSH(*outbox, piece);
}

// A solution is sent ahead of the progress that tells of it.
static void hear_leader(Lodger *lodger, Packets *outbox) {
    Channel *channel = &lodger->child.channel;
    channel_pump(channel);
    for (Packet *packet; (packet = channel_next(channel));) {
        Frame frame;
        if (frame_open(packet, &frame) && frame.kind == FRAME_PROGRESS) {
            look_for_changes(lodger);
            send_pieces(lodger, outbox);
        }
        VEC_PUSH(*outbox, packet);
    }
    if (!channel->closed)
        return;
    child_reap(&lodger->child, "the job's leader", &lodger->failure);
    lodger->stage = LODGER_HAS_EXITED;
    look_for_changes(lodger);
}

void lodger_attend(Lodger *lodger, bool audible, Packets *outbox) {
    if (lodger->stage == LODGER_RUNS && audible)
        hear_leader(lodger, outbox);
    if (lodger->stage == LODGER_RUNS && lodger->scratch && clock_seconds() >= lodger->next_look)
        look_for_changes(lodger);
    send_pieces(lodger, outbox);
    if (lodger->stage != LODGER_HAS_EXITED || lodger->ferry.parcels.size > 0)
        return;
    VEC_PUSH(*outbox,
             frame_of_json(FRAME_EXIT, lodger->run, 0, json_text(lodger->failure.message)));
    lodger->stage = LODGER_IS_GONE;
}

void lodger_destroy(Lodger *lodger) {
    if (lodger->stage == LODGER_RUNS) {
        kill(lodger->child.pid, SIGKILL);
        child_reap(&lodger->child, "the job's leader", &(Error){0});
    }
    ferry_free(&lodger->ferry);
    if (lodger->lock >= 0) {
        folder_remove(lodger->scratch);
        close(lodger->lock);
    }
    free(lodger->scratch);
    json_decref(lodger->setup);
    free(lodger);
}
