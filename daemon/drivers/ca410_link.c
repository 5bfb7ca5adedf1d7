#include "drivers/ca410_link.h"

#include "base/log.h"

#include <string.h>

enum { MAX_BACKLOG = 256 };

#define POLL (250 * MILLISECOND)
/* Its last user may have left it zeroing, which takes some 10 s. */
#define FIRST_PATIENCE (12 * SECOND)

bool ca410_link_open(struct ca410_link *link, const struct attachment *attachment, int baud,
                     struct err *err)
{
    struct port_options options = {.baud = baud, .seven_bits = true};
    link->clock = attachment->clock;
    link->busy_until = clock_now(link->clock) + FIRST_PATIENCE;
    link->port = attachment->ports->open(attachment->ports, &attachment->instrument->resource,
                                         &options, err);
    return link->port;
}

static bool send(struct ca410_link *link, const char *command, nanos deadline, struct err *err)
{
    struct phrase message = phrase("%s\r", command);
    return link->port->stream->write(link->port, message.text, strlen(message.text), deadline, err);
}

static bool receive(struct ca410_link *link, nanos deadline, struct scpi_line *line,
                    struct err *err)
{
    struct scpi_input *input = &link->input;
    while (!scpi_take_line(input, '\r', line)) {
        nanos now = clock_now(link->clock);
        size_t size = 0;
        if (now >= deadline)
            return fail(err, ERR_TIMEOUT, "no reply");
        if (link->port->stream->read(link->port, input->bytes + input->size,
                                     sizeof input->bytes - input->size, &size,
                                     MIN(now + POLL, deadline), err))
            input->size += size;
        else if (err->kind != ERR_TIMEOUT || !device_goes_on(link->device, err))
            return false;
    }
    return true;
}

/* For a command whose reply proves nothing, since it may be that of an earlier one. */
static bool tell(struct ca410_link *link, const char *command, struct err *err)
{
    nanos deadline = clock_now(link->clock) + CA410_QUERY_TIME;
    struct scpi_line any;
    return send(link, command, deadline, err) &&
           (receive(link, deadline, &any, err) || err->kind == ERR_TIMEOUT);
}

void ca410_link_close(struct ca410_link *link)
{
    struct err unheard;
    if (link->port && *link->device->identity)
        tell(link, "COM,0", &unheard);
    if (link->port)
        link->port->close(link->port);
}

/* An identity may be that of an earlier greeting, with the replies to later ones behind it. */
static bool drop_backlog(struct ca410_link *link, struct err *err)
{
    struct scpi_line any;
    for (int i = 0; i < MAX_BACKLOG; i++)
        if (!receive(link, clock_now(link->clock) + POLL, &any, err))
            return err->kind == ERR_TIMEOUT;
    return fail(err, ERR_TIMEOUT, "it keeps sending what it was not asked for");
}

/* `other` is the last line that was no identity. */
static bool seek_identity(struct ca410_link *link, struct ca410_reply *identity,
                          struct scpi_line *other, struct err *err)
{
    if (!link->remote && !tell(link, "COM,1", err))
        return false;
    nanos deadline = clock_now(link->clock) + CA410_QUERY_TIME;
    if (!send(link, "IDO,0,1", deadline, err))
        return false;
    for (struct scpi_line line; receive(link, deadline, &line, err); *other = line) {
        *identity = ca410_parse(line.text);
        if (identity->form == CA410_IDENTITY)
            return link->remote || drop_backlog(link, err);
    }
    return false;
}

/* A probe at work may drop a command or keep it for later, so it is asked again and again. */
bool ca410_link_greet(struct ca410_link *link, struct ca410_reply *identity, struct err *err)
{
    struct scpi_line other = {0};
    while (!(link->remote = seek_identity(link, identity, &other, err))) {
        if (err->kind != ERR_TIMEOUT || !device_goes_on(link->device, err))
            return false;
        if (clock_now(link->clock) < link->busy_until)
            continue;
        if (*other.text)
            return fail(err, ERR_TIMEOUT, "it answers IDO,0,1 with '%.60s'", other.text);
        return fail(err, ERR_TIMEOUT, "no reply to IDO,0,1; is this the port of a CA-410?");
    }
    link->busy_until = 0;
    return true;
}

/* A run of hours would repeat the same one for each reading. */
static void log_warnings(struct ca410_link *link, const char *command,
                         const struct ca410_reply *reply)
{
    if (!reply->code || reply->code == link->warnings)
        return;
    link->warnings = reply->code;
    log_message(reply->code == CA410_BELOW_RANGE ? LOG_INFO : LOG_WARNING, "%s: %s gave %s",
                link->device->instrument->name, command, ca410_code_text(reply).text);
}

bool ca410_link_ask(struct ca410_link *link, const char *command, enum ca410_form form,
                    nanos timeout, struct ca410_reply *reply, struct err *err)
{
    struct scpi_line line;
    nanos now = clock_now(link->clock);
    *reply = (struct ca410_reply){CA410_GARBLED};
    if (!device_goes_on(link->device, err))
        return false;
    link->busy_until = now + timeout;
    if (!send(link, command, now + CA410_QUERY_TIME, err))
        return fail_within(err, "sending %s", command);
    if (!receive(link, link->busy_until, &line, err)) {
        if (err->kind == ERR_TIMEOUT)
            err_set(err, ERR_TIMEOUT, "no reply to %s in %s", command,
                    units_format_time(timeout).text);
        return false;
    }

    *reply = ca410_parse(line.text);
    if (reply->form != form && reply->form != CA410_REFUSAL)
        return fail(err, ERR_TIMEOUT, "it is out of step: %s gave '%.80s'", command, line.text);
    link->busy_until = 0;
    if (reply->form == CA410_REFUSAL)
        return fail(err, ERR_BENCH, "%s gave %s", command, ca410_code_text(reply).text);
    log_warnings(link, command, reply);
    return true;
}
