// The cap on the disk that a user's jobs take, and a disk that is full.
//
// An upload is booked before it is read. A leader can write no file larger than what was left when
// it began, and once a second the runs are measured, since together they might.
#include "server/server.h"

enum { ROOM_TO_START = 32 << 10, LEAST_FREE = 256 << 10 };

int64_t disk_room(const Server *server, const char *user) {
    if (server->settings.max_disk == 0)
        return INT64_MAX;
    int64_t room = (server->settings.max_disk << 20) - store_disk_bytes(server->store, user);
    VEC_EACH (booking, server->bookings)
        room -= strcmp((*booking)->user, user) == 0 ? (*booking)->bytes : 0;
    return room;
}

bool disk_lets_start(const Server *server, const char *user) {
    if (server->settings.max_disk == 0)
        return true;
    const User *running = user_named(server, user);
    return disk_room(server, user) >= (int64_t)ROOM_TO_START * (1 + (running ? running->runs : 0));
}

bool disk_is_full(void) {
    return store_free_bytes() < LEAST_FREE;
}

static void measure(Server *server, Run *run) {
    int64_t bytes = job_disk_bytes(run->id) + run->spill_bytes;
    if (bytes != run->disk_bytes &&
        store_note_job(server->store, run->id, json_pack("{sI}", "disk_bytes", (json_int_t)bytes)))
        run->disk_bytes = bytes;
}

void disk_watch(Server *server) {
    bool full = disk_is_full();
    if (full != server->disk_full)
        journal_announce(full ? "the disk is full, so no job starts" : "the disk has room again");
    server->disk_full = full;
    store_keep_reserve();
    if (server->settings.max_disk == 0)
        return;
    VEC_EACH (run, server->runs)
        measure(server, *run);
    VEC_EACH (run, server->runs)
        if (!(*run)->over_cap && disk_room(server, (*run)->user->name) < 0) {
            (*run)->over_cap = true;
            run_stop(server, *run, FATE_HELD);
        }
}
