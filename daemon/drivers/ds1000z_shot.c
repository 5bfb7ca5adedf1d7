#include "drivers/ds1000z_shot.h"

#include "base/suggest.h"

#include <math.h>

#define POLL_INTERVAL (20 * MILLISECOND)
#define STATE_TIMEOUT (2 * SECOND)

enum { LARGEST_BLOCK = 250000 };

double shot_round_up(double value)
{
    double decade = pow(10, floor(log10(value)));
    double leading = value / decade - 1e-9;
    return decade * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

double shot_scale_for(double volts, double divisions, double probe)
{
    return shot_round_up(CLAMP(volts / divisions, 1e-3 * probe, 10 * probe));
}

double shot_gain_error(const struct scope *scope, const struct vertical *vertical)
{
    bool fine = vertical->scale / vertical->probe < 9.9e-3;
    return fine ? scope->tolerances.fine_gain : scope->tolerances.gain;
}

/* A setting whose query is its header with a question mark. Numbers have `word` NULL. */
struct scope_setting {
    const char *header;
    const char *word;
    double value, tolerance;
};

static bool apply(struct scope *scope, int channel, const struct scope_setting *settings,
                  size_t count, struct err *err)
{
    for (const struct scope_setting *item = settings; item < settings + count; item++) {
        g_autofree char *set =
            g_strconcat(item->header, " ", item->word ? item->word : "{value}", NULL);
        g_autofree char *get = g_strconcat(item->header, "?", NULL);
        double tolerance = item->tolerance + fabs(item->value) * 1e-5;
        struct scpi_setting setting = {set, {get}, {item->word, item->value, tolerance}};
        if (!device_goes_on(&scope->scpi.device, err) ||
            !scpi_set(&scope->scpi, &setting, channel, err))
            return false;
    }
    return true;
}

static bool set_vertical(struct scope *scope, const struct vertical *vertical, struct err *err)
{
    const struct scope_setting settings[] = {
        {":CHAN{channel}:PROB", .value = vertical->probe},
        {":CHAN{channel}:COUP", vertical->coupling},
        {":CHAN{channel}:BWL", "20M"},
        {":CHAN{channel}:INV", .value = 0},
        {":CHAN{channel}:SCAL", .value = vertical->scale},
        {":CHAN{channel}:OFFS", .value = vertical->offset, .tolerance = vertical->scale / 10},
    };
    return !vertical->channel ||
           apply(scope, vertical->channel, settings, G_N_ELEMENTS(settings), err);
}

static nanos duration_of(const struct shot *shot)
{
    return (nanos)(shot->timebase * DIVISIONS_WIDE * (double)SECOND);
}

/*
 * Polls until the trigger's status is one of the blank-separated `wanted`, and gives the last
 * seen. `command`, if not NULL, goes first, and again now and then in case it was dropped.
 */
static bool await(struct scope *scope, const char *command, const char *wanted,
                  struct scpi_line *status, struct err *err)
{
    struct clock *clock = scope->scpi.clock;
    nanos deadline = clock_now(clock) + STATE_TIMEOUT + duration_of(&scope->shot);
    for (nanos next_nudge = 0;;) {
        struct scpi_line seen;
        bool due = clock_now(clock) >= next_nudge;
        if (!device_goes_on(&scope->scpi.device, err) ||
            !scpi_ask(&scope->scpi, due ? command : NULL, ":TRIG:STAT?", &seen, err))
            return false;
        if (due)
            next_nudge = clock_now(clock) + STATE_TIMEOUT / 2;
        if (word_index(seen.text, wanted) >= 0 || clock_now(clock) >= deadline) {
            *status = seen;
            return true;
        }
        clock_sleep(clock, POLL_INTERVAL);
    }
}

static bool reach(struct scope *scope, const char *command, const char *wanted,
                  const char *otherwise, struct err *err)
{
    struct scpi_line status;
    return await(scope, command, wanted, &status, err) &&
           (word_index(status.text, wanted) >= 0 ||
            fail(err, ERR_BENCH, "%s %s (its status is '%.20s')", name_of(scope), otherwise,
                 status.text));
}

/*
 * A new time base reads back as the old one until another query has come, and the acquisition under
 * way has ended. Setting the memory depth sees to both.
 */
static bool set_horizontal(struct scope *scope, const struct shot *shot, struct err *err)
{
    const struct scope_setting settings[] = {
        {":ACQ:TYPE", shot->acquisition},
        {":ACQ:MDEP", .value = (double)shot->depth},
        {":TIM:SCAL", .value = shot->timebase},
        {":TIM:OFFS", .value = 0},
    };
    struct scpi_line command = scpi_fill(":TIM:SCAL {value}", 0, shot->timebase);
    struct scpi_line status;
    return scpi_ask(&scope->scpi, command.text, ":TRIG:STAT?", &status, err) &&
           apply(scope, 0, settings, G_N_ELEMENTS(settings), err);
}

static bool set_trigger(struct scope *scope, const struct shot *shot, struct err *err)
{
    struct scpi_line source = scpi_fill("CHAN{channel}", shot->voltage.channel, 0);
    const struct scope_setting settings[] = {
        {":TRIG:MODE", "EDGE"},
        {":TRIG:COUP", "DC"},
        {":TRIG:EDG:SOUR", source.text},
        {":TRIG:EDG:SLOP", shot->slope},
        {":TRIG:EDG:LEV", .value = shot->level, .tolerance = shot->voltage.scale / 10},
    };
    return apply(scope, 0, settings, G_N_ELEMENTS(settings), err);
}

bool shot_set_up(struct scope *scope, const struct shot *shot, struct err *err)
{
    static const struct scope_setting modes[] = {
        {":TIM:MODE", "MAIN"},
        {":TIM:DEL:ENAB", .value = 0},
        {":TRIG:SWE", "AUTO"},
    };
    scope->armed = NOT_ARMED;
    scope->measured = false;
    scope->shot = *shot;
    if (!apply(scope, 0, modes, G_N_ELEMENTS(modes), err) ||
        !reach(scope, ":RUN", "RUN AUTO TD WAIT", "does not run", err))
        return false;
    for (int channel = 1; channel <= CHANNELS; channel++) {
        bool used = channel == shot->voltage.channel || channel == shot->current.channel;
        if (!apply(scope, channel, &(struct scope_setting){":CHAN{channel}:DISP", .value = used}, 1,
                   err))
            return false;
    }
    /* The trigger comes before the depth, since its channel may take memory even while it is off.
     */
    return set_vertical(scope, &shot->voltage, err) && set_vertical(scope, &shot->current, err) &&
           set_trigger(scope, shot, err) && set_horizontal(scope, shot, err);
}

static bool start_single(struct scope *scope, struct err *err)
{
    return scpi_set(&scope->scpi, &(struct scpi_setting){":SING", {":TRIG:SWE?"}, {"SING"}}, 0,
                    err);
}

/* For a while after :SING it shows an old STOP, then fills its memory; only WAIT is armed. */
bool shot_arm(struct scope *scope, struct err *err)
{
    return start_single(scope, err) &&
           reach(scope, NULL, "WAIT", "does not wait for its trigger", err);
}

bool shot_await(struct scope *scope, const char *otherwise, struct err *err)
{
    return reach(scope, NULL, "STOP", otherwise, err);
}

/* A signal that reaches the trigger's level off the screen ends the shot with no WAIT seen. */
bool shot_force(struct scope *scope, struct err *err)
{
    struct scpi_line status;
    return start_single(scope, err) && await(scope, NULL, "WAIT", &status, err) &&
           reach(scope, ":TFOR", "STOP", "does not take a forced shot", err);
}

static bool read_preamble(struct scope *scope, const struct vertical *vertical,
                          struct record *record, struct err *err)
{
    enum { X_INCREMENT = 4, Y_INCREMENT = 7, Y_ORIGIN, Y_REFERENCE, FIELDS };
    struct scpi_line preamble;
    if (!scpi_ask(&scope->scpi, NULL, ":WAV:PRE?", &preamble, err))
        return false;
    g_auto(GStrv) fields = g_strsplit(preamble.text, ",", -1);
    struct scpi_number numbers[FIELDS] = {0};
    bool parsed = g_strv_length(fields) == FIELDS;
    for (int i = X_INCREMENT; parsed && i < FIELDS; i++)
        parsed = scpi_parse_number(fields[i], &numbers[i], err);
    record->seconds = numbers[X_INCREMENT].value;
    record->volts = numbers[Y_INCREMENT].value;
    record->zero = numbers[Y_ORIGIN].value + numbers[Y_REFERENCE].value;
    /* An increment of 0 has been seen on these scopes. */
    return (parsed && record->seconds > 0 &&
            fabs(record->volts * CODES_A_DIVISION / vertical->scale - 1) < 0.5) ||
           fail(err, ERR_BENCH, "%s: the preamble '%s' does not fit the settings", name_of(scope),
                preamble.text);
}

bool shot_fetch(struct scope *scope, const struct vertical *vertical, uint8_t *codes,
                struct record *record, struct err *err)
{
    size_t depth = scope->shot.depth;
    struct scpi_line source = scpi_fill("CHAN{channel}", vertical->channel, 0);
    const struct scope_setting format[] = {
        {":WAV:SOUR", source.text},
        {":WAV:MODE", "RAW"},
        {":WAV:FORM", "BYTE"},
    };
    record->trace = (struct trace){codes, depth};
    if (!apply(scope, 0, format, G_N_ELEMENTS(format), err))
        return false;
    for (size_t start = 0; start < depth; start += LARGEST_BLOCK) {
        size_t size = MIN(depth - start, LARGEST_BLOCK);
        /* In this order, the window never ends before it starts. */
        struct scope_setting first = {":WAV:STAR", .value = (double)start + 1};
        struct scope_setting last = {":WAV:STOP", .value = (double)(start + size)};
        if (!apply(scope, 0, start ? &last : &first, 1, err) ||
            !apply(scope, 0, start ? &first : &last, 1, err) ||
            (start == 0 && !read_preamble(scope, vertical, record, err)) ||
            !scpi_ask_block(&scope->scpi, ":WAV:DATA?", codes + start, size, err))
            return false;
    }
    return true;
}
