/* Writes the sequences. They have one rail, which stands for all of the source's supplies. */
#include "import/starter_parts.h"

#include <math.h>

#define BLANK_WAIT "wait " PANEL_BLANK "\n"
#define HELD "# How long reset is held:\n" BLANK_WAIT

static struct prelude_step step_at(const GArray *steps, int index)
{
    return g_array_index(steps, struct prelude_step, index);
}

static void append_step(GString *text, struct prelude_step step)
{
    static const char *const levels[] = {PANEL_BLANK, "low", "high"};
    if (step.kind == PRELUDE_SUPPLY)
        g_string_append_printf(text, "# The source switches a supply or an enable line here%s%s\n",
                               step.text ? ": " : ".", step.text ? step.text : "");
    else if (step.kind == PRELUDE_RESET)
        g_string_append_printf(text, "set RESET %s\n", levels[step.value + 1]);
    else if (step.value < 0)
        g_string_append(text,
                        "# The source waits here, for a time that it does not give:\n" BLANK_WAIT);
    else if (step.value > 0)
        append_wait(text, step.value);
}

/* Of the step from which the panel stays out of reset; past the last if there is none. */
static int index_of_release(const GArray *steps)
{
    int none = (int)steps->len;
    int release = none;
    for (int i = 0; i < none; i++) {
        struct prelude_step step = step_at(steps, i);
        if (step.kind == PRELUDE_RESET && step.value == 0)
            release = none;
        else if (step.kind == PRELUDE_RESET && (step.value < 0 || release == none))
            release = i;
    }
    return release;
}

/* Of the first supply, or -1. One that follows the reset cannot be that of the logic. */
static int index_of_power(const GArray *steps, int release)
{
    for (int i = 0; i < release; i++)
        if (step_at(steps, i).kind == PRELUDE_SUPPLY)
            return i;
    return -1;
}

/* Whether the source has a line that it takes low, and one that it takes high, as a reset needs. */
static bool pulses_a_line(const GArray *steps)
{
    bool seen[2] = {false};
    for (int i = 0; i < (int)steps->len; i++)
        if (step_at(steps, i).kind == PRELUDE_SUPPLY && step_at(steps, i).value >= 0)
            seen[step_at(steps, i).value != 0] = true;
    return seen[0] && seen[1];
}

static void append_power_on(struct starter *s, GString *text)
{
    const struct facts *facts = &s->facts;
    const GArray *steps = facts->prelude;
    int release = index_of_release(steps);
    int power = index_of_power(steps, release);
    if (facts->has_reset)
        g_string_append(text, "set RESET low\n");
    if (power < 0) {
        g_string_append(text, "on VDD\n# Import found no wait from the supply to the next step.\n");
        starter_remains(s, "power-on.seq: the wait after 'on VDD', which import did not find");
    }
    bool waited = false; /* since power came on, or reset last changed */
    int64_t level = 0;
    for (int i = 0; i < (int)steps->len; i++) {
        struct prelude_step step = step_at(steps, i);
        /* The bench drives no line into an unpowered panel. */
        if (step.kind == PRELUDE_RESET && i < power)
            continue;
        if (i == release && !waited)
            g_string_append(text, HELD);
        if (i != power || step.text)
            append_step(text, step);
        if (i == power)
            g_string_append(text, "on VDD\n");
        bool changes = step.kind == PRELUDE_RESET && (step.value != level || step.value < 0);
        level = changes ? step.value : level;
        waited = step.kind == PRELUDE_WAIT || (waited && !changes && i != power);
    }
    bool released = release < (int)steps->len;
    if (facts->has_reset && !released && pulses_a_line(steps))
        starter_remains(s, "power-on.seq: the source switches a line both off and on; if that is "
                           "the reset, its levels and waits replace those of RESET");
    if (facts->has_reset && !released)
        g_string_append(text, HELD "set RESET high\n");
    if (facts->has_reset ? !released || !(waited || facts->writes.starts_with_wait) : !waited)
        g_string_append(text, "# Until the panel is ready:\n" BLANK_WAIT);
}

static void append_power_off(GString *text, const struct facts *facts)
{
    const GArray *steps = facts->postlude;
    int first = index_of_power(steps, (int)steps->len);
    int last = first;
    for (int i = first + 1; i < (int)steps->len; i++)
        last = step_at(steps, i).kind == PRELUDE_SUPPLY ? i : last;
    bool in_reset = !facts->has_reset;
    bool waited = false; /* since reset last changed */
    for (int i = 0; i < (last < 0 ? (int)steps->len : last); i++) {
        struct prelude_step step = step_at(steps, i);
        append_step(text, step);
        in_reset = step.kind == PRELUDE_RESET ? step.value == 0 : in_reset;
        waited = step.kind == PRELUDE_WAIT || (waited && step.kind != PRELUDE_RESET);
    }
    bool resets_later = false;
    for (int i = last + 1; last >= 0 && i < (int)steps->len; i++)
        resets_later |= step_at(steps, i).kind == PRELUDE_RESET && step_at(steps, i).value == 0;
    if (!in_reset)
        g_string_append_printf(text, "# %s no line may stay high without power.\nset RESET low\n",
                               resets_later
                                   ? "The source's reset follows the supply. It is moved here, as"
                                   : "The source has no reset here, but");
    if (last < 0 && !(in_reset && waited))
        g_string_append(text, "# Until the supply may go off:\n" BLANK_WAIT);
    g_string_append(text, "off VDD\n");
    for (int i = last + 1; last >= 0 && i < (int)steps->len; i++)
        if (step_at(steps, i).kind == PRELUDE_WAIT)
            append_step(text, step_at(steps, i));
}

static void append_delay(GString *text, double milliseconds)
{
    if (milliseconds > 0)
        g_string_append_printf(text, "wait %.0fms\n", milliseconds);
}

/* As a time, since a panel in command mode may have no frames to count. */
static void append_frames(GString *text, double frames, double rate)
{
    if (!(frames > 0))
        return;
    g_string_append_printf(text, "# The source waits %.0f frames:\n%s", frames,
                           isnan(rate) ? BLANK_WAIT : "");
    append_delay(text, ceil(1000 * frames / rate));
}

static void append_video(GString *text, const struct facts *facts, const char *step)
{
    if (facts->picture == PICTURE_UNKNOWN)
        g_string_append(text, "# For a frame memory, or in command mode, delete the next line.\n");
    if (facts->picture != PICTURE_MEMORY)
        g_string_append_printf(text, "%s\n", step);
}

static void add_warnings(struct starter *s, const char *name, const struct table *table)
{
    for (guint i = 0; i < table->warnings->len; i++)
        starter_remains(s, "%s: %s", name, (const char *)table->warnings->pdata[i]);
}

/* The length of a table's text without the source's comments that follow its last step. */
static size_t length_of_steps(const char *text)
{
    size_t length = 0;
    for (const char *line = text; *line; line = strchr(line, '\n') + 1)
        if (*line != '#' || g_str_has_prefix(line, "# warning"))
            length = (size_t)(strchr(line, '\n') + 1 - text);
    return length;
}

static void mark_enable(struct starter *s, GString *text)
{
    double at = s->facts.values[FACT_ENABLE_AT];
    if (s->facts.picture == PICTURE_MEMORY || !(at < (double)length_of_steps(text->str)))
        return;
    g_string_insert(text, (gssize)at,
                    "# The driver's enable begins here. Most hosts start video before it.\n");
    int line = 1;
    for (size_t i = 0; i < (size_t)at; i++)
        line += text->str[i] == '\n';
    starter_remains(s,
                    "init.seq:%d: the driver's enable begins here; if the panel needs video for "
                    "these steps, move them behind 'video on' in display-on.seq",
                    line);
}

static void add_init(struct starter *s)
{
    const struct writes *writes = &s->facts.writes;
    g_autoptr(GString) text = g_string_new(s->on->text->str);
    mark_enable(s, text);
    starter_add_file(s, "init.seq", text->str);
    add_warnings(s, "init.seq", s->on);
    if (!writes->has_sleep_out)
        starter_remains(s, "init.seq: the table has no sleep out (dcs 11); most panels need one");
    if (!writes->has_display_on)
        starter_remains(s, "init.seq: the table has no display on (dcs 29); most panels need one");
}

/* Gives the comments that it leaves out, as they are on the power steps that follow. */
static const char *append_off_table(struct starter *s, GString *text)
{
    const struct table *off = s->off;
    if (!off || table_failed(off) || !writes_of(off->text->str).count) {
        g_string_append(text, "# The usual display off and sleep in; these are not the source's.\n"
                              "dcs 28\n" BLANK_WAIT "dcs 10\n" BLANK_WAIT);
        starter_remains(s, "display-off.seq: %s",
                        off && off->fault.kind ? off->fault.text
                                               : "the source has no single power-off table");
        return "";
    }
    /* Lines before its first write are mostly the backlight's. */
    for (guint i = 0; i < off->prelude_settled; i++)
        if (step_at(off->prelude, (int)i).kind == PRELUDE_WAIT)
            append_step(text, step_at(off->prelude, (int)i));
    size_t length =
        off->prelude->len > off->prelude_settled ? length_of_steps(off->text->str) : off->text->len;
    g_string_append_len(text, off->text->str, (gssize)length);
    add_warnings(s, "display-off.seq", off);
    return off->text->str + length;
}

/* Adds the text as a file, and empties it. */
static void add_sequence(struct starter *s, const char *name, GString *text, const char *task)
{
    starter_add_file(s, name, text->str);
    if (task)
        starter_remains(s, "%s: %s%s", name, task,
                        strstr(text->str, PANEL_BLANK) ? ", and each " PANEL_BLANK : "");
    g_string_truncate(text, 0);
}

void starter_add_sequences(struct starter *s)
{
    const struct facts *facts = &s->facts;
    bool has_link = facts->values[FACT_LINK] != TOLD_NO_LINK;
    g_autoptr(GString) text = g_string_new(NULL);
    append_power_on(s, text);
    add_sequence(s, "power-on.seq", text, "the order and the timing of the rails");
    if (has_link)
        add_init(s);

    append_video(text, facts, "video on");
    append_delay(text, facts->values[FACT_ENABLE_DELAY]);
    append_frames(text, facts->values[FACT_BACKLIGHT_FRAMES], facts->values[FACT_FRAME_RATE]);
    g_string_append(text, "# Turn the backlight on here.\n");
    add_sequence(s, "display-on.seq", text, "the backlight");

    g_string_append(text, "# Turn the backlight off here.\n");
    append_delay(text, facts->values[FACT_DISABLE_DELAY]);
    const char *on_power = has_link ? append_off_table(s, text) : "";
    add_sequence(s, "display-off.seq", text, NULL);

    append_video(text, facts, "video off");
    g_string_append(text, on_power);
    append_power_off(text, facts);
    add_sequence(s, "power-off.seq", text, "the order and the timing of the rails");

    /* Nothing acknowledges a write on SPI, so a pass needs a reply. */
    bool may_be_spi = has_link && facts->values[FACT_LINK] != TOLD_DSI;
    g_string_printf(text, "run startup\n%smeasure normal\nrun shutdown\n",
                    may_be_spi ? "read dcs 0A\n" : "");
    add_sequence(s, "qualify.seq", text, NULL);
}
