/* Frame memories, on SPI and behind the bridge. */
#include "rig_spi.h"

#include <zlib.h>

#define AMOLED "examples/ams559nk06"

enum { WIDTH = 240, HEIGHT = 320 };

TestSuite(frame_memory, .fini = rig_stop);

static void set_span(int code, int first, int count)
{
    int last = first + count - 1;
    spi_send(code, (uint8_t[]){first >> 8, first & 0xFF, last >> 8, last & 0xFF}, 4);
}

/* Appends a colour that the format carries exactly, and gives it as the memory will hold it. */
static void random_pixel(GRand *random, int format, GByteArray *sent, uint8_t *rgb)
{
    unsigned levels[3];
    for (int i = 0; i < 3; i++) {
        int bits = format == 7 ? 8 : format == 6 || i == 1 ? 6 : 5;
        levels[i] = g_rand_int(random) >> (32 - bits);
        rgb[i] = (uint8_t)(levels[i] * ((1U << bits) + 1) >> (2 * bits - 8));
    }
    unsigned packed = levels[0] << 11 | levels[1] << 5 | levels[2];
    g_byte_array_append(sent, format == 5 ? (uint8_t[]){packed >> 8, packed & 0xFF} : rgb,
                        format == 5 ? 2 : 3);
}

Test(frame_memory, holds_what_random_windows_formats_and_pieces_put_there)
{
    static uint8_t expected[HEIGHT][WIDTH][3];
    memset(expected, 0x80, sizeof expected);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    for (int round = 0; round < 30; round++) {
        int format = g_rand_int_range(random, 5, 8);
        bool exchanged = g_rand_boolean(random);
        int columns = g_rand_int_range(random, 1, 9);
        int rows = g_rand_int_range(random, 1, 9);
        int left = g_rand_int_range(random, 0, (exchanged ? HEIGHT : WIDTH) - columns + 1);
        int top = g_rand_int_range(random, 0, (exchanged ? WIDTH : HEIGHT) - rows + 1);
        g_autoptr(GByteArray) sent = g_byte_array_new();
        for (int row = top; row < top + rows; row++)
            for (int column = left; column < left + columns; column++)
                random_pixel(random, format, sent,
                             exchanged ? expected[column][row] : expected[row][column]);

        spi_send(0x3A, (uint8_t[]){format * 0x11}, 1);
        spi_send(0x36, (uint8_t[]){exchanged ? 0x28 : 0x48}, 1);
        set_span(0x2A, left, columns);
        set_span(0x2B, top, rows);
        size_t first = (size_t)g_rand_int_range(random, 0, columns * rows) * (format == 5 ? 2 : 3);
        spi_send(0x2C, sent->data, first);
        spi_send(g_rand_boolean(random) ? 0x3C : -1, sent->data + first, sent->len - first);
        g_autofree char *digest =
            g_strdup_printf("crc %08lX\n", crc32(0, **expected, sizeof expected));
        cr_assert(g_str_has_suffix(wire_log(), digest), "round %d:\n%s", round, wire_log());
    }
    expect_no_violation();
}

Test(frame_memory, tells_of_a_write_that_stops_short)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    spi_command("2C FF FF FF FF FF FF");
    spi_command("29");
    expect_logged("spi 2C ...\nframe 2 pixels of 240x320 mean 0.502");
    expect_no_violation();
    spi_command("2C FF FF");
    spi_command("28");
    expect_violation("ended within a pixel");
}

Test(frame_memory, host_is_not_blamed_for_a_pixel_that_a_short_or_a_reset_cuts)
{
    SPI_RIG(FOUR_WIRE, .faults = "short:VCI@1s+1s");
    spi_power_on();
    spi_command("2C FF");
    spi_pins(AD_RESET, false);
    spi_pins(AD_RESET, true);
    spi_command("2C FF FF FF FF");
    pause_for(SECOND);
    spi_send(-1, hex("FF FF").data, 2);
    spi_command("28");
    expect_logged("frame 1 pixels");
    expect_no_violation();
}

Test(frame_memory, refuses_a_window_or_a_format_that_it_lacks)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    spi_command("36 28");
    spi_command("2B 00 00 01 3F");
    spi_command("2C 00 00 00");
    expect_violation("the window has rows 0 to 319, and the frame memory 0 to 239");
    spi_command("36 48");
    spi_command("3A 33");
    spi_command("2C 00 00 00");
    expect_violation("pixels came in format 3");
    cr_expect_null(strstr(wire_log(), "\nframe"));
}

static const char *digest_after_a_pixel(int column)
{
    set_span(0x2A, column, 1);
    set_span(0x2B, 0, 1);
    spi_command("2C FF 00 00");
    return g_intern_string(strrchr(wire_log(), ' '));
}

Test(frame_memory, outlasts_a_reset_but_not_the_power)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    const char *one = digest_after_a_pixel(0);
    const char *two = digest_after_a_pixel(1);
    cr_expect_str_neq(one, two);
    spi_pins(AD_RESET, false);
    spi_pins(AD_RESET, true);
    cr_expect_str_eq(digest_after_a_pixel(0), two);
    spi_power_off();
    spi_power_on();
    cr_expect_str_eq(digest_after_a_pixel(0), one);
}

static void light_amoled(void)
{
    RIG(AMOLED);
    power_all();
    bridge_start(4, 870);
    dcs("11");
    dcs("29");
}

Test(frame_memory, bridge_splits_pixels_and_goes_on_with_3C)
{
    light_amoled();
    dcs("2A 00 00 00 04");
    dcs("2B 00 00 00 00");
    bridge_put(0xBE, 6);
    dcs("2C 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F");
    g_autofree uint8_t *expected = g_malloc(1080 * 2220 * 3);
    memset(expected, 0x80, 1080 * 2220 * 3);
    for (uint8_t i = 0; i < 15; i++)
        expected[i] = i + 1;
    g_autofree char *lines = g_strdup_printf("dsi 39 2C ...\nframe 5x1 mean 0.502 crc %08lX\n",
                                             crc32(0, expected, 1080 * 2220 * 3));
    expect_logged(lines);
    expect_no_violation();

    bridge_put(0xBE, 4);
    dcs("2C 01 02 03 04 05 06");
    expect_violation("ended within a pixel");
}

static double amps_showing(struct screen screen)
{
    bench_operate(rig.bench, &(struct operator_action){1, STEP_PATTERN, .screen = screen});
    return output_of("VBAT").amps;
}

Test(frame_memory, amoleds_current_follows_its_picture_and_its_brightness)
{
    light_amoled();
    double white = amps_showing(screen_of(PATTERN_WHITE));
    expect_near(white, 0.3, 0.031);
    expect_logged("frame 1080x2220 mean 1.000\n");
    expect_near(amps_showing(screen_of(PATTERN_BLACK)), 0.05 * white, 0.001);
    expect_near(amps_showing((struct screen){PATTERN_GRAY, 51}), 0.24 * white, 0.001);
    dcs("51 01 55");
    expect_near(amps_showing(screen_of(PATTERN_WHITE)), (0.05 + 0.95 / 3) * white, 0.001);
}
