/* What the writers of drivers and device tree nodes share. */
#pragma once

#include "model/plan.h"

/* A stretch of a flow whose loops are unrolled. */
struct steps {
    const struct step *from, *to;
};

struct exporter {
    const struct panel *panel;
    struct steps startup, shutdown;
    enum video_interface interface; /* also of a DSI panel in command mode that has no 'video' */
    struct timing timing;           /* likewise */
    char *compatible;               /* "maker,name" */
    GString *text;                  /* all but the opening comment */
    GString *about;                 /* the paragraphs of that comment, one a line */
    json_t *warnings;               /* that comment lists them too */
    struct err *err;
    bool hash_comments; /* the file's comments begin with #, and are not C's */
};

#define emit(e, ...) g_string_append_printf((e)->text, __VA_ARGS__)
/* Writes a comment line. Characters that could end the comment are replaced. */
void emit_comment(struct exporter *e, const char *indent, const char *text);
/* Adds the text to a block comment, wrapped. Lines start with `first`, and then with `next`. */
void append_wrapped(GString *comment, const char *first, const char *next, const char *text);

/* Says what the target cannot express. `step` may be NULL. */
void exporter_warn(struct exporter *e, const struct step *step, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* A comment in its place, and a warning. */
void exporter_leave_out(struct exporter *e, const char *indent, const struct step *step,
                        const char *reason);
/* For a target that has only `room` for this flow: warns, with a list of its steps. */
void exporter_warn_of_order(struct exporter *e, const char *name, struct steps flow,
                            const char *room);

/* The kernel's MEDIA_BUS_FMT_*. */
struct bus_format {
    const char *name;
    int code;
};

struct bus_format exporter_bus_format(const struct exporter *e);
/* Of a pixel, as the startup's last `dcs 3A` sets it for a frame memory; 0 if that is not known. */
int exporter_memory_bits(const struct exporter *e);

/* The sum of the waits from `from` up to `to`, rounded up. */
int64_t waits_ms(const struct step *from, const struct step *to);
/* The first step of this kind, or `steps.to`. */
const struct step *steps_find(struct steps steps, enum step_kind kind);
/* From the first write to the last, and the waits right after that; else empty, at the end. */
struct steps steps_table(struct steps steps);

/* Lower case, with `filler` for all but letters and digits. The caller frees it. */
char *plain_name(const char *name, char filler);

/* Whether a host should stop the DSI clock between packets. */
static inline bool link_clock_stops(const struct link *link)
{
    return link->mode == LINK_COMMAND && !link->continuous_clock;
}

static inline int64_t round_up(nanos time, nanos unit)
{
    return (time + unit - 1) / unit;
}
