// A run's life: its leader's start, the frames that pass, and its end.
#include "server/server.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define SAVE_SECONDS 5.0
#define STOP_SECONDS 60.0  // for a checkpoint
#define CANCEL_SECONDS 3.0 // for a report, before the search has begun

Run *run_of_job(const Server *server, int64_t id) {
    VEC_EACH (run, server->runs)
        if ((*run)->id == id)
            return *run;
    return NULL;
}

User *user_named(const Server *server, const char *name) {
    VEC_EACH (user, server->users)
        if (strcmp((*user)->name, name) == 0)
            return *user;
    return NULL;
}

static User *user_enter(Server *server, const char *name) {
    User *user = user_named(server, name);
    if (!user) {
        user = NEW(User);
        user->name = memory_string(name);
        VEC_PUSH(server->users, user);
    }
    user->runs++;
    return user;
}

static void user_leave(Server *server, User *user) {
    if (--user->runs > 0)
        return;
    for (int i = server->users.size - 1; i >= 0; i--)
        if (server->users.at[i] == user)
            server->users.at[i] = VEC_POP(server->users);
    free(user->name);
    free(user);
}

// Rank 0's leaders work in the store. Any other is sent the files that it reads.
static void load_files(Run *run) {
    static const JobFile files[] = {FILE_INPUT, FILE_START, FILE_CHECKPOINT, FILE_SOLUTION};
    for (int i = 0; run->rank != 0 && i < COUNT_OF(files); i++) {
        int descriptor = open(job_path(run->id, files[i]).text, O_RDONLY | O_CLOEXEC);
        if (descriptor >= 0)
            ferry_load(&run->ferry,
                       (Parcel){files[i], descriptor, 0, lseek(descriptor, 0, SEEK_END)});
        else if (errno != ENOENT)
            error_set(&run->crash, ERROR_SYSTEM, "cannot read a file of the job: %s",
                      strerror(errno));
    }
}

static void evict(Server *server, Run *run) {
    if (!run->evicted)
        server_send(server, run->rank, frame_create(FRAME_EVICT, run->number, 0));
    run->evicted = true;
}

static void send_files(Server *server, Run *run) {
    for (Packet *piece; (piece = ferry_next(&run->ferry, run->number, &run->crash));)
        server_send(server, run->rank, piece);
    if (run->crash.kind != ERROR_NONE)
        evict(server, run);
}

// No file of the leader's may be larger than this; 0 for no limit. A checkpoint replaces another.
static int64_t room_for(const Server *server, const Run *run) {
    if (server->settings.max_disk == 0)
        return 0;
    return MAX(disk_room(server, run->user->name), 1) +
           file_size(job_path(run->id, FILE_CHECKPOINT).text);
}

static json_t *setup_of(const Server *server, const Run *run) {
    const Settings *settings = &server->settings;
    json_t *setup = json_deep_copy(run->job), *options = json_object_get(setup, "options");
    json_object_update(setup, json_object_get(run->job, "progress"));
    json_object_update_missing(options, settings->job_options);
    settings_cap_time(settings, options);
    json_object_update_new(
        setup, json_pack("{si si sI sO ss sb si sI}", "slots", server->slots.size, "first_rank",
                         server->slots.at[0].rank, "max_input", (json_int_t)settings->max_input,
                         "theories", settings->theories, "folder",
                         job_path(run->id, FILE_FOLDER).text, "in_store", run->rank == 0, "files",
                         run->ferry.parcels.size, "disk_room", (json_int_t)room_for(server, run)));
    return setup;
}

void run_begin(Server *server, json_t *job, int machine, double memory) {
    int64_t id = integer_in(job, "id");
    double started = number_in(job, "started");
    if (!store_note_job(server->store, id,
                        json_pack("{ss sf}", "state", "running", "started",
                                  started > 0 ? started : wall_seconds()))) {
        server_say("cannot start job %lld: %s", (long long)id, store_error(server->store));
        server->queue_empty = true; // until something changes
        return;
    }
    unlink(job_path(id, FILE_REPORT).text);
    unlink(job_path(id, FILE_OUTPUT).text);
    json_t *progress = json_object_get(job, "progress");
    Run *run = NEW(Run);
    *run = (Run){.number = ++server->runs_begun,
                 .id = id,
                 .job = json_incref(job),
                 .user = user_enter(server, text_in(job, "user")),
                 .visited = NEW_ARRAY(bool, server->slots.size),
                 .rank = server->machines.at[machine].host,
                 .machine = machine,
                 .memory_needed = memory,
                 .disk_bytes = integer_in(job, "disk_bytes"),
                 .began = clock_seconds(),
                 .first_work = number_in(job, "first_work"),
                 .next_save = clock_seconds() + SAVE_SECONDS,
                 .progress = json_is_object(progress) ? json_deep_copy(progress) : json_object()};
    VEC_PUSH(server->runs, run);
    job_note(job, NULL, "started on %s", server->machines.at[machine].name);
    load_files(run);
    server_send(server, run->rank,
                frame_of_json(FRAME_LEAD, run->number, 0, setup_of(server, run)));
    send_files(server, run);
}

void run_stop(Server *server, Run *run, Fate fate) {
    bool in_haste = fate == FATE_CANCELLED && run->loading_seconds == 0;
    double deadline = clock_seconds() + (in_haste ? CANCEL_SECONDS : STOP_SECONDS);
    run->deadline = run->deadline > 0 ? fmin(run->deadline, deadline) : deadline;
    run->fate = MAX(run->fate, fate);
    server->changed = true;
    server_send(server, run->rank, frame_create(FRAME_STOP, run->number, 0));
}

json_t *run_accounts(const Run *run) {
    return json_pack("{sO sf so sf}", "progress", run->progress, "worker_seconds",
                     number_in(run->job, "worker_seconds") + run->worker_seconds, "first_work",
                     run->first_work > 0 ? json_real(run->first_work) : json_null(),
                     "leader_memory", fmax(number_in(run->job, "leader_memory"), run->memory_used));
}

static void run_end(Server *server, Run *run) {
    run_conclude(server, run);
    for (int i = 0; i < server->slots.size; i++)
        if (run->visited[i]) {
            slot_forget(server, &server->slots.at[i], run);
            server_send(server, server->slots.at[i].rank, frame_create(FRAME_KILL, run->number, i));
        }
    server->machines.at[run->machine].available += run->memory_used;
    user_leave(server, run->user);
    server_wake(server);
    ferry_free(&run->ferry);
    json_decref(run->job);
    json_decref(run->progress);
    json_decref(run->end);
    VEC_FREE(run->course);
    free(run->visited);
    free(run);
}

static double number_or_infinity(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : INFINITY;
}

static void take_progress(Run *run, json_t *progress) {
    json_decref(run->progress);
    run->progress = json_incref(progress);
    course_extend(&run->course, (CoursePoint){number_in(progress, "seconds"),
                                              number_or_infinity(progress, "bound"),
                                              number_or_infinity(progress, "objective")});
}

static void take_piece(Server *server, Run *run, const Frame *frame) {
    PieceFate fate =
        ferry_unload(job_path(run->id, FILE_FOLDER).text, frame, frame->slot == FILE_CHECKPOINT);
    int bit = 1 << MIN(frame->slot, FILE_FOLDER);
    if (fate == PIECE_FAILED && !(run->unstored & bit)) {
        run->why_unstored = errno;
        job_log(run->id, "warning: cannot store %s: %s",
                job_path(run->id, MIN(frame->slot, FILE_FOLDER)).text, strerror(errno));
    }
    if (fate != PIECE_STORED)
        run->unstored = fate == PIECE_FAILED ? run->unstored | bit : run->unstored & ~bit;
    server_send(server, run->rank, frame_create(FRAME_RECEIPT, run->number, 0));
}

static void hear_news(Server *server, Run *run, FrameKind kind, json_t *body) {
    const char *text = json_is_string(body) ? json_string_value(body) : "";
    if (kind == FRAME_PROGRESS) {
        take_progress(run, body);
    } else if (kind == FRAME_LOG) {
        job_log(run->id, "%s", text);
    } else if (kind == FRAME_DEMAND) {
        run->demand = (int)json_integer_value(body);
        if (run->loading_seconds == 0)
            run->loading_seconds = clock_seconds() - run->began;
    } else if (kind == FRAME_CRASH && !run->end) {
        error_set(&run->crash, ERROR_SYSTEM, "%s", text);
        evict(server, run);
    } else if (kind == FRAME_END && !run->end) {
        run->end = json_incref(body);
        run->demand = 0;
    } else if (kind == FRAME_EXIT) {
        run->exited = true;
        if (text[0])
            error_set(&run->crash, ERROR_SYSTEM, "%s", text);
    }
    server->changed |= kind == FRAME_DEMAND || kind == FRAME_END;
}

static void run_receive(Server *server, Run *run, const Frame *frame, Packet *packet) {
    int slot = frame_destination(frame);
    if (slot >= server->slots.size)
        return;
    if (slot >= 0) {
        run->visited[slot] = true;
        server_send(server, server->slots.at[slot].rank, packet_share(packet));
    } else if (frame->kind == FRAME_REPLY) {
        server_send(server, run->rank, packet_share(packet));
    } else if (frame->kind == FRAME_FILE) {
        take_piece(server, run, frame);
    } else if (frame->kind == FRAME_RECEIPT) {
        run->ferry.unanswered--;
        send_files(server, run);
    } else {
        json_t *body = frame_json(frame);
        if (body)
            hear_news(server, run, frame->kind, body);
        json_decref(body);
    }
}

void runs_receive(Server *server, Packet *packet) {
    Frame frame;
    if (frame_open(packet, &frame))
        VEC_EACH (run, server->runs)
            if ((*run)->number == frame.run && !(*run)->lost)
                run_receive(server, *run, &frame, packet);
    packet_release(packet);
}

static bool is_running(const Server *server, int64_t number) {
    VEC_EACH (run, server->runs)
        if ((*run)->number == number)
            return true;
    return false;
}

void runs_sweep(Server *server, const json_t *report) {
    const json_t *subtenants = json_object_get(report, "subtenants");
    for (size_t i = 0; i < json_array_size(subtenants); i++) {
        int64_t number = integer_in(json_array_get(subtenants, i), "run");
        int slot = (int)integer_in(json_array_get(subtenants, i), "slot");
        if (!is_running(server, number) && slot < server->slots.size)
            server_send(server, server->slots.at[slot].rank,
                        frame_create(FRAME_KILL, number, slot));
    }
}

void runs_attend(Server *server) {
    double now = clock_seconds();
    for (int i = 0; i < server->runs.size; i++) {
        Run *run = server->runs.at[i];
        if (run->exited || run->lost) {
            Run **place = &server->runs.at[i];
            memmove(place, place + 1, (size_t)(--server->runs.size - i--) * sizeof *place);
            run_end(server, run);
            continue;
        }
        if (run->deadline > 0 && now > run->deadline)
            evict(server, run);
        if (now > run->next_save) {
            run->next_save = now + SAVE_SECONDS;
            json_t *accounts = run_accounts(run);
            run->disk_bytes = job_disk_bytes(run->id) + run->spill_bytes;
            json_object_set_new(accounts, "disk_bytes", json_integer(run->disk_bytes));
            store_note_job(server->store, run->id, accounts);
        }
    }
}
