/*
 * The lines of an I/O log, which docs/first-hour.md describes: what io_log writes and io_replay
 * reads. Each is an object with `t`, `took`, `port` and `ask`, and `got` or `error`.
 */
#pragma once

#include "base/err.h"

#include <jansson.h>
#include <stdint.h>

/* A log that has grown to this is begun anew. */
enum { IO_LOG_MAX_BYTES = 64 * 1024 * 1024 };

/* Text if it reads as text, and else {"hex": "..."}. */
json_t *io_bytes_to_json(const void *bytes, size_t size);
/* NULL if it is neither. */
GByteArray *io_bytes_from_json(const json_t *json);

json_t *io_registers_to_json(const uint16_t *values, int count);

/* The `ask` of each call of a port: its name, and what it sends. */

static inline json_t *io_ask(const char *name)
{
    return json_pack("[s]", name);
}

static inline json_t *io_ask_write(const void *bytes, size_t size)
{
    return json_pack("[so]", "write", io_bytes_to_json(bytes, size));
}

static inline json_t *io_ask_read_registers(int address, int count)
{
    return json_pack("[sii]", "read-registers", address, count);
}

static inline json_t *io_ask_write_registers(int address, int count, const uint16_t *values)
{
    return json_pack("[sio]", "write-registers", address, io_registers_to_json(values, count));
}

static inline json_t *io_ask_set(int line, bool level)
{
    return json_pack("[sii]", "set", line, level);
}

static inline json_t *io_ask_get(int line)
{
    return json_pack("[si]", "get", line);
}

static inline json_t *io_ask_edges(int line)
{
    return json_pack("[si]", "edges", line);
}

static inline json_t *io_ask_write_i2c(int address, int reg, const uint8_t *bytes, size_t size)
{
    return json_pack("[siio]", "write-i2c", address, reg, io_bytes_to_json(bytes, size));
}

static inline json_t *io_ask_read_i2c(int address, int reg, size_t size)
{
    return json_pack("[siii]", "read-i2c", address, reg, (int)size);
}

static inline json_t *io_ask_frame(int hertz, const uint8_t *bytes, size_t size)
{
    return json_pack("[sio]", "frame", hertz, io_bytes_to_json(bytes, size));
}

static inline json_t *io_ask_nine_bits(int hertz, const uint16_t *words, size_t count)
{
    return json_pack("[sio]", "nine-bits", hertz, io_registers_to_json(words, (int)count));
}

/* [kind, text] */
json_t *io_error_to_json(const struct err *err);
void io_error_from_json(const json_t *json, struct err *err);
