/* The spotread driver against a script of that program's output. No process is started. */
#include "rig.h"

#include "drivers/registry.h"

#include <math.h>

#define METER "ASRL/dev/ttyUSB0::INSTR"
#define BANNER_OF(model, serial)                                                                   \
    "Connecting to the instrument ..\n Model:               '" model "'\n"                         \
    " Serial number:       '" serial "'\nInit instrument success !\n"
#define BANNER BANNER_OF("K-10A", "U00123456")
#define READY                                                                                      \
    "\nPlace instrument on spot to be measured,\n"                                                 \
    "Hit ESC or Q to exit, any other key to take a reading: "
#define RETRY "Hit Esc or Q to give up, any other key to retry:"
#define GO_ON " and then hit any key to continue,\n or hit Esc or Q to abort: "
#define CAP "\nPlace cap on the instrument, or place on a dark surface,\n" GO_ON
#define RESULT(xyz) "\n\n Result is XYZ: " xyz ", Yxy: 1.000000 0.300000 0.300000\n"
#define WHITE RESULT("420.750000 450.000000 522.437500")
#define DIM RESULT("10.000000 10.000000 10.000000")
/* In a script: here it exits. */
#define EXITS "\4"

/* Each start and each key brings the script's next part; after the last it is mute. */
static struct {
    struct port port;
    const char *const *script;
    const char *unread; /* NULL while it does not run */
    size_t piece;
    int starts, keys;
} program;
static struct clock *virtual_time;

static void advance(void)
{
    program.unread = *program.script ? *program.script++ : "";
}

static bool program_write(struct port *port, const void *bytes, size_t size, nanos deadline,
                          struct err *err)
{
    (void)port, (void)bytes, (void)size, (void)deadline, (void)err;
    cr_assert(program.unread && !*program.unread, "a key that was not at a prompt");
    program.keys++;
    advance();
    return true;
}

static bool program_read(struct port *port, void *bytes, size_t capacity, size_t *size,
                         nanos deadline, struct err *err)
{
    (void)port;
    if (!program.unread) {
        program.starts++;
        advance();
    }
    *size = MIN(strcspn(program.unread, EXITS), MIN(capacity, program.piece));
    memcpy(bytes, program.unread, *size);
    program.unread += *size;
    if (*size || *program.unread)
        return *size || fail(err, ERR_GONE, "ended");
    clock_sleep_until(virtual_time, deadline);
    return fail(err, ERR_TIMEOUT, "mute");
}

static void program_close(struct port *port)
{
    (void)port;
    program.unread = NULL;
}

static bool program_clear(struct port *port, struct err *err)
{
    (void)err;
    program_close(port);
    return true;
}

static struct port *program_open(struct ports *ports, const struct resource *resource,
                                 const struct port_options *options, struct err *err)
{
    static const struct stream_ops ops = {program_write, program_read, program_clear};
    (void)ports, (void)resource, (void)err;
    cr_assert(options->spotread);
    program.port = (struct port){.stream = &ops, .close = program_close};
    return &program.port;
}

static void set_up(void)
{
    virtual_time = clock_virtual();
    program.piece = SIZE_MAX;
}

static void end_script(void)
{
    static const char *const nothing[] = {NULL};
    program.script = nothing;
    rig_clear();
}

static void tear_down(void)
{
    end_script();
    clock_free(virtual_time);
}

TestSuite(spotread, .init = set_up, .fini = tear_down);

static bool try_open(const char *settings, const char *const *script, struct err *err)
{
    static struct ports ports = {program_open};
    end_script();
    rig_describe("spotread", METER, settings);
    program.script = script;
    program.starts = program.keys = 0;
    return rig_open(&ports, virtual_time, err);
}

#define SCRIPT(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool try_read(struct err *err)
{
    return rig.device->driver->light->read(rig.device, 0, &(struct light){0}, err);
}

static struct light read_light(void)
{
    struct light light;
    assert_ok(rig.device->driver->light->read(rig.device, 0, &light, &err));
    return light;
}

static bool try_zero(bool covered, struct err *err)
{
    return rig.device->driver->light->zero(rig.device, covered, &(bool){false}, err);
}

static bool needs_cover(bool covered)
{
    bool needs = true;
    assert_ok(rig.device->driver->light->zero(rig.device, covered, &needs, &err));
    return needs;
}

Test(spotread, a_reading_is_the_same_in_pieces_of_any_size)
{
    const char *const *script = SCRIPT(BANNER READY, WHITE READY);
    for (program.piece = 1; program.piece < 200; program.piece += 1 + program.piece / 4) {
        assert_ok(try_open(NULL, script, &err));
        cr_assert_str_eq(rig.device->identity, "K-10A, serial U00123456, by spotread");
        cr_assert_not(needs_cover(false));
        struct light light = read_light();
        cr_assert(light.luminance.value == 450 && !light.unspecified);
        cr_assert_float_eq(light.luminance.uncertainty, 9, 1e-9);
        cr_assert_float_eq(light.x, 0.302005, 1e-6);
        cr_assert_float_eq(light.y, 0.323000, 1e-6);
        cr_assert(program.starts == 1 && program.keys == 1);
    }
}

Test(spotread, the_k10_promises_nothing_of_black)
{
    const char *const *script = SCRIPT(BANNER READY, RESULT("0.420000 0.450000 0.520000") READY,
                                       RESULT("-0.010000 -0.002000 0.000000") READY);
    assert_ok(try_open(NULL, script, &err));
    struct light black = read_light(), none = read_light();
    cr_assert(black.unspecified && black.luminance.value == 0.45);
    cr_assert_geq(black.luminance.value + black.luminance.uncertainty, 3);
    cr_assert(none.unspecified && none.luminance.value == 0 && isnan(none.x) && isnan(none.y));
}

Test(spotread, no_failure_is_a_reading_and_the_next_call_starts_it_anew)
{
    g_autofree char *flood = g_strnfill(20000, '.');
    const struct {
        const char *output;
        enum err_kind kind;
        const char *words;
    } failures[] = {
        {"\nSpot read failed due to misread (Top over range)\n" RETRY, ERR_BENCH, "Top over range"},
        {"\nSpot read failed due to communication problem.\n" RETRY, ERR_TIMEOUT, "communication"},
        {"\nSpot read failed due to the sensor being in the wrong position\n" READY, ERR_BENCH,
         "wrong position"},
        {"\nSpot read failed because instruments needs calibration.\n" CAP, ERR_BENCH,
         "needs calibration"},
        {READY, ERR_BENCH, "gave no reading"},
        {RESULT("nan nan nan") READY, ERR_BENCH, "gave no reading"},
        {RESULT("1.000000 inf 1.000000") READY, ERR_BENCH, "gave no reading"},
        {RESULT("1.000000 1.000000") READY, ERR_BENCH, "gave no reading"},
        {WHITE READY WHITE READY, ERR_TIMEOUT, "two readings"},
        {"\n" EXITS, ERR_GONE, "has ended"},
        {"\n Result is XYZ: 420.750000 450.000000 52" EXITS, ERR_GONE, "has ended"},
        {"", ERR_TIMEOUT, "did not answer in 30 s"},
        {flood, ERR_BENCH, "without end"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(failures); i++) {
        const char *const *script =
            SCRIPT(BANNER READY, failures[i].output, BANNER READY, DIM READY);
        assert_ok(try_open(NULL, script, &err));
        assert_fails(try_read(&err), failures[i].kind, failures[i].words);
        cr_assert_null(program.unread, "%zu: it still runs", i);
        cr_assert(read_light().luminance.value == 10 && program.starts == 2);
    }
}

Test(spotread, a_reading_by_the_meters_button_is_not_taken_for_the_next)
{
    const char *const *script = SCRIPT(BANNER READY, DIM READY);
    program.piece = 7;
    assert_ok(try_open(NULL, script, &err));
    program.unread = WHITE READY WHITE READY;
    cr_assert(read_light().luminance.value == 10);
}

Test(spotread, it_is_zeroed_only_under_the_cover)
{
    const char *const *script = SCRIPT(BANNER CAP, "\nCalibration complete\n" READY, WHITE CAP, CAP,
                                       BANNER CAP, "\nCalibration failed with 'light'\n" RETRY);
    assert_ok(try_open(NULL, script, &err));
    cr_assert(needs_cover(false));
    assert_fails(try_read(&err), ERR_BENCH, "must be zeroed first");
    cr_assert_eq(program.keys, 0);
    cr_assert(!needs_cover(true) && !needs_cover(true) && program.keys == 1);
    cr_assert(read_light().luminance.value == 450);
    cr_assert(needs_cover(false));
    assert_fails(try_zero(true, &err), ERR_BENCH, "did not zero it: 'Place cap");
    assert_fails(try_zero(true, &err), ERR_BENCH, "Calibration failed with 'light'");
}

Test(spotread, it_opens_only_the_right_meter)
{
    const struct {
        const char *settings, *output;
        enum err_kind kind;
        const char *words;
    } refusals[] = {
        {NULL, "spotread: Error - No instrument at port 1\n" EXITS, ERR_BENCH, "No instrument"},
        {NULL, EXITS, ERR_BENCH, "ended"},
        {"{\"timeout\": \"5s\"}", "", ERR_TIMEOUT, "did not answer in 5 s"},
        {NULL, BANNER "Place the instrument on a 80% white test patch,\n" GO_ON, ERR_BENCH,
         "80% white test patch"},
        {NULL, "Instrument Type:   Spyder5\n" READY, ERR_BENCH, "accuracy of a 'Spyder5'"},
        {NULL, READY, ERR_BENCH, "accuracy of a 'unnamed meter'"},
        {"{\"serial\": \"U0012345\"}", BANNER READY, ERR_BENCH, "serial U00123456"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++) {
        const char *const *script = SCRIPT(refusals[i].output);
        assert_fails(try_open(refusals[i].settings, script, &err), refusals[i].kind,
                     refusals[i].words);
        cr_assert_null(program.unread);
    }
    const char *const *script =
        SCRIPT("Product Name:      i1Display3 \nSerial Number:     I1-20.B\n" READY, WHITE READY);
    assert_ok(try_open("{\"serial\": \"I1-20.B\"}", script, &err));
    struct light white = read_light();
    cr_assert_float_eq(white.luminance.uncertainty, 18, 1e-9);
}

Test(spotread, a_meter_that_was_swapped_gives_no_reading)
{
    const char *const *script =
        SCRIPT(BANNER READY, EXITS, BANNER_OF("K-10A", "U00999999") READY, WHITE READY);
    assert_ok(try_open(NULL, script, &err));
    assert_fails(try_read(&err), ERR_GONE, "ended");
    assert_fails(try_read(&err), ERR_BENCH, "another meter");
}

Test(spotread, a_call_that_is_called_off_ends_it)
{
    const char *const *script = SCRIPT(BANNER READY, "");
    assert_ok(try_open(NULL, script, &err));
    rig.device->called_off = true;
    assert_fails(try_read(&err), ERR_ABORTED, "called off");
    cr_assert_null(program.unread);
}

Test(spotread, bad_settings_are_refused)
{
    static const char *const refusals[][2] = {
        {"{\"display_type\": \"-c 2\"}", "display_type: must be the letter"},
        {"{\"correction\": \"led.ccmx\"}", "correction: must be the full path"},
        {"{\"timeout\": \"1h\"}", "timeout: must be from 1 s to 50 s"},
        {"{\"flags\": \"-N\"}", "flags"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
        assert_fails(driver_for(rig_describe("spotread", METER, refusals[i][0]), &err), ERR_INPUT,
                     refusals[i][1]);
}
