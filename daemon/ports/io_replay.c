/*
 * Tasks never meet in quite the same order twice, so a request is not held to its place in the log.
 * It is matched by what it sends, with the like request that was made at about that time. A
 * stream's reads are those that followed its write.
 */
#include "ports/io_replay.h"

#include "base/member.h"
#include "ports/io_format.h"

#include <errno.h>
#include <sys/stat.h>

/* How far a request may be from its time in the log, and still be that one. */
#define SLACK SECOND

struct entry {
    nanos began, ended;
    char *ask; /* as JSON */
    json_t *got, *error;
    bool played;
};

/* The exchanges of one resource, in order. */
struct track {
    GArray *entries;
    guint recent; /* the first that is not too old to be played */
    guint next;   /* the one after the last that was */
};

struct io_replay {
    struct ports ports;
    const struct fixture *fixture;
    struct clock *clock;
    nanos origin; /* of the log's times; FOREVER before the first exchange */
    GHashTable *tracks;
    struct ports *emulated;
};

struct player {
    struct port port;
    struct io_replay *replay;
    struct resource resource;
    struct track *track;
    guint following; /* the entry after its last exchange */
    nanos delay;     /* of that exchange, against the log's times */
    GByteArray *unread;
    struct port *twin; /* its emulator, which gets its commands; may be NULL */
};

static struct entry *entry_at(const struct track *track, guint index)
{
    return index < track->entries->len ? &g_array_index(track->entries, struct entry, index) : NULL;
}

static bool is_read(const struct entry *entry)
{
    return entry && strcmp(entry->ask, "[\"read\"]") == 0;
}

/* A request that has no reply changes the instrument, and with that what later replies say. */
static bool is_command(const struct track *track, guint index)
{
    const struct entry *entry = entry_at(track, index);
    return !entry->got && !is_read(entry_at(track, index + 1)) &&
           g_str_has_prefix(entry->ask, "[\"write");
}

/*
 * Gives its index, or -1: the first that is due and not past a command still to come; or else the
 * last before that, as for one more poll than the log has; or else the first after.
 */
static int match(struct track *track, const char *ask, nanos now)
{
    struct entry *entry = NULL;
    while (track->recent < track->next && (entry = entry_at(track, track->recent)) &&
           (entry->played || entry->began < now - SLACK))
        track->recent++;
    guint end = track->recent;
    for (bool barred = false; (entry = entry_at(track, end)); end++) {
        if (end > track->next && entry->began > now + SLACK)
            break;
        bool command = is_command(track, end);
        if (!entry->played && (command || !barred) && strcmp(entry->ask, ask) == 0)
            return (int)end;
        barred |= command && end >= track->next;
    }
    for (guint before = track->next; before-- > 0;)
        if (strcmp(entry_at(track, before)->ask, ask) == 0)
            return (int)before;
    for (guint after = track->next; (entry = entry_at(track, after)); after++)
        if (strcmp(entry->ask, ask) == 0)
            return (int)after;
    return -1;
}

static bool play(struct player *player, guint index, const json_t **got, struct err *err)
{
    struct entry *entry = entry_at(player->track, index);
    entry->played = true;
    player->following = index + 1;
    player->track->next = MAX(player->track->next, index + 1);
    clock_sleep_until(player->replay->clock, player->replay->origin + entry->ended + player->delay);
    if (got)
        *got = entry->got;
    if (entry->error)
        io_error_from_json(entry->error, err);
    return !entry->error;
}

/* Takes over `ask`. `got` may be NULL. */
static bool request(struct port *port, json_t *ask, const json_t **got, struct err *err)
{
    struct player *player = (struct player *)port;
    g_autofree char *text = json_dumps(ask, 0);
    json_decref(ask);
    nanos now = clock_now(player->replay->clock) - player->replay->origin;
    int index = match(player->track, text, now);
    if (index < 0)
        return fail(err, ERR_BENCH, "the log has no %.100s for %s", text, player->resource.text);
    player->delay = MAX(now - entry_at(player->track, index)->began, 0);
    /* The log's clock waits for a replay that has fallen behind. */
    if (index >= (int)player->track->next) {
        player->replay->origin += player->delay;
        player->delay = 0;
    }
    return play(player, index, got, err);
}

static bool misfit(const struct port *port, struct err *err)
{
    return fail(err, ERR_BENCH, "a reply of %s in the log does not fit its request",
                ((const struct player *)port)->resource.text);
}

static bool request_bytes(struct port *port, json_t *ask, uint8_t *bytes, size_t size,
                          struct err *err)
{
    const json_t *got = NULL;
    if (!request(port, ask, &got, err))
        return false;
    g_autoptr(GByteArray) reply = io_bytes_from_json(got);
    if (!reply || reply->len != size)
        return misfit(port, err);
    memcpy(bytes, reply->data, size);
    return true;
}

static bool replay_write(struct port *port, const void *bytes, size_t size,
                         G_GNUC_UNUSED nanos deadline, struct err *err)
{
    struct player *player = (struct player *)port;
    struct port *twin = player->twin;
    struct err unheeded;
    if (!request(port, io_ask_write(bytes, size), NULL, err))
        return false;
    if (twin && is_command(player->track, player->following - 1))
        twin->stream->write(twin, bytes, size, clock_now(player->replay->clock) + SLACK, &unheeded);
    return true;
}

static bool replay_read(struct port *port, void *bytes, size_t capacity, size_t *size,
                        nanos deadline, struct err *err)
{
    struct player *player = (struct player *)port;
    if (!player->unread) {
        const json_t *got = NULL;
        if (!is_read(entry_at(player->track, player->following))) {
            clock_sleep_until(player->replay->clock, deadline);
            return fail(err, ERR_TIMEOUT, "the log has no more from %s", player->resource.text);
        }
        if (!play(player, player->following, &got, err))
            return false;
        player->unread = io_bytes_from_json(got);
    }
    *size = player->unread ? MIN(capacity, player->unread->len) : 0;
    if (*size)
        memcpy(bytes, player->unread->data, *size);
    if (!*size || g_byte_array_remove_range(player->unread, 0, *size)->len == 0)
        g_clear_pointer(&player->unread, g_byte_array_unref);
    return *size || misfit(port, err);
}

static bool replay_clear(struct port *port, struct err *err)
{
    g_clear_pointer(&((struct player *)port)->unread, g_byte_array_unref);
    return request(port, io_ask("clear"), NULL, err);
}

static bool replay_enter_mpsse(struct port *port, struct err *err)
{
    return request(port, io_ask("enter-mpsse"), NULL, err);
}

static bool replay_read_registers(struct port *port, int address, int count, uint16_t *values,
                                  struct err *err)
{
    const json_t *got = NULL;
    if (!request(port, io_ask_read_registers(address, count), &got, err))
        return false;
    for (int i = 0; i < count; i++) {
        if (!json_is_integer(json_array_get(got, i)))
            return misfit(port, err);
        values[i] = (uint16_t)json_integer_value(json_array_get(got, i));
    }
    return true;
}

static bool replay_write_registers(struct port *port, int address, int count,
                                   const uint16_t *values, struct err *err)
{
    struct port *twin = ((struct player *)port)->twin;
    struct err unheeded;
    if (!request(port, io_ask_write_registers(address, count, values), NULL, err))
        return false;
    if (twin)
        twin->registers->write(twin, address, count, values, &unheeded);
    return true;
}

static bool replay_set(struct port *port, int line, bool level, struct err *err)
{
    return request(port, io_ask_set(line, level), NULL, err);
}

static bool replay_get(struct port *port, int line, bool *level, struct err *err)
{
    const json_t *got = NULL;
    if (!request(port, io_ask_get(line), &got, err))
        return false;
    *level = json_integer_value(got) != 0;
    return json_is_integer(got) || misfit(port, err);
}

static bool replay_edges(struct port *port, int line, nanos *times, size_t capacity, size_t *count,
                         G_GNUC_UNUSED nanos deadline, struct err *err)
{
    nanos began = clock_now(((struct player *)port)->replay->clock);
    const json_t *got = NULL;
    if (!request(port, io_ask_edges(line), &got, err))
        return false;
    *count = MIN(capacity, json_array_size(got));
    for (size_t i = 0; i < *count; i++)
        times[i] = began + CLAMP(json_integer_value(json_array_get(got, i)), -HOUR, HOUR);
    return json_is_array(got) || misfit(port, err);
}

static bool replay_write_i2c(struct port *port, int address, uint8_t reg, const uint8_t *bytes,
                             size_t size, struct err *err)
{
    return request(port, io_ask_write_i2c(address, reg, bytes, size), NULL, err);
}

static bool replay_read_i2c(struct port *port, int address, uint8_t reg, uint8_t *bytes,
                            size_t size, struct err *err)
{
    return request_bytes(port, io_ask_read_i2c(address, reg, size), bytes, size, err);
}

static bool replay_frame(struct port *port, int hertz, const uint8_t *out, uint8_t *in, size_t size,
                         struct err *err)
{
    json_t *ask = io_ask_frame(hertz, out, size);
    return in ? request_bytes(port, ask, in, size, err) : request(port, ask, NULL, err);
}

static bool replay_nine_bits(struct port *port, int hertz, const uint16_t *words, size_t count,
                             struct err *err)
{
    return request(port, io_ask_nine_bits(hertz, words, count), NULL, err);
}

static void replay_close(struct port *port)
{
    struct player *player = (struct player *)port;
    struct err unlogged;
    request(port, io_ask("close"), NULL, &unlogged);
    if (player->twin)
        player->twin->close(player->twin);
    g_clear_pointer(&player->unread, g_byte_array_unref);
    g_free(port);
}

static struct port *replay_open(struct ports *ports, const struct resource *resource,
                                const struct port_options *options, struct err *err)
{
    static const struct stream_ops stream = {replay_write, replay_read, replay_clear,
                                             replay_enter_mpsse};
    static const struct register_ops registers = {replay_read_registers, replay_write_registers};
    static const struct gpio_ops gpio = {replay_set, replay_get, replay_edges};
    static const struct i2c_ops i2c = {replay_write_i2c, replay_read_i2c};
    static const struct spi_ops spi = {replay_frame, replay_nine_bits};
    struct io_replay *replay = (struct io_replay *)ports;
    replay->origin = MIN(replay->origin, clock_now(replay->clock));
    struct track *track = g_hash_table_lookup(replay->tracks, resource->text);
    if (!track)
        return replay->emulated->open(replay->emulated, resource, options, err);
    g_autofree struct player *player = g_new(struct player, 1);
    *player = (struct player){
        {&stream, &registers, &gpio, &i2c, &spi, replay_close}, replay, *resource, track};
    const json_t *serial = NULL;
    if (!request(&player->port, io_ask("open"), &serial, err))
        return NULL;
    g_strlcpy(player->port.serial, text_of(serial), sizeof player->port.serial);
    struct err unheeded;
    if (resource->kind != RESOURCE_FTDI)
        player->twin = replay->emulated->open(replay->emulated, resource, options, &unheeded);
    return &g_steal_pointer(&player)->port;
}

static void entry_clear(void *pointer)
{
    struct entry *entry = pointer;
    g_free(entry->ask);
    json_decref(entry->got);
    json_decref(entry->error);
}

static void track_free(void *track)
{
    g_array_unref(((struct track *)track)->entries);
    g_free(track);
}

static bool has_resource(const struct fixture *fixture, const char *text)
{
    for (int i = 0; i < fixture->instrument_count; i++)
        if (strcmp(fixture->instruments[i].resource.text, text) == 0)
            return true;
    return false;
}

static bool add_line(struct io_replay *replay, const char *text, size_t size, struct err *err)
{
    json_error_t error;
    json_auto_t *line = json_loadb(text, size, 0, &error);
    if (!line)
        return fail(err, ERR_INPUT, "%s",
                    memchr(text, '\0', size) ? "it is not UTF-8" : error.text);
    double began = member_number(line, "t");
    double took = member_number(line, "took");
    const char *port = member_text(line, "port");
    if (!(began >= 0 && took >= 0 && began + took < 1e9) || !*port || !member_count(line, "ask"))
        return fail(err, ERR_INPUT, "an exchange has the times 't' and 'took', 'port' and 'ask'");

    if (!has_resource(replay->fixture, port))
        return fail(err, ERR_INPUT, "%s has no instrument at %.160s", replay->fixture->file, port);

    struct track *track = g_hash_table_lookup(replay->tracks, port);
    if (!track) {
        track = g_new0(struct track, 1);
        track->entries = g_array_new(false, false, sizeof(struct entry));
        g_array_set_clear_func(track->entries, entry_clear);
        g_hash_table_insert(replay->tracks, g_strdup(port), track);
    }
    struct entry entry = {
        .began = llround(began * SECOND),
        .ended = llround((began + took) * SECOND),
        .ask = json_dumps(json_object_get(line, "ask"), 0),
        .got = json_incref(json_object_get(line, "got")),
        .error = json_incref(json_object_get(line, "error")),
    };
    g_array_append_val(track->entries, entry);
    return true;
}

static bool load(struct io_replay *replay, const char *path, struct err *err)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return fail(err, ERR_INPUT, "cannot read %s: %s", path, g_strerror(errno));
    if (!S_ISREG(status.st_mode) || status.st_size > IO_LOG_MAX_BYTES)
        return fail(err, ERR_INPUT, "%s: an I/O log is a plain file of at most %d MiB", path,
                    IO_LOG_MAX_BYTES >> 20);
    g_autofree char *text = NULL;
    gsize size = 0;
    g_autoptr(GError) error = NULL;
    if (!g_file_get_contents(path, &text, &size, &error))
        return fail(err, ERR_INPUT, "%s", error->message);

    const char *line = g_str_has_prefix(text, "\xEF\xBB\xBF") ? text + 3 : text;
    for (int number = 1; line < text + size; number++) {
        const char *end = memchr(line, '\n', text + size - line);
        size_t length = (end ? end : text + size) - line;
        if (strspn(line, " \t\r") < length && !add_line(replay, line, length, err))
            return fail_within(err, "%s:%d", path, number);
        line += length + 1;
    }
    return g_hash_table_size(replay->tracks) || fail(err, ERR_INPUT, "%s: it is empty", path);
}

struct io_replay *io_replay_new(const char *path, const struct fixture *fixture,
                                struct clock *clock, struct err *err)
{
    OWNED(io_replay) replay = g_new(struct io_replay, 1);
    *replay =
        (struct io_replay){{replay_open},
                           fixture,
                           clock,
                           FOREVER,
                           g_hash_table_new_full(g_str_hash, g_str_equal, g_free, track_free)};
    return load(replay, path, err) ? g_steal_pointer(&replay) : NULL;
}

void io_replay_free(struct io_replay *replay)
{
    if (replay)
        g_hash_table_unref(replay->tracks);
    g_free(replay);
}

struct ports *io_replay_ports(struct io_replay *replay, struct ports *emulated)
{
    if (!replay)
        return emulated;
    replay->emulated = emulated;
    return &replay->ports;
}
