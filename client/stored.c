#include "stored.h"

bool stored_report(struct command *command, json_t *params, remote_listener *listener,
                   void *context, struct err *err)
{
    if (!command_connect(command, err))
        return false;
    remote_listen(command->remote, listener, context);
    json_auto_t *result = command_call(command, "report", params, err);
    remote_listen(command->remote, NULL, NULL);
    return result != NULL;
}

static void gather_chunk(void *text, const char *method, json_t *params)
{
    if (strcmp(method, "chunk") == 0)
        g_string_append(text, member_text(params, "text"));
}

json_t *stored_results(struct command *command, json_t *params, struct err *err)
{
    json_object_set_new(params, "format", json_string("json"));
    g_autoptr(GString) text = g_string_new(NULL);
    if (!stored_report(command, params, gather_chunk, text, err))
        return NULL;
    json_t *results = json_loads(text->str, 0, NULL);
    if (!results)
        err_set(err, ERR_BENCH, "the daemon's report is no JSON");
    return results;
}
