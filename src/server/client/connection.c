#include "base/stats.h"
#include "server/client/client.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CONNECT_SECONDS = 20, SILENT_SECONDS = 120, RETRY_MICROSECONDS = 200000 };

static size_t on_body(char *bytes, size_t size, size_t count, void *context) {
    Client *client = context;
    long status = 0;
    curl_easy_getinfo(client->curl, CURLINFO_RESPONSE_CODE, &status);
    if (client->sink && status / 100 == 2)
        return client->sink(client->context, bytes, size * count) ? size * count : 0;
    VEC_APPEND(client->body, bytes, size * count);
    return size * count;
}

static size_t on_upload(char *bytes, size_t size, size_t count, void *context) {
    const Payload *payload = context;
    size_t taken = 0;
    for (int i = 0; i < COUNT_OF(payload->files) && taken == 0; i++) {
        taken = payload->files[i] ? fread(bytes, 1, size * count, payload->files[i]) : 0;
        if (payload->files[i] && ferror(payload->files[i]))
            return CURL_READFUNC_ABORT;
    }
    return taken;
}

static char *take_setting(Words *words, const char *name, const char *variable) {
    char *value = words_take(words, name);
    const char *inherited = getenv(variable);
    return value || !inherited || !inherited[0] ? value : memory_string(inherited);
}

// The socket is reached through its folder's descriptor, since its path may be only 107 bytes.
static bool aim_at_socket(Client *client, Error *error) {
    const char *path = client->place + (strncmp(client->place, "unix:", 5) == 0 ? 5 : 0);
    struct stat facts;
    bool is_folder = stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
    char *copy = memory_string(path), address[PATH_MAX];
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    client->folder = open(is_folder ? path : dirname(copy), O_PATH | O_CLOEXEC);
    free(copy);
    if (client->folder < 0)
        return error_set(error, ERROR_SYSTEM, "no server at %s: %s", path, strerror(errno));
    snprintf(address, sizeof address, "/proc/self/fd/%d/%s", client->folder,
             is_folder ? "socket" : name);
    curl_easy_setopt(client->curl, CURLOPT_UNIX_SOCKET_PATH, address);
    curl_easy_setopt(client->curl, CURLOPT_NOPROXY, "*");
    client->base = memory_string("http://localhost");
    return true;
}

static bool is_loopback(const char *place) {
    CURLU *url = curl_url();
    char *host = NULL;
    bool local = curl_url_set(url, CURLUPART_URL, place, 0) == CURLUE_OK &&
                 curl_url_get(url, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
                 (strcasecmp(host, "localhost") == 0 || strcmp(host, "[::1]") == 0 ||
                  (strncmp(host, "127.", 4) == 0 && !host[strspn(host, "0123456789.")]));
    curl_free(host);
    curl_url_cleanup(url);
    return local;
}

static bool aim_at_url(Client *client, const char *token_file, const char *authority,
                       Error *error) {
    const char *inherited = getenv("COPPICE_TOKEN");
    char *token =
        token_file ? read_text_file(token_file, error) : memory_string(inherited ? inherited : "");
    if (!token)
        return false;
    token[strcspn(token, " \r\n")] = '\0';
    curl_easy_setopt(client->curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(client->curl, CURLOPT_XOAUTH2_BEARER, token);
    free(token);
    // A proxy would read a token that TLS does not hide, and cannot reach this machine's loopback.
    if (strncmp(client->place, "https:", 6) != 0 || is_loopback(client->place))
        curl_easy_setopt(client->curl, CURLOPT_NOPROXY, "*");
    if (authority)
        curl_easy_setopt(client->curl, CURLOPT_CAINFO, authority);
    client->base = memory_string(client->place);
    char *last = client->base + strlen(client->base) - 1;
    if (*last == '/')
        *last = '\0';
    return true;
}

bool client_open(Client *client, Words *words, Error *error) {
    *client = (Client){.curl = curl_easy_init(), .folder = -1};
    client->place = take_setting(words, "server", "COPPICE_SERVER");
    if (!client->curl)
        return error_set(error, ERROR_SYSTEM, "libcurl could not be started");
    if (!client->place)
        return error_set(error, ERROR_USAGE,
                         "name the server's socket or URL with --server or COPPICE_SERVER");
    curl_easy_setopt(client->curl, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(client->curl, CURLOPT_WRITEDATA, client);
    curl_easy_setopt(client->curl, CURLOPT_READFUNCTION, on_upload);
    curl_easy_setopt(client->curl, CURLOPT_SSLVERSION, (long)CURL_SSLVERSION_TLSv1_2);
    curl_easy_setopt(client->curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(client->curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(client->curl, CURLOPT_LOW_SPEED_TIME, (long)SILENT_SECONDS);
    char *token_file = words_take(words, "token_file");
    char *authority = take_setting(words, "ca", "COPPICE_CA");
    bool is_url =
        strncmp(client->place, "http://", 7) == 0 || strncmp(client->place, "https://", 8) == 0;
    bool aimed =
        is_url ? aim_at_url(client, token_file, authority, error) : aim_at_socket(client, error);
    free(token_file);
    free(authority);
    return aimed;
}

void client_close(Client *client) {
    curl_easy_cleanup(client->curl);
    if (client->folder >= 0)
        close(client->folder);
    free(client->place);
    free(client->base);
    VEC_FREE(client->body);
}

CharVec address_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Line line = line_of(format, arguments);
    va_end(arguments);
    CharVec address = {0};
    VEC_APPEND(address, line.text, strlen(line.text) + 1);
    address.size--;
    return address;
}

void append_parameter(CharVec *address, const char *name, const char *value) {
    const char *const parts[] = {name, value};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        char *escaped = curl_easy_escape(NULL, parts[i], 0);
        VEC_PUSH(*address, i ? '=' : strchr(address->at, '?') ? '&' : '?');
        VEC_APPEND(*address, escaped, strlen(escaped) + 1);
        address->size--;
        curl_free(escaped);
    }
}

bool pass_option(CharVec *address, Words *words, const char *name) {
    char *value = words_take(words, name);
    bool given = value;
    if (given)
        append_parameter(address, name, value);
    free(value);
    return given;
}

void pass_all_options(CharVec *address, const Words *words) {
    const char *name;
    json_t *value;
    json_object_foreach(words->options, name, value) {
        append_parameter(address, name, json_string_value(value));
    }
}

int64_t size_of_stream(FILE *file) {
    if (!file)
        return 0;
    fseeko(file, 0, SEEK_END);
    int64_t size = ftello(file);
    fseeko(file, 0, SEEK_SET);
    return size;
}

static CURLcode perform(Client *client, const Payload *payload) {
    CURL *curl = client->curl;
    struct curl_slist *headers = NULL;
    curl_easy_setopt(curl, CURLOPT_UPLOAD, (long)(payload != NULL));
    if (payload) {
        char header[512];
        snprintf(header, sizeof header, "Idempotency-Key: %s", payload->key);
        make_printable(header);
        headers = curl_slist_append(NULL, header);
        curl_off_t size = size_of_stream(payload->files[0]) + size_of_stream(payload->files[1]);
        curl_easy_setopt(curl, CURLOPT_INFILESIZE_LARGE, size);
        curl_easy_setopt(curl, CURLOPT_READDATA, payload);
    }
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    VEC_CLEAR(client->body);
    CURLcode code = curl_easy_perform(curl);
    curl_slist_free_all(headers);
    VEC_PUSH(client->body, '\0');
    client->body.size--;
    return code;
}

static bool was_cut_off(CURLcode code) {
    return code == CURLE_GOT_NOTHING || code == CURLE_SEND_ERROR || code == CURLE_RECV_ERROR ||
           code == CURLE_PARTIAL_FILE || code == CURLE_SEND_FAIL_REWIND;
}

// A server that was never reached is reported at once. One that was may be restarting.
static CURLcode perform_patiently(Client *client, const Payload *payload) {
    double deadline = clock_seconds() + client->patience;
    for (bool reached = client->status != 0;; usleep(RETRY_MICROSECONDS)) {
        CURLcode code = perform(client, payload);
        reached |= was_cut_off(code);
        if (!reached || (!was_cut_off(code) && code != CURLE_COULDNT_CONNECT) ||
            clock_seconds() >= deadline)
            return code;
    }
}

bool client_call(Client *client, const char *method, const char *path, const Payload *payload,
                 Error *error) {
    char *url;
    if (asprintf(&url, "%s%s", client->base, path) < 0)
        memory_exhausted();
    curl_easy_setopt(client->curl, CURLOPT_URL, url);
    curl_easy_setopt(client->curl, CURLOPT_CUSTOMREQUEST, method);
    free(url);
    CURLcode code = perform_patiently(client, payload);
    client->status = 0;
    if (code != CURLE_OK)
        return error_set(error, ERROR_SYSTEM, "no answer from a server at %s: %s", client->place,
                         curl_easy_strerror(code));
    curl_easy_getinfo(client->curl, CURLINFO_RESPONSE_CODE, &client->status);
    if (client->status / 100 == 2)
        return true;
    json_t *refusal = json_loads(client->body.at, 0, NULL);
    if (text_in(refusal, "error")[0])
        error_set(error, client->status == 400 ? ERROR_USAGE : ERROR_SYSTEM, "%s",
                  text_in(refusal, "error"));
    json_decref(refusal);
    return error_set(error, ERROR_SYSTEM, "%s answers with HTTP status %ld", client->place,
                     client->status);
}

json_t *client_json(Client *client, const char *method, const char *path, Error *error) {
    if (!client_call(client, method, path, NULL, error))
        return NULL;
    json_t *value = json_loads(client->body.at, 0, NULL);
    if (!value)
        error_set(error, ERROR_SYSTEM, "%s does not answer in JSON", client->place);
    return value;
}

bool call_at(Client *client, const char *method, CharVec address, Error *error) {
    bool answered = client_call(client, method, address.at, NULL, error);
    VEC_FREE(address);
    return answered;
}

json_t *json_at(Client *client, const char *method, CharVec address, Error *error) {
    json_t *value = client_json(client, method, address.at, error);
    VEC_FREE(address);
    return value;
}
