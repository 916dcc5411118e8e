// Tokens: 256 random bits, of which the store keeps only the SHA-256.
#include "server/http.h"

enum { MOST_TOKENS = 100, LONGEST_USER = 64 };

void to_hex(const uint8_t bytes[DIGEST_SIZE], char hex[HEX_SIZE]) {
    for (size_t i = 0; i < DIGEST_SIZE; i++)
        snprintf(hex + 2 * i, 3, "%02x", bytes[i]);
}

static bool hash_token(const char *token, char hash[HEX_SIZE]) {
    uint8_t digest[DIGEST_SIZE];
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, token, strlen(token), digest) != 0)
        return false;
    to_hex(digest, hash);
    return true;
}

char *token_holder(Store *store, const char *token) {
    char hash[HEX_SIZE];
    json_t *row = hash_token(token, hash) ? store_token(store, hash) : NULL;
    char *user = row ? memory_string(text_in(row, "user")) : NULL;
    json_decref(row);
    return user;
}

static bool is_user_name(const char *name) {
    size_t size =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._@-");
    return size > 0 && size <= LONGEST_USER && !name[size];
}

// A token cannot make others, or revoking it would not be the end of it.
static bool may_create(Request *request, const char *user) {
    bool own = strcmp(user, request->user) == 0;
    if (!request->local)
        return refuse(request, MHD_HTTP_FORBIDDEN, "tokens are made on the Unix socket only");
    if (!own && request_scope(request))
        return refuse(request, MHD_HTTP_FORBIDDEN, "only the server's owner makes others' tokens");
    if (!own && !is_user_name(user))
        return refuse(request, MHD_HTTP_BAD_REQUEST,
                      "a user's name is up to %d letters, digits and ._@-", LONGEST_USER);
    json_t *tokens = store_tokens(request->server->store, user);
    size_t count = json_array_size(tokens);
    json_decref(tokens);
    return count < MOST_TOKENS || refuse(request, MHD_HTTP_TOO_MANY_REQUESTS,
                                         "%s has the limit of %d tokens", user, MOST_TOKENS);
}

void tokens_create(Request *request) {
    const char *named = request_parameter(request, "user"), *user = named ? named : request->user;
    if (!may_create(request, user))
        return;
    uint8_t bits[DIGEST_SIZE];
    char token[HEX_SIZE], hash[HEX_SIZE];
    if (gnutls_rnd(GNUTLS_RND_KEY, bits, sizeof bits) != 0) {
        refuse(request, MHD_HTTP_INTERNAL_SERVER_ERROR, "the server has no random numbers");
        return;
    }
    to_hex(bits, token);
    int64_t id = hash_token(token, hash) ? store_add_token(request->server->store, user, hash) : 0;
    if (id)
        reply_json(request, MHD_HTTP_CREATED,
                   json_pack("{sI ss ss}", "id", (json_int_t)id, "user", user, "token", token));
    else
        refuse_for_store(request);
}

void tokens_list(Request *request) {
    json_t *tokens = store_tokens(request->server->store, request_scope(request));
    if (tokens)
        reply_json(request, MHD_HTTP_OK, json_pack("{so}", "tokens", tokens));
    else
        refuse_for_store(request);
}

void tokens_revoke(Request *request) {
    if (store_delete_token(request->server->store, request->number, request_scope(request)))
        reply_json(request, MHD_HTTP_OK, json_object());
    else
        refuse(request, MHD_HTTP_NOT_FOUND, "there is no token %lld", (long long)request->number);
}
