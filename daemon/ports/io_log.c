#include "ports/io_log.h"

#include "base/log.h"
#include "ports/io_format.h"

#include <errno.h>
#include <stdio.h>

#define LINE_START "{\"t\": "

struct io_log {
    struct ports ports;
    struct ports *inner;
    struct clock *clock;
    char *path;

    pthread_mutex_t mutex; /* guards all below */
    FILE *file;            /* NULL once it has failed */
    size_t size;
    nanos origin; /* when the first exchange began; FOREVER before that */
};

struct tap {
    struct port port;
    struct port *inner;
    struct io_log *log;
    struct resource resource;
};

struct exchange {
    const struct tap *tap;
    struct port *port;
    nanos began;
};

static struct exchange begin(struct port *port)
{
    const struct tap *tap = (struct tap *)port;
    return (struct exchange){tap, tap->inner, clock_now(tap->log->clock)};
}

/* Whether a plain file with something else than a log in it is there. */
static bool is_taken(const char *path)
{
    char start[sizeof LINE_START - 1];
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "re") : NULL;
    size_t size = file ? fread(start, 1, sizeof start, file) : 0;
    g_clear_pointer(&file, fclose);
    return size && memcmp(start, LINE_START, size) != 0;
}

/* NULL with errno. */
static FILE *open_anew(const char *path)
{
    g_autofree char *old = g_strconcat(path, ".old", NULL);
    if (is_taken(path) || is_taken(old)) {
        errno = EEXIST;
        return NULL;
    }
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR) && rename(path, old) != 0)
        return NULL;
    return fopen(path, "we");
}

static bool begin_anew(struct io_log *log)
{
    log->size = 0;
    fclose(log->file);
    log->file = open_anew(log->path);
    return log->file != NULL;
}

/* Each line is flushed, since the last ones matter most after a crash. */
static void write_line(struct io_log *log, nanos began, nanos ended, const char *members)
{
    WITH_MUTEX(&log->mutex);
    if (!log->file)
        return;
    int size = -1;
    if (log->size + strlen(members) + 64 < IO_LOG_MAX_BYTES || begin_anew(log))
        size = fprintf(log->file, LINE_START "%.6f, \"took\": %.6f, %s}\n",
                       to_seconds(began - log->origin), to_seconds(ended - began), members);
    log->size += size;
    if (size >= 0 && fflush(log->file) == 0)
        return;
    log_message(LOG_WARNING, "%s: %s; the I/O log ends here", log->path, g_strerror(errno));
    g_clear_pointer(&log->file, fclose);
}

/* Takes over `ask`, and `got`, which may be NULL. Gives `ok`. */
static bool end(struct exchange exchange, bool ok, json_t *ask, json_t *got, const struct err *err)
{
    struct io_log *log = exchange.tap->log;
    nanos ended = clock_now(log->clock);
    json_auto_t *line = json_pack("{ss so so* so*}", "port", exchange.tap->resource.text, "ask",
                                  ask, "got", got, "error", ok ? NULL : io_error_to_json(err));
    g_autofree char *members = json_dumps(line, JSON_EMBED);
    if (members)
        write_line(log, exchange.began, ended, members);
    return ok;
}

static bool tap_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                      struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->stream->write(it.port, bytes, size, deadline, err);
    return end(it, ok, io_ask_write(bytes, size), NULL, err);
}

static bool tap_read(struct port *port, void *bytes, size_t capacity, size_t *size, nanos deadline,
                     struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->stream->read(it.port, bytes, capacity, size, deadline, err);
    return end(it, ok, io_ask("read"), ok ? io_bytes_to_json(bytes, *size) : NULL, err);
}

static bool tap_clear(struct port *port, struct err *err)
{
    struct exchange it = begin(port);
    return end(it, it.port->stream->clear(it.port, err), io_ask("clear"), NULL, err);
}

static bool tap_enter_mpsse(struct port *port, struct err *err)
{
    struct exchange it = begin(port);
    return end(it, it.port->stream->enter_mpsse(it.port, err), io_ask("enter-mpsse"), NULL, err);
}

static bool tap_read_registers(struct port *port, int address, int count, uint16_t *values,
                               struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->registers->read(it.port, address, count, values, err);
    return end(it, ok, io_ask_read_registers(address, count),
               ok ? io_registers_to_json(values, count) : NULL, err);
}

static bool tap_write_registers(struct port *port, int address, int count, const uint16_t *values,
                                struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->registers->write(it.port, address, count, values, err);
    return end(it, ok, io_ask_write_registers(address, count, values), NULL, err);
}

static bool tap_set(struct port *port, int line, bool level, struct err *err)
{
    struct exchange it = begin(port);
    return end(it, it.port->gpio->set(it.port, line, level, err), io_ask_set(line, level), NULL,
               err);
}

static bool tap_get(struct port *port, int line, bool *level, struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->gpio->get(it.port, line, level, err);
    return end(it, ok, io_ask_get(line), ok ? json_integer(*level) : NULL, err);
}

/* In nanoseconds from the call. */
static bool tap_edges(struct port *port, int line, nanos *times, size_t capacity, size_t *count,
                      nanos deadline, struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->gpio->edges(it.port, line, times, capacity, count, deadline, err);
    json_t *got = ok ? json_array() : NULL;
    for (size_t i = 0; ok && i < *count; i++)
        json_array_append_new(got, json_integer(times[i] - it.began));
    return end(it, ok, io_ask_edges(line), got, err);
}

static bool tap_write_i2c(struct port *port, int address, uint8_t reg, const uint8_t *bytes,
                          size_t size, struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->i2c->write(it.port, address, reg, bytes, size, err);
    return end(it, ok, io_ask_write_i2c(address, reg, bytes, size), NULL, err);
}

static bool tap_read_i2c(struct port *port, int address, uint8_t reg, uint8_t *bytes, size_t size,
                         struct err *err)
{
    struct exchange it = begin(port);
    bool ok = it.port->i2c->read(it.port, address, reg, bytes, size, err);
    return end(it, ok, io_ask_read_i2c(address, reg, size),
               ok ? io_bytes_to_json(bytes, size) : NULL, err);
}

/* `in` may be `out`. */
static bool tap_frame(struct port *port, int hertz, const uint8_t *out, uint8_t *in, size_t size,
                      struct err *err)
{
    json_t *ask = io_ask_frame(hertz, out, size);
    struct exchange it = begin(port);
    bool ok = it.port->spi->frame(it.port, hertz, out, in, size, err);
    return end(it, ok, ask, ok && in ? io_bytes_to_json(in, size) : NULL, err);
}

static bool tap_nine_bits(struct port *port, int hertz, const uint16_t *words, size_t count,
                          struct err *err)
{
    struct exchange it = begin(port);
    const struct spi_ops *spi = it.port->spi;
    bool ok = spi->nine_bits ? spi->nine_bits(it.port, hertz, words, count, err)
                             : fail(err, ERR_INPUT, "it has no words of 9 bits");
    return end(it, ok, io_ask_nine_bits(hertz, words, count), NULL, err);
}

static void tap_close(struct port *port)
{
    struct exchange it = begin(port);
    it.port->close(it.port);
    end(it, true, io_ask("close"), NULL, NULL);
    g_free(port);
}

static void start_counting(struct io_log *log)
{
    WITH_MUTEX(&log->mutex);
    log->origin = MIN(log->origin, clock_now(log->clock));
}

static struct port *tap_open(struct ports *ports, const struct resource *resource,
                             const struct port_options *options, struct err *err)
{
    static const struct stream_ops stream = {tap_write, tap_read, tap_clear, tap_enter_mpsse};
    static const struct register_ops registers = {tap_read_registers, tap_write_registers};
    static const struct gpio_ops gpio = {tap_set, tap_get, tap_edges};
    static const struct i2c_ops i2c = {tap_write_i2c, tap_read_i2c};
    static const struct spi_ops spi = {tap_frame, tap_nine_bits};
    struct io_log *log = (struct io_log *)ports;
    g_autofree struct tap *tap = g_new(struct tap, 1);
    *tap = (struct tap){{&stream, &registers, &gpio, &i2c, &spi, tap_close}, NULL, log, *resource};
    start_counting(log);
    struct exchange it = begin(&tap->port);
    tap->inner = log->inner->open(log->inner, resource, options, err);
    if (tap->inner)
        g_strlcpy(tap->port.serial, tap->inner->serial, sizeof tap->port.serial);
    json_t *serial =
        tap->inner ? io_bytes_to_json(tap->port.serial, strlen(tap->port.serial)) : NULL;
    return end(it, tap->inner, io_ask("open"), serial, err) ? &g_steal_pointer(&tap)->port : NULL;
}

struct io_log *io_log_new(const char *path, struct clock *clock, struct err *err)
{
    FILE *file = open_anew(path);
    if (!file) {
        err_set(err, ERR_INPUT, "cannot write %s: %s", path,
                errno == EEXIST ? "that or its .old is there, and is no I/O log"
                                : g_strerror(errno));
        return NULL;
    }
    struct io_log *log = g_new(struct io_log, 1);
    *log = (struct io_log){
        {tap_open},   .clock = clock,   .path = g_strdup(path), .mutex = PTHREAD_MUTEX_INITIALIZER,
        .file = file, .origin = FOREVER};
    return log;
}

void io_log_free(struct io_log *log)
{
    if (!log)
        return;
    g_clear_pointer(&log->file, fclose);
    g_free(log->path);
    g_free(log);
}

struct ports *io_log_ports(struct io_log *log, struct ports *ports)
{
    if (!log)
        return ports;
    if (!log->inner)
        log->inner = ports;
    return &log->ports;
}
