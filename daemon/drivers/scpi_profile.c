#include "drivers/scpi_profile.h"

#include "ports/serial.h"

#include <stdio.h>
#include <string.h>

#define TUNABLE_KEYS                                                                               \
    "timeout pause baud terminator reply_terminator read_delay configure_always usb_clear"

static const char channel_mark[] = "{channel}";
static const char value_mark[] = "{value}";

static nanos read_wait(struct node node, nanos least, nanos fallback)
{
    nanos time = node_time(node, fallback);
    if (time < least || time > 10 * SECOND)
        node_fail(node, "must be from %s to 10 s", units_format_time(least).text);
    return time;
}

static void read_options(struct node node, struct port_options *options)
{
    options->baud = serial_read_baud(node_get(node, "baud"), options->baud);
    options->read_delay = read_wait(node_get(node, "read_delay"), 0, options->read_delay);
    options->configure_always =
        node_bool(node_get(node, "configure_always"), options->configure_always);
    options->no_clear = !node_bool(node_get(node, "usb_clear"), !options->no_clear);
}

static void read_tunables(struct node node, struct scpi_link *link)
{
    link->timeout = read_wait(node_get(node, "timeout"), 10 * MILLISECOND, link->timeout);
    link->pause = read_wait(node_get(node, "pause"), 0, link->pause);
    link->terminator =
        node_choice(node_get(node, "terminator"), "lf crlf cr nul none", link->terminator);
    link->reply_terminator =
        node_choice(node_get(node, "reply_terminator"), "lf crlf cr", link->reply_terminator);
    read_options(node, &link->options);
    if (link->options.read_delay >= link->timeout)
        node_fail(node, "read_delay must be shorter than timeout");
}

struct scpi_link scpi_usual_link(void)
{
    return (struct scpi_link){.timeout = 500 * MILLISECOND, .options.baud = SERIAL_USUAL_BAUD};
}

bool scpi_read_link(const struct profile *profile, json_t *settings, struct scpi_link *link,
                    struct err *err)
{
    struct reader reader = {.file = profile->file, .err = err};
    struct node port = node_need(node_root(&reader, profile->json), "port");
    node_keys(port, "models next_error remote local " TUNABLE_KEYS);
    struct node models = node_need(port, "models");
    *link = scpi_usual_link();
    link->models = models.json;
    link->next_error = scpi_read_template(node_get(port, "next_error"), SCPI_QUERY);
    link->remote = scpi_read_template(node_get(port, "remote"), SCPI_COMMAND);
    link->local = scpi_read_template(node_get(port, "local"), SCPI_COMMAND);
    /* A DS1000Z may stop answering after INITIATE_CLEAR. */
    link->options.no_clear = profile->kind == KIND_SCOPE;
    if (json_array_size(models.json) == 0)
        node_fail(models, "must list the model names that *IDN? may give");
    for (size_t i = 0; i < node_count(models, 32); i++)
        node_text(node_at(models, i), NULL);
    read_tunables(port, link);

    reader.file = "settings";
    node_keys(node_root(&reader, settings),
              profile->kind == KIND_SCOPE ? TUNABLE_KEYS " photodiode_max" : TUNABLE_KEYS);
    read_tunables(node_root(&reader, settings), link);
    return !reader.failed;
}

bool scpi_link_fits(const struct scpi_link *link, const char *identity)
{
    struct scpi_line model;
    if (!scpi_parse_identity(identity, &model))
        return false;
    for (size_t i = 0; i < json_array_size(link->models); i++)
        if (g_ascii_strcasecmp(json_string_value(json_array_get(link->models, i)), model.text) == 0)
            return true;
    return false;
}

static void check_marks(struct node node, const char *text, int form)
{
    int channels = 0;
    int values = 0;
    for (const char *brace = text; (brace = strchr(brace, '{')); brace++) {
        if (g_str_has_prefix(brace, channel_mark) &&
            (form & (SCPI_NEEDS_CHANNEL | SCPI_ALLOWS_CHANNEL)))
            channels++;
        else if (g_str_has_prefix(brace, value_mark) && (form & SCPI_NEEDS_VALUE))
            values++;
        else
            node_fail(node, "'%.*s' cannot be filled in here", (int)strcspn(brace, "}") + 1, brace);
    }
    if ((form & SCPI_NEEDS_CHANNEL) && channels == 0)
        node_fail(node, "needs %s", channel_mark);
    if ((form & SCPI_NEEDS_VALUE) && values != 1)
        node_fail(node, "needs %s, once", value_mark);
}

const char *scpi_read_template(struct node node, int form)
{
    const char *text = node_text(node, NULL);
    if (!text)
        return NULL;
    if (!*text || strlen(text) > SCPI_MAX_TEMPLATE)
        node_fail(node, "must be 1 to %d characters", SCPI_MAX_TEMPLATE);
    for (const char *c = text; *c; c++)
        if (!g_ascii_isprint(*c) || *c == ';' || *c == '#')
            node_fail(node, "must be one command: printable ASCII, without ';' or '#'");
    if (!strchr(text, '?') != !(form & SCPI_QUERY))
        node_fail(node, form & SCPI_QUERY ? "must be a query" : "must not be a query");
    check_marks(node, text, form);
    return text;
}

struct scpi_line scpi_fill(const char *text, int channel, double value)
{
    struct scpi_line line;
    char *out = line.text;
    while (*text) {
        if (*text != '{') {
            *out++ = *text++;
        } else if (g_str_has_prefix(text, channel_mark)) {
            *out++ = (char)('0' + channel);
            text += strlen(channel_mark);
        } else {
            out += strlen(g_ascii_formatd(out, G_ASCII_DTOSTR_BUF_SIZE, "%.9g", value));
            text += strlen(value_mark);
        }
    }
    *out = '\0';
    return line;
}

static const char *unit_in(const char *reply)
{
    return strstr(reply, value_mark) + strlen(value_mark);
}

static void check_unit(struct node node, const char *unit, const char *units)
{
    char base = scpi_parse_unit(unit, &(int){0});
    if (!*unit || (base && strchr(units, base)))
        return;
    if (*units)
        node_fail(node, "only a unit such as %c or m%c may follow %s", *units, *units, value_mark);
    else
        node_fail(node, "nothing may follow %s", value_mark);
}

struct scpi_query scpi_read_query(struct node object, const char *key, int form, const char *units)
{
    g_autofree char *reply_key = g_strconcat(key, "_reply", NULL);
    struct node reply = node_get(object, reply_key);
    int channel = form & (SCPI_NEEDS_CHANNEL | SCPI_ALLOWS_CHANNEL) ? SCPI_ALLOWS_CHANNEL : 0;
    struct scpi_query query = {.text =
                                   scpi_read_template(node_need(object, key), form | SCPI_QUERY)};
    query.reply = scpi_read_template(reply, channel | SCPI_NEEDS_VALUE);
    if (query.reply && !object.reader->failed)
        check_unit(reply, unit_in(query.reply), units);
    return query;
}

bool scpi_query_unwrap(const struct scpi_query *query, int channel, struct scpi_line *reply)
{
    if (!query->reply)
        return true;
    char header[SCPI_MAX_TEMPLATE + 1];
    g_strlcpy(header, query->reply, strstr(query->reply, value_mark) - query->reply + 1);
    struct scpi_line bare;
    if (!scpi_unwrap(reply->text, scpi_fill(header, channel, 0).text, unit_in(query->reply), &bare))
        return false;
    *reply = bare;
    return true;
}

static struct scpi_expectation read_expectation(struct node setting)
{
    struct node expect = node_need(setting, "expect");
    struct scpi_expectation expected = {
        .mask = (unsigned)node_int(node_get(setting, "mask"), 1, G_MAXINT32, 0),
    };
    if (json_is_string(expect.json) && !expected.mask)
        expected.text = node_text(expect, "");
    else
        expected.value = node_number(expect, 0);
    return expected;
}

void scpi_read_setup(struct node list, int form, struct scpi_setup *setup)
{
    setup->count = (int)node_count(list, SCPI_MAX_SETUP);
    for (int i = 0; i < setup->count; i++) {
        struct node node = node_at(list, i);
        node_keys(node, "set get get_reply expect mask advice");
        setup->settings[i] = (struct scpi_setting){
            .set = scpi_read_template(node_get(node, "set"), form),
            .get = scpi_read_query(node, "get", form, "VA"),
            .expected = read_expectation(node),
            .advice = node_text(node_get(node, "advice"), NULL),
        };
    }
}
