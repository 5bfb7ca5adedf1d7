#include "rig.h"

#include <glib/gstdio.h>

struct rig rig;
static char *log_text;
static int slot_in_use;

struct vinstrument *vinstrument_of(const char *instrument)
{
    g_autofree char *own = g_strdup_printf("%s-%d", instrument, slot_in_use);
    const struct instrument *found = fixture_instrument(rig.shipped.fixture, own);
    found = found ? found : fixture_instrument(rig.shipped.fixture, instrument);
    cr_assert(found, "no %s", instrument);
    return bench_vinstrument(rig.bench, found);
}

struct port *port_of(const char *instrument)
{
    const struct instrument *it = vinstrument_config(vinstrument_of(instrument));
    struct port_options options = {.modbus_unit = it->profile->kind == KIND_CHAMBER};
    struct ports *ports = bench_ports(rig.bench);
    struct port *port = NULL;
    assert_ok(port = ports->open(ports, &it->resource, &options, &err));
    return port;
}

static struct port *open_mpsse(const char *instrument, const char *setup)
{
    struct port *port = port_of(instrument);
    assert_ok(port->stream->enter_mpsse(port, &err));
    send_hex(port, "8A 97 8D 85 %s", setup);
    return port;
}

static void close_ports(void)
{
    struct port **ports[] = {&rig.board, &rig.spi, &rig.i2c};
    for (size_t i = 0; i < G_N_ELEMENTS(ports); i++) {
        if (*ports[i])
            (*ports[i])->close(*ports[i]);
        *ports[i] = NULL;
    }
}

static void fit(int number)
{
    struct shipped *it = &rig.shipped;
    const struct slot *slot = &it->fixture->slots[number - 1];
    slot_in_use = number;
    if (it->panel) {
        assert_ok(fixture_wire(it->fixture, slot, it->panel, true, &it->adapter, &err));
        shipped_quicken_gates(it);
        assert_ok(bench_fit(rig.bench, slot, it->panel, NULL, &it->adapter, &err));
    }
}

void rig_use_slot(int number)
{
    fit(number);
    close_ports();
    rig.board = open_mpsse("board", "86 1D 00 80 10 13");
    rig.spi = open_mpsse("spi", "86 1D 00 80 08 0B");
    rig.i2c = open_mpsse("i2c", "8C 86 31 00 9E 07 00 80 03 03");
    fpga_put(FPGA_DRIVE, 0x8FFF);
}

static void edit_fixture(const char *from, const char *to)
{
    struct shipped *it = &rig.shipped;
    const struct source *original = it->fixture->sources->pdata[0];
    g_autoptr(GString) text = g_string_new(original->text);
    cr_assert(g_string_replace(text, from, to, 0), "no %s", from);
    OWNED(source) edited = source_new("edited.json", text->str);
    fixture_free(it->fixture);
    assert_ok(it->fixture = fixture_parse(edited, catalog_profile, &err));
}

void rig_start(struct rig_options options)
{
    struct shipped *it = &rig.shipped;
    if (options.panel)
        shipped_load(it, options.panel, options.fixture);
    else
        assert_ok(it->fixture =
                      catalog_fixture(options.fixture ? options.fixture : "reference", &err));
    if (options.from)
        edit_fixture(options.from, options.to);
    if (options.as)
        it->panel->name = options.as;

    rig.folder = g_dir_make_tmp("panelbench-XXXXXX", NULL);
    rig.log = g_build_filename(rig.folder, "wire", NULL);
    rig.clock = options.real_time ? clock_real() : clock_virtual();
    g_auto(GStrv) faults = g_strsplit(options.faults ? options.faults : "", " ", -1);
    struct bench_options bench = {options.seed, (const char *const *)faults, rig.log,
                                  options.fpga_blank};
    assert_ok(rig.bench = bench_new(it->fixture, rig.clock, &bench, &err));
    if (options.unopened)
        fit(1);
    else
        rig_use_slot(1);
}

void rig_stop(void)
{
    if (!rig.bench)
        return;
    close_ports();
    bench_free(rig.bench);
    if (rig.clock != clock_real())
        clock_free(rig.clock);
    shipped_clear(&rig.shipped);
    g_autoptr(GDir) folder = g_dir_open(rig.folder, 0, NULL);
    for (const char *name; (name = g_dir_read_name(folder));) {
        g_autofree char *path = g_build_filename(rig.folder, name, NULL);
        g_remove(path);
    }
    g_rmdir(rig.folder);
    g_free(rig.folder);
    g_free(rig.log);
    g_clear_pointer(&log_text, g_free);
    rig = (struct rig){0};
}

void pause_for(nanos time)
{
    clock_sleep(rig.clock, time);
}

struct bytes hex(const char *text)
{
    struct bytes bytes = {0};
    for (char *end = NULL; *text; text = end) {
        uint8_t byte = (uint8_t)strtoul(text, &end, 16);
        if (end == text)
            break;
        cr_assert(bytes.size < sizeof bytes.data);
        bytes.data[bytes.size++] = byte;
    }
    return bytes;
}

void send_hex(struct port *port, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    g_autofree char *text = g_strdup_vprintf(format, list);
    va_end(list);
    struct bytes bytes = hex(text);
    struct err err = {0};
    if (!port->stream->write(port, bytes.data, bytes.size, clock_now(rig.clock) + MINUTE, &err))
        cr_assert_fail("%s", err.text);
}

struct bytes receive(struct port *port, size_t size)
{
    struct bytes bytes = {0};
    struct err err = {0};
    for (size_t got = 0; bytes.size < size; bytes.size += got)
        if (!port->stream->read(port, bytes.data + bytes.size, size - bytes.size, &got,
                                clock_now(rig.clock) + 10 * SECOND, &err))
            cr_assert_fail("%s", err.text);
    return bytes;
}

void expect_hex(struct port *port, const char *expected)
{
    struct bytes wanted = hex(expected);
    struct bytes got = receive(port, wanted.size);
    for (size_t i = 0; i < got.size; i++)
        cr_expect_eq(got.data[i], wanted.data[i], "%02X in byte %zu of %s", got.data[i], i,
                     expected);
}

void expect_silence(struct port *port)
{
    uint8_t byte = 0;
    size_t size = 0;
    struct err err = {0};
    cr_expect_not(port->stream->read(port, &byte, 1, &size, clock_now(rig.clock) + SECOND, &err));
    cr_expect_eq(err.kind, ERR_TIMEOUT);
}

static char *read_log(void)
{
    g_autofree char *path = rig.shipped.fixture->slot_count > 1
                                ? g_strdup_printf("%s.%d", rig.log, slot_in_use)
                                : g_strdup(rig.log);
    char *text = NULL;
    if (rig.clock != clock_real())
        bench_violations(rig.bench);
    cr_assert(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

const char *wire_log(void)
{
    g_autofree char *text = read_log();
    g_autoptr(GRegex) times = g_regex_new("^[0-9]+ ", G_REGEX_MULTILINE, 0, NULL);
    g_free(log_text);
    log_text = g_regex_replace_literal(times, text, -1, 0, "", 0, NULL);
    return log_text;
}

int64_t time_of(const char *event)
{
    g_autofree char *text = read_log();
    g_autofree char *ending = g_strdup_printf(" %s\n", event);
    const char *found = g_strrstr(text, ending);
    cr_assert(found, "no '%s' in:\n%s", event, text);
    while (found > text && found[-1] != '\n')
        found--;
    return g_ascii_strtoll(found, NULL, 10);
}

void expect_logged(const char *lines)
{
    const char *log = wire_log();
    cr_expect(strstr(log, lines), "no '%s' in:\n%s", lines, log);
}

void expect_no_violation(void)
{
    const char *log = wire_log();
    cr_expect_eq(bench_violations(rig.bench), 0, "%s", log);
}

void expect_violation(const char *text)
{
    g_autofree char *pattern = g_strdup_printf("^violation .*\\Q%s\\E", text);
    const char *log = wire_log();
    cr_expect(g_regex_match_simple(pattern, log, G_REGEX_MULTILINE, 0), "no '%s' in:\n%s", text,
              log);
    cr_expect_gt(bench_violations(rig.bench), 0);
}
