// The files of web/, built into the program.
#include "server/http/http.h"

#define EMBED(name, file)                                                                          \
    __asm__(".pushsection .rodata\n.global " #name "\n.hidden " #name "\n" #name                   \
            ":\n.incbin \"" COPPICE_WEB_FOLDER "/" file "\"\n.byte 0\n.popsection");               \
    extern const char name[]

EMBED(web_page, "index.html");
EMBED(web_script, "dashboard.js");
EMBED(web_style, "dashboard.css");
EMBED(web_description, "openapi.json");

void answer_page(Request *request) {
    static const struct {
        const char *path, *type, *text;
    } pages[] = {
        {"/", "text/html; charset=utf-8", web_page},
        {"/dashboard.js", "text/javascript; charset=utf-8", web_script},
        {"/dashboard.css", "text/css; charset=utf-8", web_style},
        {"/v1/openapi.json", "application/json", web_description},
    };
    for (int i = 0; i < COUNT_OF(pages); i++)
        if (strcmp(request->route->path, pages[i].path) == 0)
            reply(request, MHD_HTTP_OK, pages[i].type,
                  MHD_create_response_from_buffer(strlen(pages[i].text), (void *)pages[i].text,
                                                  MHD_RESPMEM_PERSISTENT));
}
