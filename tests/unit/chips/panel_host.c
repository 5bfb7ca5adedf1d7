/* The command link and the frame writer on a spidev, whose far end decodes the bits anew. */
#include "slot/frame.h"
#include "support/asserts.h"

enum { PARAMETER = 0x100 };

static struct {
    bool four_wire, has_nine_bits, dc;
    GArray *words; /* of uint16_t, with PARAMETER */
    int frames;    /* of the bus */
    uint8_t page;  /* as the example ST7701S selects it */
    int stuck;     /* the level of the data pin, or -1 */
    uint8_t power_mode;
    uint8_t reply[4];        /* to every read but that of the power mode */
    int pieces, let_through; /* of a picture */
} far = {.stuck = -1, .power_mode = 0x9C, .let_through = INT_MAX};

static struct shipped shipped;
static struct clock *virtual_clock;
static struct instruments *instruments;
static struct devices *devices;
static struct pins *pins;
static struct command_link *to_panel;
static struct read_context context;
static struct memory_format format;

static unsigned bits_at(const uint8_t *bytes, size_t from, size_t count)
{
    unsigned value = 0;
    for (size_t bit = from; bit < from + count; bit++)
        value = value << 1 | ((bytes[bit / 8] >> (7 - bit % 8)) & 1);
    return value;
}

static void hear(uint16_t word)
{
    g_array_append_val(far.words, word);
    if (far.words->len >= 6 && g_array_index(far.words, uint16_t, far.words->len - 6) == 0xFF)
        far.page = word & 0xFF;
}

static void answer(const uint8_t *out, uint8_t *in, size_t size)
{
    size_t width = far.four_wire ? 8 : 9;
    unsigned command = bits_at(out, 0, width);
    size_t start = width + (command == 0x04 || command == 0x09);
    const uint8_t *reply = command == 0x0A && !far.page ? (uint8_t[4]){far.power_mode} : far.reply;
    memset(in, far.stuck > 0 ? 0xFF : 0, size);
    for (size_t bit = start; far.stuck < 0 && bit < MIN(8 * size, start + 32); bit++)
        in[bit / 8] |= bits_at(reply, bit - start, 1) << (7 - bit % 8);
}

static bool frame(G_GNUC_UNUSED struct port *port, int hertz, const uint8_t *out, uint8_t *in,
                  size_t size, G_GNUC_UNUSED struct err *err)
{
    size_t width = far.four_wire ? 8 : 9;
    const struct link *link = &shipped.panel->link;
    cr_assert(size <= SPI_MAX_FRAME && hertz == (in ? link->read_clock : link->clock));
    far.frames++;
    if (in) {
        answer(out, in, size);
        return true;
    }
    cr_assert_eq(8 * size % width, 0, "a frame ends within a word");
    for (size_t bit = 0; bit < 8 * size; bit += width)
        hear(bits_at(out, bit, width) | (far.dc ? PARAMETER : 0));
    return true;
}

static bool nine_bits(G_GNUC_UNUSED struct port *port, G_GNUC_UNUSED int hertz,
                      const uint16_t *words, size_t count, struct err *err)
{
    cr_assert_leq(2 * count, SPI_MAX_FRAME);
    for (size_t i = 0; far.has_nine_bits && i < count; i++)
        hear(words[i]);
    return far.has_nine_bits || fail(err, ERR_INPUT, "no such words");
}

static bool set_line(G_GNUC_UNUSED struct port *port, int line, bool level,
                     G_GNUC_UNUSED struct err *err)
{
    cr_assert_eq(line, shipped.adapter.spi.dc.number);
    far.dc = level;
    return true;
}

static void close_port(G_GNUC_UNUSED struct port *port)
{
}

static struct port *open_port(G_GNUC_UNUSED struct ports *ports,
                              G_GNUC_UNUSED const struct resource *resource,
                              G_GNUC_UNUSED const struct port_options *options,
                              G_GNUC_UNUSED struct err *err)
{
    static const struct spi_ops spi = {frame, nine_bits};
    static const struct gpio_ops gpio = {.set = set_line};
    static struct port port = {.gpio = &gpio, .spi = &spi, .close = close_port};
    return &port;
}

static void start(bool four_wire)
{
    static struct ports ports = {open_port};
    far.four_wire = four_wire;
    far.words = g_array_new(false, false, sizeof(uint16_t));
    g_autofree char *fixture = g_build_filename(paths_roots()[0], "examples/spi-pi.json", NULL);
    shipped_load(&shipped, four_wire ? "examples/ili9341" : "examples/st7701s", fixture);
    virtual_clock = clock_virtual();
    instruments = instruments_new(shipped.fixture, virtual_clock, &ports);
    devices = devices_new(instruments);
    devices_want(devices, shipped.adapter.spi.bus);
    devices_want(devices, shipped.adapter.spi.dc.instrument);
    assert_ok(devices_open(devices, &err));
    pins = pins_new(devices, &shipped.adapter);
    to_panel = command_link_new(devices, pins, shipped.panel, &shipped.adapter, virtual_clock);
}

static void stop(void)
{
    cr_assert_not(far.dc, "D/C was left high");
    command_link_free(to_panel);
    g_free(pins);
    devices_free(devices);
    instruments_free(instruments);
    clock_free(virtual_clock);
    shipped_clear(&shipped);
    g_array_unref(far.words);
}

TestSuite(panel_host, .fini = stop);

static void send_bytes(const void *bytes, int length)
{
    struct step step = {STEP_WRITE, .packet = {false, length, bytes}};
    assert_ok(command_link_write(to_panel, &step, 1, &err));
    format = memory_format_after(format, &shipped.panel->link.pages, far.page, &step.packet);
}

#define dcs(text) send_bytes(text, sizeof(text) - 1)

static struct dsi_reply read_dcs(uint8_t command, int length)
{
    struct step step = {STEP_READ, .packet = {false, 1, &command}, .reply_length = length};
    struct dsi_reply reply;
    assert_ok(command_link_read(to_panel, &step, context, &reply, &err));
    return reply;
}

/* The parameters of the last such command, up to the next command of any kind. */
static GByteArray *parameters_of(uint8_t command)
{
    const uint16_t *words = (uint16_t *)far.words->data;
    GByteArray *bytes = g_byte_array_new();
    guint at = far.words->len;
    while (at > 0 && words[at - 1] != command)
        at--;
    cr_assert(at, "no command %02X", command);
    for (; at < far.words->len && words[at] & PARAMETER; at++)
        g_byte_array_append(bytes, &(uint8_t){words[at] & 0xFF}, 1);
    return bytes;
}

static void assert_parameters(uint8_t command, const void *expected, size_t size)
{
    g_autoptr(GByteArray) bytes = parameters_of(command);
    cr_assert_eq(bytes->len, size, "%02X has %u bytes, not %zu", command, bytes->len, size);
    cr_assert(!size || memcmp(bytes->data, expected, size) == 0);
}

static bool count_piece(G_GNUC_UNUSED void *nothing, struct err *err)
{
    return far.pieces++ < far.let_through || fail(err, ERR_ABORTED, "aborted");
}

static bool show(struct screen screen, struct err *err)
{
    return frame_write(to_panel, shipped.panel, &shipped.adapter, screen, format,
                       (struct pacer){count_piece}, err);
}

static struct screen image_of(int width, int height, const void *rgb)
{
    static struct image image;
    image = (struct image){"test.png", width, height, rgb};
    shipped.panel->link.width = width;
    shipped.panel->link.height = height;
    return (struct screen){PATTERN_IMAGE, .image = &image};
}

static void send_writes_of_every_length_and_random_frames(void)
{
    static uint8_t bytes[3 * 100 * 100];
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = i ? g_rand_int(random) : 0xE0;
    for (int length = 1; length <= PACKET_MAX_BYTES; length += length < 20 ? 1 : 59) {
        send_bytes(bytes, length);
        assert_parameters(0xE0, bytes + 1, length - 1);
    }
    for (int i = 0; i < 20; i++) {
        int width = g_rand_int_range(random, 1, 101), height = g_rand_int_range(random, 1, 101);
        assert_ok(show(image_of(width, height, bytes), &err));
        assert_parameters(0x2C, bytes, 3 * (size_t)width * height);
    }
}

Test(panel_host, four_wires_carry_any_write_whole)
{
    start(true);
    send_writes_of_every_length_and_random_frames();
}

Test(panel_host, packed_words_carry_any_write_whole)
{
    start(false);
    send_writes_of_every_length_and_random_frames();
}

Test(panel_host, words_of_nine_bits_carry_any_write_whole_with_no_filling)
{
    start(false);
    far.has_nine_bits = true;
    send_writes_of_every_length_and_random_frames();
    cr_assert_eq(far.frames, 0);
}

static void read_with_and_without_the_dummy_clock(void)
{
    memcpy(far.reply, "\x85\x85\x52\xA1", 4);
    cr_assert_arr_eq(read_dcs(0x04, 3).bytes, far.reply, 3);
    cr_assert_arr_eq(read_dcs(0x09, 4).bytes, far.reply, 4);
    cr_assert_arr_eq(read_dcs(0xB1, 2).bytes, far.reply, 2);
    cr_assert_eq(read_dcs(0x0A, 1).bytes[0], 0x9C);
}

Test(panel_host, replies_are_aligned_on_four_wires)
{
    start(true);
    read_with_and_without_the_dummy_clock();
}

Test(panel_host, replies_are_aligned_on_three_wires)
{
    start(false);
    read_with_and_without_the_dummy_clock();
}

Test(panel_host, zeros_count_only_from_a_pin_that_can_give_something_else)
{
    start(true);
    cr_assert_eq(read_dcs(0x0E, 1).outcome, REPLY_WHOLE);
    for (far.stuck = 0; far.stuck <= 1; far.stuck++) {
        cr_assert_eq(read_dcs(0x0A, 1).outcome, REPLY_NONE);
        struct dsi_reply reply = read_dcs(0x0E, 2);
        cr_assert_eq(reply.outcome, REPLY_NONE);
        assert_contains(reply.cause, far.stuck ? "stays high" : "stays low");
    }
}

Test(panel_host, zeros_on_a_vendors_page_are_proven_on_the_standard_one_and_the_page_comes_back)
{
    start(false);
    dcs("\xFF\x77\x01\x00\x00\x11");
    context = (struct read_context){(const uint8_t *)"\x11", 1};
    cr_assert_eq(read_dcs(0xB1, 1).outcome, REPLY_WHOLE);
    cr_assert_eq(far.page, 0x11);
    far.stuck = 0;
    cr_assert_eq(read_dcs(0xB1, 1).outcome, REPLY_NONE);
    cr_assert_eq(far.page, 0x11);
}

Test(panel_host, a_power_mode_like_a_drifting_pin_counts_only_in_partial_mode)
{
    start(true);
    for (int mode = 0; mode < 256; mode++) {
        bool drifts = (mode & (mode + 1)) == 0 || (uint8_t)(mode | (mode - 1)) == 0xFF;
        far.power_mode = mode;
        context.partial = false;
        cr_assert_eq(read_dcs(0x0E, 1).outcome, drifts ? REPLY_NONE : REPLY_WHOLE, "%02X", mode);
        context.partial = true;
        bool counts = !drifts || mode == 0xE0 || mode == 0xF0;
        cr_assert_eq(read_dcs(0x0A, 1).outcome, counts ? REPLY_WHOLE : REPLY_NONE, "%02X", mode);
    }
}

static const uint8_t red_green_blue_gray[] = {255, 0, 0, 0, 255, 0, 0, 0, 255, 128, 128, 128};

Test(panel_host, the_depth_is_that_of_the_last_3a_on_the_standard_page)
{
    start(false);
    struct screen screen = image_of(4, 1, red_green_blue_gray);
    dcs("\xFF\x77\x01\x00\x00\x10");
    dcs("\x3A\x55");
    dcs("\xFF\x77\x01\x00\x00\x00");
    assert_ok(show(screen, &err));
    assert_parameters(0x2C, red_green_blue_gray, 12);
    dcs("\x3A\x55");
    assert_ok(show(screen, &err));
    assert_parameters(0x2C, "\xF8\x00\x07\xE0\x00\x1F\x84\x10", 8);
    dcs("\x3A\x03");
    assert_fails(show(screen, &err), ERR_INPUT, "'dcs 3A 03' chose a pixel format");
}

Test(panel_host, the_window_begins_where_the_glass_does)
{
    start(true);
    shipped.panel->link.left = 52;
    shipped.panel->link.top = 300;
    assert_ok(show(image_of(3, 2, "aaabbbcccdddeeefff"), &err));
    assert_parameters(0x2A, "\x00\x34\x00\x36", 4);
    assert_parameters(0x2B, "\x01\x2C\x01\x2D", 4);
}

Test(panel_host, the_window_follows_an_exchange_of_rows_and_columns)
{
    start(true);
    far.let_through = 0;
    assert_fails(show(screen_of(PATTERN_RED), &err), ERR_ABORTED, "aborted");
    assert_parameters(0x2A, "\x00\x00\x00\xEF", 4);
    assert_parameters(0x2B, "\x00\x00\x01\x3F", 4);
    dcs("\x36\x28");
    far.let_through = INT_MAX;
    assert_ok(show(image_of(3, 2, "aaabbbcccdddeeefff"), &err));
    assert_parameters(0x2A, "\x00\x00\x00\x01", 4);
    assert_parameters(0x2B, "\x00\x00\x00\x02", 4);
    assert_parameters(0x2C, "aaadddbbbeeecccfff", 18);
}

Test(panel_host, a_picture_ends_at_the_first_piece_that_is_refused)
{
    start(true);
    far.let_through = 1;
    assert_fails(show(screen_of(PATTERN_WHITE), &err), ERR_ABORTED, "aborted");
    g_autoptr(GByteArray) sent = parameters_of(0x2C);
    cr_assert_float_eq(sent->len * 8 / shipped.panel->link.clock, 0.05, 0.001);
}
