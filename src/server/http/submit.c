// POST /v1/jobs. All that can be refused is refused on the headers; the body streams to a file.
#include "server/http/http.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    WRITE_BEHIND = 4 << 20,
    LEAST_RESULTS = 64 << 10, // what a new job must leave of its user's cap
    KEPT_FREE = 1 << 20,      // and of the disk
};

static bool read_size(Request *request, int64_t *size) {
    const char *length = request_header(request, "Content-Length");
    int64_t most = request->server->settings.max_upload;
    if (!length || request_header(request, "Transfer-Encoding"))
        return refuse(request, MHD_HTTP_LENGTH_REQUIRED, "an upload needs a Content-Length");
    *size = strtoll(length, NULL, 10);
    if (*size < 0 || *size > most << 20)
        return refuse(request, MHD_HTTP_CONTENT_TOO_LARGE,
                      "the upload is over the limit of %lld MiB (max_upload)", (long long)most);
    return request_integer(request, "start_bytes", 1, *size, &request->upload.start_left);
}

// The job that an earlier try of this request made, or NULL.
static json_t *earlier_try(const Request *request) {
    const char *key = text_in(request->upload.job, "retry_key");
    return key[0] ? store_job_by_key(request->server->store, request->user, key) : NULL;
}

static bool has_place(Request *request, const char *user) {
    const Server *server = request->server;
    if (server->draining)
        return refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                      "the server is being drained, and takes no new work");
    return store_unfinished(server->store, user) < server->settings.max_jobs ||
           refuse(request, MHD_HTTP_TOO_MANY_REQUESTS,
                  "%s has the limit of %lld unfinished jobs (max_jobs)", user,
                  (long long)server->settings.max_jobs);
}

static bool refuse_for_disk(Request *request, int reason) {
    return refuse(request, MHD_HTTP_INSUFFICIENT_STORAGE, "the server cannot store the job: %s",
                  strerror(reason));
}

bool takes_job(Request *request, const char *user, int64_t bytes) {
    const Server *server = request->server;
    if (!has_place(request, user))
        return false;
    int64_t room = disk_room(server, user);
    if (room < bytes + LEAST_RESULTS)
        return refuse(request, MHD_HTTP_INSUFFICIENT_STORAGE,
                      "%s has %.1f MiB left of the cap of %lld MiB on disk (max_disk), too little "
                      "for this job; delete some",
                      user, (double)MAX(room, 0) / (1 << 20), (long long)server->settings.max_disk);
    return store_free_bytes() >= bytes + KEPT_FREE || refuse_for_disk(request, ENOSPC);
}

static void open_part(Upload *upload, Part *part) {
    snprintf(part->path, sizeof part->path, "jobs/upload-XXXXXX");
    int file = mkostemp(part->path, O_CLOEXEC);
    if (file < 0 || !(part->file = fdopen(file, "w")))
        upload->failure = errno;
}

// The digest covers the parameters too, so that one key cannot stand for two different jobs.
static void open_digest(Upload *upload) {
    if (gnutls_hash_init(&upload->hash, GNUTLS_DIG_SHA256) != 0)
        memory_exhausted();
    json_t *settings = json_copy(upload->job);
    if (upload->start_left > 0)
        json_object_set_new(settings, "start_bytes", json_integer(upload->start_left));
    char *text = json_dumps(settings, JSON_SORT_KEYS);
    gnutls_hash(upload->hash, text, strlen(text));
    free(text);
    json_decref(settings);
}

static void open_files(Request *request, int64_t size) {
    Upload *upload = &request->upload;
    int64_t bytes = disk_bytes_for(1) + disk_bytes_for(upload->start_left) +
                    disk_bytes_for(size - upload->start_left);
    if (!takes_job(request, request->user, bytes))
        return;
    upload->booking = (Booking){request->user, bytes};
    VEC_PUSH(request->server->bookings, &upload->booking);
    open_part(upload, &upload->input);
    if (upload->start_left > 0)
        open_part(upload, &upload->start);
    if (upload->failure)
        refuse_for_disk(request, upload->failure);
}

// The body of a retry is only compared, so it needs no room.
void submit_admit(Request *request) {
    Upload *upload = &request->upload;
    int64_t size = 0;
    upload->job =
        json_pack("{ss ss si sI s{}}", "user", request->user, "name", "job", "priority", 0,
                  "max_memory", (json_int_t)request->server->settings.max_memory, "options");
    if (!read_form(request, upload->job, true) || !read_size(request, &size))
        return;
    open_digest(upload);
    json_t *earlier = earlier_try(request);
    if (!earlier)
        open_files(request, size);
    json_decref(earlier);
}

// Writing is set off as it goes, so that the sync at the end does not hold up the loop.
static void append_part(Upload *upload, Part *part, const char *bytes, size_t size) {
    if (!part->file || upload->failure)
        return;
    if (fwrite(bytes, 1, size, part->file) < size)
        upload->failure = errno;
    if (ftell(part->file) % WRITE_BEHIND < (long)size)
        sync_file_range(fileno(part->file), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void upload_append(Upload *upload, const char *bytes, size_t size) {
    if (!upload->hash)
        return;
    gnutls_hash(upload->hash, bytes, size);
    size_t first = MIN(size, (size_t)upload->start_left);
    upload->start_left -= (int64_t)first;
    append_part(upload, &upload->start, bytes, first);
    append_part(upload, &upload->input, bytes + first, size - first);
}

static void free_part(Part *part) {
    if (part->file)
        fclose(part->file);
    if (part->path[0])
        unlink(part->path);
}

static void end_booking(Server *server, const Upload *upload) {
    for (int i = server->bookings.size - 1; i >= 0; i--)
        if (server->bookings.at[i] == &upload->booking)
            server->bookings.at[i] = VEC_POP(server->bookings);
}

void upload_free(Server *server, Upload *upload) {
    end_booking(server, upload);
    if (upload->hash)
        gnutls_hash_deinit(upload->hash, NULL);
    free_part(&upload->start);
    free_part(&upload->input);
    json_decref(upload->job);
}

static void add_job(Request *request, const char *digest) {
    Server *server = request->server;
    Upload *upload = &request->upload;
    settings_cap_time(&server->settings, json_object_get(upload->job, "options"));
    json_object_update_new(upload->job,
                           json_pack("{ss sf sf sI}", "digest", digest, "submitted", wall_seconds(),
                                     "turn", turn_of(integer_in(upload->job, "priority")),
                                     "disk_bytes", (json_int_t)upload->booking.bytes));
    int64_t id = store_add_job(server->store, upload->job, upload->input.path,
                               upload->start.file ? upload->start.path : NULL);
    request->job = id ? store_job(server->store, id, NULL) : NULL;
    if (!request->job) {
        refuse_for_store(request);
        return;
    }
    upload->input.path[0] = upload->start.path[0] = '\0';
    end_booking(server, upload);
    journal_note("job %lld of %s: submitted from %s, as %s", (long long)id, request->user,
                 request->connection->peer, text_in(request->job, "name"));
    server_wake(server);
    reply_json(request, MHD_HTTP_CREATED, job_view(server, request->job));
}

void submit_answer(Request *request) {
    Upload *upload = &request->upload;
    uint8_t bytes[DIGEST_SIZE];
    char digest[HEX_SIZE];
    gnutls_hash_output(upload->hash, bytes);
    to_hex(bytes, digest);
    request->job = earlier_try(request);
    if (request->job && strcmp(digest, text_in(request->job, "digest")) == 0)
        reply_json(request, MHD_HTTP_OK, job_view(request->server, request->job));
    else if (request->job)
        refuse(request, MHD_HTTP_CONFLICT, "this key belongs to job %lld, which differs",
               (long long)integer_in(request->job, "id"));
    else if (!upload->input.file)
        refuse(request, MHD_HTTP_CONFLICT, "this key's job has just been deleted; submit it again");
    else if (upload->failure || fflush(upload->input.file) != 0 ||
             (upload->start.file && fflush(upload->start.file) != 0))
        refuse_for_disk(request, upload->failure ? upload->failure : errno);
    else if (has_place(request, request->user))
        add_job(request, digest);
}
