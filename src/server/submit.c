// POST /v1/jobs. All that can be refused is refused on the headers; the body streams to a file.
#include "server/http.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { LONGEST_NAME = 255, MOST_PRIORITY = 100, WRITE_BEHIND = 4 << 20 };

typedef struct {
    const Settings *settings;
    json_t *job;
    Error error;
} Form;

static void take_integer(Form *form, const char *name, const char *text, int64_t least,
                         int64_t most) {
    int64_t value;
    if (parse_integer(name, text, least, most, &value, &form->error))
        json_object_set_new(form->job, name, json_integer(value));
}

static void take_text(Form *form, const char *name, const char *what, const char *text) {
    if (!text[0] || strlen(text) > LONGEST_NAME)
        error_set(&form->error, ERROR_USAGE, "%s has from 1 to %d bytes", what, LONGEST_NAME);
    json_object_set_new(form->job, name, json_text(text));
}

static enum MHD_Result take_parameter(void *context, enum MHD_ValueKind kind, const char *name,
                                      const char *value) {
    (void)kind;
    Form *form = context;
    value = value ? value : "";
    if (strcmp(name, "name") == 0)
        take_text(form, name, "a job's name", value);
    else if (strcmp(name, "priority") == 0)
        take_integer(form, name, value, -MOST_PRIORITY, MOST_PRIORITY);
    else if (strcmp(name, "max_workers") == 0)
        take_integer(form, name, value, 1, INT32_MAX);
    else if (strcmp(name, "max_memory") == 0)
        take_integer(form, name, value, 1, form->settings->max_memory);
    else
        take_job_option(json_object_get(form->job, "options"), name, value, &form->error);
    return MHD_YES;
}

static bool read_form(Request *request) {
    Form form = {.settings = &request->server->settings};
    request->upload.job = form.job =
        json_pack("{ss ss si sI s{}}", "user", request->user, "name", "job", "priority", 0,
                  "max_memory", (json_int_t)form.settings->max_memory, "options");
    MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, take_parameter, &form);
    const char *key = request_header(request, "Idempotency-Key");
    if (key)
        take_text(&form, "retry_key", "an Idempotency-Key", key);
    return form.error.kind == ERROR_NONE ||
           refuse(request, MHD_HTTP_BAD_REQUEST, "%s", form.error.message);
}

static bool check_size(Request *request) {
    const char *length = request_header(request, "Content-Length");
    int64_t most = request->server->settings.max_upload;
    if (!length || request_header(request, "Transfer-Encoding"))
        return refuse(request, MHD_HTTP_LENGTH_REQUIRED, "an upload needs a Content-Length");
    return strtoull(length, NULL, 10) <= (uint64_t)most << 20 ||
           refuse(request, MHD_HTTP_CONTENT_TOO_LARGE, "the upload is over the limit of %lld MiB",
                  (long long)most);
}

// The job that an earlier try of this request made, or NULL.
static json_t *earlier_try(const Request *request) {
    const char *key = text_in(request->upload.job, "retry_key");
    return key[0] ? store_job_by_key(request->server->store, request->user, key) : NULL;
}

static bool check_quota(Request *request) {
    int64_t most = request->server->settings.max_jobs;
    return store_unfinished(request->server->store, request->user) < most ||
           refuse(request, MHD_HTTP_TOO_MANY_REQUESTS, "%s has the limit of %lld unfinished jobs",
                  request->user, (long long)most);
}

static bool refuse_for_disk(Request *request, int reason) {
    return refuse(request, MHD_HTTP_INSUFFICIENT_STORAGE, "the server cannot store the upload: %s",
                  strerror(reason));
}

// The digest covers the parameters too, so that one key cannot stand for two different jobs.
static bool open_upload(Request *request) {
    Upload *upload = &request->upload;
    snprintf(upload->path, sizeof upload->path, "jobs/upload-XXXXXX");
    int file = mkostemp(upload->path, O_CLOEXEC);
    if (file < 0 || !(upload->file = fdopen(file, "w")) ||
        gnutls_hash_init(&upload->hash, GNUTLS_DIG_SHA256) != 0)
        return refuse_for_disk(request, errno);
    char *parameters = json_dumps(upload->job, JSON_SORT_KEYS);
    gnutls_hash(upload->hash, parameters, strlen(parameters));
    free(parameters);
    return true;
}

void submit_admit(Request *request) {
    if (!read_form(request) || !check_size(request))
        return;
    json_t *earlier = earlier_try(request);
    if (earlier || check_quota(request))
        open_upload(request);
    json_decref(earlier);
}

// Writing is set off as it goes, so that the sync at the end does not hold up the loop.
void upload_append(Upload *upload, const char *bytes, size_t size) {
    if (!upload->hash)
        return;
    gnutls_hash(upload->hash, bytes, size);
    if (fwrite(bytes, 1, size, upload->file) < size)
        upload->failure = errno;
    if (ftell(upload->file) % WRITE_BEHIND < (long)size)
        sync_file_range(fileno(upload->file), 0, 0, SYNC_FILE_RANGE_WRITE);
}

void upload_free(Upload *upload) {
    if (upload->hash)
        gnutls_hash_deinit(upload->hash, NULL);
    if (upload->file)
        fclose(upload->file);
    if (upload->path[0])
        unlink(upload->path);
    json_decref(upload->job);
}

static void add_job(Request *request, const char *digest) {
    Server *server = request->server;
    Upload *upload = &request->upload;
    json_object_update_new(upload->job,
                           json_pack("{ss sf sf}", "digest", digest, "submitted", wall_seconds(),
                                     "turn", turn_of(integer_in(upload->job, "priority"))));
    int64_t id = store_add_job(server->store, upload->job, upload->path);
    request->job = id ? store_job(server->store, id, NULL) : NULL;
    if (!request->job) {
        refuse_for_store(request);
        return;
    }
    upload->path[0] = '\0';
    server->queue_empty = false;
    server->changed = true;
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
    else if (upload->failure || fflush(upload->file) != 0)
        refuse_for_disk(request, upload->failure ? upload->failure : errno);
    else if (check_quota(request))
        add_job(request, digest);
}
