#include "base/source.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static const char *wide_encoding(const uint8_t *bytes, size_t size)
{
    if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (size >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    if (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0))
        return bytes[0] == 0xFF ? "UTF-16LE" : "UTF-16BE";

    /* Without a mark, UTF-16 shows by the zero half of each ASCII character. */
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (MAX(zeros[0], zeros[1]) <= size / 4)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/* Chinese text has its high bytes in pairs; a micro or degree sign stands alone. */
static bool looks_chinese(const uint8_t *bytes, size_t size)
{
    size_t paired = 0;
    size_t alone = 0;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] < 0x80)
            continue;
        if (i + 1 < size && bytes[i + 1] >= 0x80 && bytes[i] != 0xA0)
            paired++, i++;
        else
            alone++;
    }
    return paired > alone;
}

static char *to_utf8(const uint8_t *bytes, size_t size, size_t *length)
{
    const char *text = (const char *)bytes;
    const char *wide = wide_encoding(bytes, size);
    if (wide)
        return g_convert(text, (gssize)size, "UTF-8", wide, NULL, length, NULL);
    *length = size;
    if (g_utf8_validate_len(text, size, NULL))
        return g_strndup(text, size);

    static const char *const legacy[] = {"WINDOWS-1252", "GB18030"};
    bool chinese = looks_chinese(bytes, size);
    char *utf8 = g_convert(text, (gssize)size, "UTF-8", legacy[chinese], NULL, length, NULL);
    return utf8 ? utf8
                : g_convert(text, (gssize)size, "UTF-8", legacy[!chinese], NULL, length, NULL);
}

/* Drops byte-order marks, also those of joined files, and DOS's end-of-file character. */
static void tidy(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (strncmp(in, "\xEF\xBB\xBF", 3) == 0)
            in += 2;
        else if (*in == '\r' && in[1] != '\n' && !(in[1] == '\r' && in[2] == '\n'))
            *out++ = '\n';
        else if (*in != '\r' && !(*in == '\x1A' && !in[1]))
            *out++ = *in;
    }
    *out = '\0';
}

static bool is_within_limit(const char *name, size_t size, struct err *err)
{
    return size <= SOURCE_MAX_BYTES || fail(err, ERR_INPUT, "%s: larger than the limit of %d MiB",
                                            name, SOURCE_MAX_BYTES >> 20);
}

struct source *source_decode(const char *name, const void *bytes, size_t size, struct err *err)
{
    if (!is_within_limit(name, size, err))
        return NULL;
    size_t length = 0;
    g_autofree char *text = to_utf8(size ? bytes : "", size, &length);
    if (!text || !g_utf8_validate_len(text, length, NULL)) {
        err_set(err, ERR_INPUT, "%s: not text in UTF-8, UTF-16, GBK or Windows-1252", name);
        return NULL;
    }
    tidy(text);
    return source_new(name, text);
}

/* It stops a little past the limit. */
static bool read_bytes(const char *path, GString *bytes, struct err *err)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail(err, ERR_INPUT, "%s: %s", path, g_strerror(errno));
    char block[16384];
    for (size_t n; bytes->len <= SOURCE_MAX_BYTES && (n = fread(block, 1, sizeof block, file));)
        g_string_append_len(bytes, block, (gssize)n);
    int error = ferror(file) ? errno : 0;
    fclose(file);
    return !error || fail(err, ERR_INPUT, "%s: %s", path, g_strerror(error));
}

struct source *source_read(const char *path, struct err *err)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    return read_bytes(path, bytes, err) ? source_decode(path, bytes->str, bytes->len, err) : NULL;
}

struct source *source_read_binary(const char *path, struct err *err)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    if (!read_bytes(path, bytes, err) || !is_within_limit(path, bytes->len, err))
        return NULL;
    g_autofree char *text = g_base64_encode((const guchar *)bytes->str, bytes->len);
    return source_new(path, text);
}

struct source *source_new(const char *name, const char *text)
{
    struct source *source = g_new(struct source, 1);
    *source = (struct source){g_utf8_make_valid(name, -1), g_strdup(text)};
    return source;
}

void source_free(struct source *source)
{
    if (!source)
        return;
    g_free(source->name);
    g_free(source->text);
    g_free(source);
}

static void free_listed(void *source)
{
    source_free(source);
}

GPtrArray *source_list_new(void)
{
    return g_ptr_array_new_with_free_func(free_listed);
}
