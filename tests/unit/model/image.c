/* The PNGs are put together here from the specification's chunks, with no compression. */
#include "model/image.h"
#include "support/shipped.h"

enum { GRAY = 0, RGB = 2, PALETTE = 3, RGBA = 6 };

static void put32(GByteArray *bytes, uint32_t value)
{
    uint32_t big = GUINT32_TO_BE(value);
    g_byte_array_append(bytes, (const uint8_t *)&big, 4);
}

static void put_chunk(GByteArray *png, const char *type, const void *data, guint size)
{
    put32(png, size);
    guint start = png->len;
    g_byte_array_append(g_byte_array_append(png, (const uint8_t *)type, 4), data, size);
    uint32_t crc = ~0U;
    for (guint i = start; i < png->len; i++) {
        crc ^= png->data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    put32(png, ~crc);
}

/* One row of `width` pixels. Its gamma is 1.0, which a viewer would correct. */
static GByteArray *png_of(uint32_t width, uint8_t depth, uint8_t kind, const char *row,
                          uint8_t size)
{
    GByteArray *png =
        g_byte_array_append(g_byte_array_new(), (const uint8_t *)"\x89PNG\r\n\x1A\n", 8);
    g_autoptr(GByteArray) header = g_byte_array_new();
    put32(header, width);
    put32(header, 1);
    g_byte_array_append(header, (uint8_t[]){depth, kind, 0, 0, 0}, 5);
    put_chunk(png, "IHDR", header->data, header->len);
    put_chunk(png, "gAMA", "\x00\x01\x86\xA0", 4);
    if (kind == PALETTE)
        put_chunk(png, "PLTE", "\x01\x02\x03\x40\x50\x60", 6);

    g_autoptr(GByteArray) zlib = g_byte_array_new();
    g_byte_array_append(zlib, (uint8_t[]){0x78, 1, 1, size + 1, 0, ~(size + 1), 0xFF, 0}, 8);
    g_byte_array_append(zlib, (const uint8_t *)row, size);
    uint32_t sum = 1;
    uint32_t sums = 1;
    for (int i = 0; i < size; i++)
        sums += sum += (uint8_t)row[i];
    put32(zlib, sums << 16 | sum);
    put_chunk(png, "IDAT", zlib->data, zlib->len);
    put_chunk(png, "IEND", "", 0);
    return png;
}

static struct panel *panel;
static struct folder folder;

static void set_up(void)
{
    OWNED(source)
    source =
        source_new("panel.json",
                   "{\"name\": \"p\", \"rails\": {\"V\": {\"typ\": \"3V\", \"source\": \"1\"}},"
                   "\"link\": {\"interface\": \"spi-4wire\", \"size\": [2, 1], \"source\": \"1\"},"
                   "\"startup\": [], \"shutdown\": []}");
    assert_ok(panel = panel_parse(source, NULL, &err));
    folder.own = source_list_new();
}

static void tear_down(void)
{
    panel_free(panel);
    folder_clear(&folder);
}

TestSuite(image, .init = set_up, .fini = tear_down);

/* Takes over `png`, as the only picture of the folder. */
static const struct image *found(GByteArray *png, struct err *err)
{
    g_autofree char *text = g_base64_encode(png->data, png->len);
    g_byte_array_unref(png);
    g_ptr_array_set_size(folder.own, 0);
    g_ptr_array_add(folder.own, source_new("lab/a.png", text));
    return image_find(panel, &folder, "lab/show.seq", "a.png", err);
}

Test(image, every_kind_of_png_gives_the_files_own_values)
{
    const struct {
        uint8_t depth, kind, size;
        const char *row, *rgb;
    } cases[] = {
        {8, RGB, 6, "\x10\x20\x30\x40\x50\x60", "\x10\x20\x30\x40\x50\x60"},
        {16, GRAY, 4, "\x40\x40\x80\x80", "\x40\x40\x40\x80\x80\x80"},
        {1, GRAY, 1, "\x40", "\x00\x00\x00\xFF\xFF\xFF"},
        {1, PALETTE, 1, "\x80", "\x40\x50\x60\x01\x02\x03"},
        {8, RGBA, 8, "\xFF\xFF\xFF\x00\xFF\x80\x02\x80", "\x00\x00\x00\x80\x40\x01"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const struct image *image = NULL;
        assert_ok(image = found(
                      png_of(2, cases[i].depth, cases[i].kind, cases[i].row, cases[i].size), &err));
        cr_expect_arr_eq(image->rgb, cases[i].rgb, 6, "case %zu", i);
        cr_expect_str_eq(image->name, "lab/a.png");
        assert_ok(image == image_find(panel, &folder, NULL, image->name, &err));
    }
}

Test(image, another_size_is_refused_before_any_pixel_is_read)
{
    struct err err;
    cr_assert_null(found(png_of(900000, 8, GRAY, "", 0), &err));
    cr_expect(
        g_str_has_prefix(err.text, "lab/a.png: it is 900000 by 1 pixels, and the panel 2 by 1"),
        "%s", err.text);
}

Test(image, no_cut_and_no_changed_byte_gives_other_pixels)
{
    const char *row = "\x10\x20\x30\x40\x50\x60";
    g_autoptr(GByteArray) sound = png_of(2, 8, RGB, row, 6);
    for (guint i = 0; i < sound->len; i++) {
        struct err err;
        cr_expect_null(found(g_byte_array_set_size(png_of(2, 8, RGB, row, 6), i), &err), "%u", i);
        cr_expect_eq(err.kind, ERR_INPUT);
        GByteArray *changed = png_of(2, 8, RGB, row, 6);
        changed->data[i] ^= 0x04;
        const struct image *image = found(changed, &err);
        cr_expect(!image || memcmp(image->rgb, row, 6) == 0, "%u", i);
    }
}

Test(image, a_missing_file_is_named_by_its_path)
{
    struct err err;
    cr_assert_null(image_find(panel, &folder, "lab/show.seq", "b.png", &err));
    cr_expect_str_eq(err.text, "lab/b.png: there is no such file");
    cr_assert_null(image_find(panel, &folder, "lab/show.seq", "b.jpg", &err));
    cr_expect(strstr(err.text, "ends in .png"), "%s", err.text);
}
