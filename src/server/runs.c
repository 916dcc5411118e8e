// A run's life: its leader's start, its frames, and what its end means for the job.
#include "server/server.h"

#include <unistd.h>

enum { MOST_CRASHES = 3 };

#define SAVE_SECONDS 5.0
#define STOP_SECONDS 60.0  // for a checkpoint
#define CANCEL_SECONDS 3.0 // for a report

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

static bool record(Server *server, int64_t id, json_t *changes) {
    bool recorded = store_update_job(server->store, id, changes);
    if (!recorded)
        server_say("cannot record job %lld: %s", (long long)id, store_error(server->store));
    return recorded;
}

static json_t *setup_of(const Server *server, const json_t *job) {
    json_t *setup = json_deep_copy(job);
    json_object_update(setup, json_object_get(job, "progress"));
    json_object_update_missing(json_object_get(setup, "options"), server->settings.job_options);
    json_object_set_new(setup, "slots", json_integer(server->slots.size));
    json_object_set_new(setup, "max_input", json_integer(server->settings.max_input));
    if (server->settings.theory)
        json_object_set_new(setup, "theory", json_text(server->settings.theory));
    return setup;
}

// Counts a crash. The job is tried again from its checkpoint, unless that was one too many.
static json_t *changes_after_crash(Server *server, const json_t *job, const char *cause) {
    int crashes = (int)integer_in(job, "crashes") + 1;
    server->crashes++;
    job_log(integer_in(job, "id"), "attempt %d of %d failed: %s", crashes, MOST_CRASHES, cause);
    if (crashes < MOST_CRASHES)
        return json_pack("{ss si}", "state", "queued", "crashes", crashes);
    return json_pack("{ss si so sf}", "state", "failed", "crashes", crashes, "error",
                     json_text(cause), "finished", wall_seconds());
}

void run_begin(Server *server, json_t *job) {
    int64_t id = integer_in(job, "id");
    double started = number_in(job, "started");
    if (!record(server, id,
                json_pack("{ss sf}", "state", "running", "started",
                          started > 0 ? started : wall_seconds()))) {
        server->queue_empty = true; // until something changes
        return;
    }
    unlink(job_path(id, FILE_REPORT).text);
    job_log(id, "started");
    Run run = {.number = ++server->runs_begun, .id = id, .began = clock_seconds()};
    if (!child_start(&run.leader, "lead",
                     frame_of_json(FRAME_OPEN, run.number, 0, setup_of(server, job)), &run.crash)) {
        record(server, id, changes_after_crash(server, job, run.crash.message));
        return;
    }
    run.job = json_incref(job);
    run.progress = json_incref(json_object_get(job, "progress"));
    run.user = user_enter(server, text_in(job, "user"));
    run.visited = NEW_ARRAY(bool, server->slots.size);
    run.has_worked = number_in(job, "first_work") > 0;
    run.next_save = run.began + SAVE_SECONDS;
    VEC_PUSH(server->runs, COPY_ARRAY(&run, 1));
}

void run_stop(Run *run) {
    double deadline = clock_seconds() + (run->cancelled ? CANCEL_SECONDS : STOP_SECONDS);
    run->deadline = run->deadline > 0 ? fmin(run->deadline, deadline) : deadline;
    kill(run->leader.pid, STOP_SIGNAL);
}

bool job_cancel(Server *server, const json_t *job) {
    int64_t id = integer_in(job, "id");
    Run *run = run_of_job(server, id);
    if (!run) {
        job_log(id, "cancelled");
        return record(server, id,
                      json_pack("{ss sf}", "state", "cancelled", "finished", wall_seconds()));
    }
    run->cancelled = server->changed = true;
    run_stop(run);
    return record(server, id, json_pack("{si}", "cancelling", 1));
}

static json_t *accounts_of(const Run *run) {
    return json_pack("{sO sf}", "progress", run->progress, "worker_seconds",
                     number_in(run->job, "worker_seconds") + run->worker_seconds);
}

static json_t *changes_at_end(Server *server, const Run *run) {
    const char *ending = text_in(run->end, "ending"), *cause = text_in(run->end, "error");
    bool failed = strcmp(ending, "failed") == 0, stopped = strcmp(ending, "stopped") == 0;
    if (failed || strcmp(ending, "done") == 0) {
        job_log(run->id, "%s: %s", ending, failed ? cause : text_in(run->progress, "status"));
        return json_pack("{ss ss? sf}", "state", ending, "error", failed ? cause : NULL, "finished",
                         wall_seconds());
    }
    if (run->cancelled) {
        job_log(run->id, "cancelled");
        return json_pack("{ss sf}", "state", "cancelled", "finished", wall_seconds());
    }
    // These tell of an interruption, which is not how the job will end.
    unlink(job_path(run->id, FILE_REPORT).text);
    unlink(job_path(run->id, FILE_OUTPUT).text);
    json_object_del(run->progress, "reason");
    if (!stopped && !server->closing)
        return changes_after_crash(server, run->job, cause[0] ? cause : run->crash.message);
    job_log(run->id, "suspended");
    if (server->closing)
        return json_pack("{ss}", "state", "queued");
    return json_pack("{ss sf}", "state", "queued", "turn",
                     turn_of(integer_in(run->job, "priority") - 1));
}

static void run_end(Server *server, Run *run) {
    if (!child_reap(&run->leader, "the job's leader", &run->crash))
        json_object_clear(run->end);
    json_t *changes = changes_at_end(server, run);
    json_object_update_new(changes, accounts_of(run));
    bool finished = strcmp(text_in(changes, "state"), "queued") != 0;
    if (record(server, run->id, changes) && finished)
        unlink(job_path(run->id, FILE_CHECKPOINT).text);
    for (int slot = 0; slot < server->slots.size; slot++)
        if (run->visited[slot]) {
            slot_forget(server, &server->slots.at[slot], run);
            server_send(server, slot, frame_create(FRAME_KILL, run->number, slot));
        }
    user_leave(server, run->user);
    server->queue_empty = false;
    server->changed = true;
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
    if (!progress)
        return;
    json_decref(run->progress);
    run->progress = json_incref(progress);
    course_extend(&run->course, (CoursePoint){number_in(progress, "seconds"),
                                              number_or_infinity(progress, "bound"),
                                              number_or_infinity(progress, "objective")});
}

static void hear_leader(Server *server, Run *run, const Frame *frame) {
    json_t *body = frame_json(frame);
    if (frame->kind == FRAME_DEMAND) {
        run->demand = (int)json_integer_value(body);
    } else if (frame->kind == FRAME_PROGRESS) {
        take_progress(run, body);
    } else if (frame->kind == FRAME_END && !run->end) {
        take_progress(run, json_object_get(body, "progress"));
        run->end = json_incref(body);
        run->demand = 0;
    }
    server->changed |= frame->kind != FRAME_PROGRESS;
    json_decref(body);
}

static void read_leader(Server *server, Run *run) {
    channel_pump(&run->leader.channel);
    for (Packet *packet; (packet = channel_next(&run->leader.channel));) {
        Frame frame;
        if (frame_open(packet, &frame) && frame.slot < server->slots.size) {
            if (frame.kind <= FRAME_CLOSE)
                server_send(server, frame.slot, packet_share(packet));
            else
                hear_leader(server, run, &frame);
        }
        packet_release(packet);
    }
}

static void hear_worker(Run *run, const Frame *frame, Packet *packet) {
    if (frame->kind == FRAME_PACKET) {
        channel_send(&run->leader.channel, packet_share(packet));
    } else if (frame->kind == FRAME_CRASH && !run->end) {
        json_t *cause = frame_json(frame);
        error_set(&run->crash, ERROR_SYSTEM, "%s", cause ? json_string_value(cause) : "a crash");
        json_decref(cause);
        kill(run->leader.pid, SIGKILL);
    }
}

void runs_receive(Server *server, Packet *packet) {
    Frame frame;
    if (frame_open(packet, &frame))
        VEC_EACH (run, server->runs)
            if ((*run)->number == frame.run)
                hear_worker(*run, &frame, packet);
    packet_release(packet);
}

void runs_attend(Server *server) {
    double now = clock_seconds();
    int kept = 0;
    for (int i = 0; i < server->runs.size; i++) {
        Run *run = server->runs.at[i];
        if (run->audible)
            read_leader(server, run);
        if (run->leader.channel.closed) {
            run_end(server, run);
            continue;
        }
        if (run->deadline > 0 && now > run->deadline)
            kill(run->leader.pid, SIGKILL);
        if (now > run->next_save) {
            run->next_save = now + SAVE_SECONDS;
            record(server, run->id, accounts_of(run));
        }
        server->runs.at[kept++] = run;
    }
    server->runs.size = kept;
}
