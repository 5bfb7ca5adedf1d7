#include "stand_in.h"

struct stand_in stand_in;

static GHashTable *settings;
static GString *output;
static double armed_at, triggered_at; /* NAN until then */

static double now(void)
{
    return to_seconds(clock_now(stand_in.clock));
}

static const char *word(const char *header)
{
    const char *value = g_hash_table_lookup(settings, header);
    g_assert_nonnull(value);
    return value;
}

static double number(const char *header)
{
    return g_ascii_strtod(word(header), NULL);
}

static double half_record(void)
{
    return 6 * number(":TIM:SCAL");
}

static void seek_trigger(void)
{
    double sign = g_str_equal(word(":TRIG:EDG:SLOP"), "POS") ? 1 : -1;
    double level = number(":TRIG:EDG:LEV");
    bool short_of_it = false;
    for (int i = 0; isnan(triggered_at) && armed_at + half_record() + i * 1e-3 < now(); i++) {
        double time = armed_at + half_record() + i * 1e-3;
        bool past = sign * (scene_volts(&stand_in.scene, time) - level) > 0;
        if (past && short_of_it)
            triggered_at = time;
        short_of_it = !past;
    }
}

static const char *status(void)
{
    if (isnan(armed_at) || now() < armed_at + half_record())
        return "RUN";
    seek_trigger();
    return isnan(triggered_at) ? "WAIT" : now() < triggered_at + half_record() ? "TD" : "STOP";
}

static void send_record(bool only_preamble)
{
    double scale = number(":CHAN4:SCAL");
    double offset = number(":CHAN4:OFFS");
    double interval = 2 * half_record() / number(":ACQ:MDEP");
    g_assert_cmpfloat(fabs(offset), <=, scale < 0.5 ? 2 : 100);
    if (only_preamble) {
        g_string_append_printf(output, "0,2,1,1,%e,0,0,%e,%ld,127\n", interval, scale / 25,
                               lround(offset * 25 / scale) + stand_in.lost_codes);
        return;
    }
    int first = (int)number(":WAV:STAR");
    int count = (int)number(":WAV:STOP") - first + 1;
    bool peaks = g_str_equal(word(":ACQ:TYPE"), "PEAK");
    g_assert_cmpint(count, <=, 250000);
    g_string_append_printf(output, "#9%09d", count);
    for (int i = first; i < first + count; i++) {
        double time = triggered_at - half_record() + i * interval;
        double volts = scene_volts(&stand_in.scene, time);
        for (int k = 1; peaks && k < 4; k++)
            volts = (i % 2 ? fmax : fmin)(volts, scene_volts(&stand_in.scene, time + k * 2.5e-6));
        double code = 127 + 25 * (0.97 * (volts + 1.01 * offset + 2e-3) / scale + 0.1);
        g_string_append_c(output, (char)(uint8_t)rint(CLAMP(code, 0, 255)));
    }
    g_string_append_c(output, '\n');
}

static void answer(const char *header)
{
    if (g_str_equal(header, ":WAV:PRE") || g_str_equal(header, ":WAV:DATA"))
        send_record(g_str_equal(header, ":WAV:PRE"));
    else
        g_string_append_printf(output, "%s\n",
                               g_str_equal(header, ":TRIG:STAT") ? status() : word(header));
}

static void set(const char *header, const char *value)
{
    g_hash_table_insert(settings, g_strdup(header), g_strdup(value));
}

static void obey(const char *command)
{
    g_auto(GStrv) parts = g_strsplit(command, " ", 2);
    if (parts[1]) {
        set(parts[0], parts[1]);
    } else if (g_str_equal(command, ":TFOR")) {
        triggered_at = isnan(triggered_at) ? now() : triggered_at;
    } else {
        bool single = g_str_equal(command, ":SING");
        set(":TRIG:SWE", single ? "SING" : "AUTO");
        armed_at = single ? now() : NAN;
        triggered_at = NAN;
    }
}

static bool write_line(struct port *port, const void *bytes, size_t size, nanos deadline,
                       struct err *err)
{
    (void)port, (void)deadline, (void)err;
    g_autofree char *line = g_strchomp(g_strndup(bytes, size));
    if (g_str_has_suffix(line, "?"))
        answer(g_strchomp(g_strdelimit(line, "?", ' ')));
    else
        obey(line);
    return true;
}

static bool read_bytes(struct port *port, void *bytes, size_t capacity, size_t *size,
                       nanos deadline, struct err *err)
{
    (void)port;
    if (output->len == 0) {
        clock_sleep_until(stand_in.clock, deadline);
        return fail(err, ERR_TIMEOUT, "silence");
    }
    *size = MIN(capacity, output->len);
    memcpy(bytes, output->str, *size);
    g_string_erase(output, 0, (gssize)*size);
    return true;
}

static bool clear(struct port *port, struct err *err)
{
    (void)port, (void)err;
    g_string_truncate(output, 0);
    return true;
}

static void close_port(struct port *port)
{
    (void)port;
}

static struct port *open_port(struct ports *ports, const struct resource *resource,
                              const struct port_options *options, struct err *err)
{
    (void)ports, (void)resource, (void)options, (void)err;
    static const struct stream_ops ops = {write_line, read_bytes, clear};
    static struct port port = {.stream = &ops, .close = close_port};
    return &port;
}

void stand_in_start(struct scene scene)
{
    stand_in = (struct stand_in){clock_virtual(), {open_port}, scene};
    settings = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    output = g_string_new(NULL);
    armed_at = triggered_at = NAN;
    set("*IDN", "RIGOL TECHNOLOGIES,DS1054Z,DS1ZA1,00.04.04.SP4");
    set(":SYST:ERR", "0,\"No error\"");
}

void stand_in_stop(void)
{
    clock_free(stand_in.clock);
    g_hash_table_unref(settings);
    g_string_free(output, true);
}
