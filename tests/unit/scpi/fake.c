#include "fake.h"

struct fake fake;

struct piece {
    nanos due;
    char *text;
};

static GHashTable *replies; /* by query */
static GPtrArray *effects;  /* of {command, query, reply, NULL} */
static GQueue output = G_QUEUE_INIT;
static GString *commands;

static void free_piece(void *piece)
{
    g_free(((struct piece *)piece)->text);
    g_free(piece);
}

static void say(const char *text, size_t size, nanos delay)
{
    struct piece *piece = g_new(struct piece, 1);
    *piece = (struct piece){clock_now(fake.clock) + delay, g_strndup(text, size)};
    g_queue_push_tail(&output, piece);
}

static void reply_to(const char *message, enum mischief mischief)
{
    const char *reply = g_hash_table_lookup(replies, message);
    if (!reply || fake.mute)
        return;
    g_autofree char *line = g_strconcat(reply, fake.ending, NULL);
    size_t size = strlen(line);
    if (mischief == GARBLED)
        line[0] = '~';
    size_t piece = mischief == SPLIT ? 1 : MIN(size, 64);
    for (size_t at = 0; at < size; at += piece)
        say(line + at, piece, mischief == LATE ? fake.lateness : MILLISECOND);
    if (mischief == SURPLUS)
        say("1.0000\n", 7, 2 * MILLISECOND);
    if (mischief == DUPLICATE)
        say(line, size, 2 * MILLISECOND);
}

bool fake_is_plugged(struct err *err)
{
    bool unplugged = fake.unplugged;
    fake.unplugged = false;
    return !unplugged || fail(err, ERR_GONE, "unplugged");
}

static bool fake_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                       struct err *err)
{
    (void)port, (void)deadline;
    if (!fake_is_plugged(err))
        return false;
    g_string_append_len(fake.heard, bytes, (gssize)size);
    g_autofree char *message = g_strchomp(g_strndup(bytes, size));
    enum mischief mischief = fake.meddle ? fake.meddle(message) : NONE;
    if (mischief == MISSING)
        return true;
    for (guint i = 0; i < effects->len; i++) {
        char **effect = effects->pdata[i];
        if (g_str_equal(effect[0], message))
            fake_answer(effect[1], effect[2]);
    }
    reply_to(message, mischief);
    return true;
}

static bool fake_read(struct port *port, void *bytes, size_t capacity, size_t *size, nanos deadline,
                      struct err *err)
{
    (void)port;
    struct piece *piece = g_queue_peek_head(&output);
    clock_sleep_until(fake.clock, piece ? MIN(piece->due, deadline) : deadline);
    if (!piece || piece->due > deadline)
        return fail(err, ERR_TIMEOUT, "silence");
    *size = MIN(capacity, strlen(piece->text));
    memcpy(bytes, piece->text, *size);
    memmove(piece->text, piece->text + *size, strlen(piece->text + *size) + 1);
    if (!*piece->text)
        free_piece(g_queue_pop_head(&output));
    return true;
}

static bool fake_clear(struct port *port, struct err *err)
{
    (void)port, (void)err;
    fake.clears++;
    if (!fake.leaky)
        g_queue_clear_full(&output, free_piece);
    return true;
}

static void fake_close(struct port *port)
{
    (void)port;
    g_queue_clear_full(&output, free_piece);
}

static struct port *open_port(struct ports *ports, const struct resource *resource,
                              const struct port_options *options, struct err *err)
{
    (void)ports, (void)resource, (void)err;
    fake.options = *options;
    static const struct stream_ops ops = {fake_write, fake_read, fake_clear};
    static struct port port = {.stream = &ops, .close = fake_close};
    return &port;
}

void fake_start(void)
{
    fake = (struct fake){.clock = clock_virtual(),
                         .heard = g_string_new(NULL),
                         .ending = "\n",
                         .lateness = 700 * MILLISECOND};
    replies = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    effects = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    commands = g_string_new(NULL);
}

void fake_stop(void)
{
    rig_clear();
    clock_free(fake.clock);
    g_string_free(fake.heard, true);
    g_string_free(commands, true);
    g_hash_table_unref(replies);
    g_ptr_array_unref(effects);
}

void fake_answer(const char *query, const char *reply)
{
    g_hash_table_insert(replies, g_strdup(query), g_strdup(reply));
}

void fake_after(const char *command, const char *query, const char *reply)
{
    const char *effect[] = {command, query, reply, NULL};
    g_ptr_array_add(effects, g_strdupv((char **)effect));
}

bool fake_connect(struct err *err)
{
    static struct ports ports = {open_port};
    return rig_open(&ports, fake.clock, err);
}

bool fake_open(const char *model, const char *settings, struct err *err)
{
    static const struct {
        const char *model, *identity, *error_query, *no_error;
    } models[] = {
        {"dp832", "RIGOL TECHNOLOGIES,DP832,DP8C277M00511,00.01.19", ":SYST:ERR?",
         "0,\"No error\""},
        {"e36312a", "Keysight Technologies,E36312A,MY61007667,2.1.3-1.0.4-1.14", "SYST:ERR?",
         "+0,\"No error\""},
        {"spd3303x", "Siglent Technologies,SPD3303X,SPD3XIDQ4R3481,1.01.01.02.05,V3.0", "SYST:ERR?",
         "0 No Error"},
        {"ds1054z", "RIGOL TECHNOLOGIES,DS1054Z,DS1ZA1,00.04.04.SP4", ":SYST:ERR?",
         "0,\"No error\""},
        {"34465a", "Keysight Technologies,34465A,MY60045221,A.03.03", "SYST:ERR?",
         "+0,\"No error\""},
        {"34461a", "Keysight Technologies,34461A,MY60045220,A.03.03-03.15-03.03-00.52-04-03",
         "SYST:ERR?", "+0,\"No error\""},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        if (!g_str_equal(models[i].model, model))
            continue;
        if (!g_hash_table_contains(replies, "*IDN?"))
            fake_answer("*IDN?", models[i].identity);
        fake_answer(models[i].error_query, models[i].no_error);
    }
    rig_describe(model, NULL, settings);
    return fake_connect(err);
}

const char *fake_commands(void)
{
    g_string_assign(commands, fake.heard->str);
    g_string_truncate(fake.heard, 0);
    g_string_replace(commands, ":SYST:ERR?\n", "", 0);
    g_string_replace(commands, "SYST:ERR?\n", "", 0);
    return commands->str;
}
