#include "report/vcd.h"

#include "report/signals.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_DIMMINGS = 256 };

/* A bus has a strobe, and then a wire for each bit of a transfer's first byte, from the highest. */
static const struct {
    const char *strobe, *byte;
    int bits;
} buses[BUS_COUNT] = {[BUS_COMMANDS] = {"packet", "command", 8}, [BUS_I2C] = {"i2c", "address", 7}};

struct dump {
    FILE *out;
    struct signals signals;
    bool uses[BUS_COUNT];
    signal_set high;
    int shown[BUS_COUNT]; /* the byte on each bus */
    int64_t now_us;
    const struct result *result;
    int gaps_passed;
    GPtrArray *dimmings; /* for the header, since sigrok stops at a comment among the changes */
};

static bool survey(void *context, const struct stored_event *event)
{
    struct dump *dump = context;
    signals_read(&dump->signals, event->text);
    dump->uses[transfer_of(event->text).bus] = true;
    if (g_str_has_prefix(event->text, "pwm ") && dump->dimmings->len < MOST_DIMMINGS)
        g_ptr_array_add(dump->dimmings, g_strdup_printf("at %" PRId64 " us: %s",
                                                        event->latest / MICROSECOND, event->text));
    return true;
}

/* The buses come after the signals. */
static int wires_before(const struct dump *dump, enum bus end)
{
    int count = dump->signals.count;
    for (enum bus bus = BUS_COMMANDS; bus < end; bus++)
        count += dump->uses[bus] ? 1 + buses[bus].bits : 0;
    return count;
}

/* Identifiers are printable characters; these stay clear of '#' and '$'. */
static char identifier(int wire)
{
    return (char)('%' + wire);
}

static void declare(const struct dump *dump, int wire, const char *name, const char *suffix)
{
    g_autofree char *plain =
        g_strcanon(g_strdup(name), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "_+-/", '_');
    fprintf(dump->out, "$var wire 1 %c %s%s $end\n", identifier(wire), plain, suffix);
}

static void set_wire(const struct dump *dump, int wire, char value)
{
    fprintf(dump->out, "%c%c\n", value, identifier(wire));
}

/* A '$' in a user's text could end the comment. */
static void write_comment(FILE *out, const char *text)
{
    g_autofree char *plain =
        g_strcanon(g_strdup(text), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS " _+-.:/()%", '_');
    fprintf(out, "$comment %s $end\n", plain);
}

static void write_header(const struct dump *dump, const struct result *result)
{
    g_autofree char *remark = result_remark(result);
    g_autofree char *about =
        g_strdup_printf("run %lld: %s %s %s%s: %s %s", (long long)result->run, result->panel,
                        result->sequence, result->serial, result->is_virtual ? " (virtual)" : "",
                        result_verdict_name(result), remark);
    fputs("$version panelbench " PANELBENCH_VERSION " $end\n", dump->out);
    write_comment(dump->out, about);
    for (guint i = 0; i < dump->dimmings->len; i++)
        write_comment(dump->out, dump->dimmings->pdata[i]);
    fputs("$timescale 1 us $end\n$scope module connector $end\n", dump->out);
    int wire = 0;
    for (; wire < dump->signals.count; wire++)
        declare(dump, wire, dump->signals.all[wire].name, "");
    for (enum bus bus = BUS_COMMANDS; bus < BUS_COUNT; bus++) {
        if (!dump->uses[bus])
            continue;
        declare(dump, wire++, buses[bus].strobe, "");
        for (int bit = buses[bus].bits - 1; bit >= 0; bit--)
            declare(dump, wire++, buses[bus].byte, phrase("[%d]", bit).text);
    }
    fputs("$upscope $end\n$enddefinitions $end\n#0\n", dump->out);
    for (wire = 0; wire < wires_before(dump, BUS_COUNT); wire++)
        set_wire(dump, wire, '0');
}

/* Time never goes back. */
static void advance(struct dump *dump, int64_t time_us)
{
    if (time_us <= dump->now_us)
        return;
    dump->now_us = time_us;
    fprintf(dump->out, "#%" PRId64 "\n", time_us);
}

static void set_signals(const struct dump *dump, signal_set signals, char value)
{
    for (int i = 0; i < dump->signals.count; i++)
        if (signal_is_in(signals, i))
            set_wire(dump, i, value);
}

/* What was high when a gap began fell at some unknown time within it. */
static void pass_gaps(struct dump *dump, nanos until)
{
    while (dump->gaps_passed < dump->result->gaps.count) {
        const struct interruption *gap = &dump->result->gaps.items[dump->gaps_passed];
        double start = gap->time;
        double end = start + gap->length;
        if (!(end <= to_seconds(until + MICROSECOND)))
            return;
        dump->gaps_passed++;
        advance(dump, llround(start * 1e6));
        set_signals(dump, dump->high, 'x');
        advance(dump, llround(end * 1e6));
        set_signals(dump, dump->high, '0');
        dump->high = 0;
    }
}

/* Packets sent in one transfer share their times, so their strobes follow one another. */
static void write_packet(struct dump *dump, const struct stored_event *event, struct transfer sent)
{
    int strobe = wires_before(dump, sent.bus);
    int bits = buses[sent.bus].bits;
    advance(dump, MAX(event->earliest / MICROSECOND, dump->now_us + 1));
    set_wire(dump, strobe, '1');
    for (int bit = 0; bit < bits; bit++)
        if ((sent.first ^ dump->shown[sent.bus]) >> bit & 1)
            set_wire(dump, strobe + bits - bit, sent.first >> bit & 1 ? '1' : '0');
    dump->shown[sent.bus] = sent.first;
    advance(dump, dump->now_us + 1);
    set_wire(dump, strobe, '0');
}

static bool write_event(void *context, const struct stored_event *event)
{
    struct dump *dump = context;
    struct signals seen = dump->signals;
    struct edge edge = signals_read(&seen, event->text);
    struct transfer sent = transfer_of(event->text);
    /* A run that is still going may have come to wires that the header lacks. */
    if (seen.count > dump->signals.count || !dump->uses[sent.bus])
        return false;

    pass_gaps(dump, event->latest);
    signal_set high = edge_apply(edge, dump->high);
    if (sent.bus != BUS_NONE) {
        write_packet(dump, event, sent);
    } else if (high != dump->high) {
        advance(dump, MAX(event->latest / MICROSECOND, 1));
        set_signals(dump, dump->high & ~high, '0');
        set_signals(dump, high & ~dump->high, '1');
        dump->high = high;
    }
    return !ferror(dump->out);
}

static bool write_dump(const struct report *report, const struct result *result,
                       G_GNUC_UNUSED void *context, struct err *err)
{
    int64_t run = result->run;
    g_autoptr(GPtrArray) dimmings = g_ptr_array_new_with_free_func(g_free);
    struct dump dump = {.out = report->out, .result = result, .dimmings = dimmings};
    if (!store_each_event(report->store, run, survey, &dump, err))
        return false;
    if (!wires_before(&dump, BUS_COUNT))
        return fail(err, ERR_INPUT, "run %" PRId64 " switched nothing, so it has no waveform", run);
    write_header(&dump, result);
    if (!store_each_event(report->store, run, write_event, &dump, err))
        return false;
    advance(&dump, dump.now_us + 1000); /* viewers draw nothing after the last time */
    return true;
}

bool vcd_write(const struct report *report, struct err *err)
{
    return report_each_result(report, write_dump, NULL, err);
}
