#include "model/image.h"

#include <png.h>
#include <string.h>

enum { SIGNATURE_BYTES = 8 };

struct decoder {
    const uint8_t *next;
    size_t left;
    int width, height; /* that it must have */
    uint8_t *rgba;     /* has room for that */
    struct err *err;
};

static void give_up(png_struct *png, const char *cause)
{
    const struct decoder *decoder = png_get_error_ptr(png);
    err_set(decoder->err, ERR_INPUT, "a damaged PNG: %s", cause);
    png_longjmp(png, 1);
}

static void pass_over(G_GNUC_UNUSED png_struct *png, G_GNUC_UNUSED const char *warning)
{
}

static void take_bytes(png_struct *png, png_byte *bytes, size_t count)
{
    struct decoder *decoder = png_get_io_ptr(png);
    if (count > decoder->left)
        png_error(png, "it is cut short");
    memcpy(bytes, decoder->next, count);
    decoder->next += count;
    decoder->left -= count;
}

static bool read_pixels(png_struct *png, png_info *info, struct decoder *decoder)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_read_fn(png, decoder, take_bytes);
    /* Text and colour profiles are not needed, and may be compressed to any size. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    png_uint_32 width = png_get_image_width(png, info);
    png_uint_32 height = png_get_image_height(png, info);
    if (width != (png_uint_32)decoder->width || height != (png_uint_32)decoder->height)
        return fail(decoder->err, ERR_INPUT,
                    "it is %u by %u pixels, and the panel %d by %d; the bench never scales one",
                    width, height, decoder->width, decoder->height);
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFF, PNG_FILLER_AFTER);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < height; y++)
            png_read_row(png, decoder->rgba + y * width * 4, NULL);
    png_read_end(png, NULL);
    return true;
}

/* One block holds the struct, its pixels and its name. */
static struct image *decode(const struct source *file, int width, int height, struct err *err)
{
    gsize size = 0;
    g_autofree guchar *bytes = g_base64_decode(file->text, &size);
    if (size < SIGNATURE_BYTES || png_sig_cmp(bytes, 0, SIGNATURE_BYTES) != 0) {
        err_set(err, ERR_INPUT, "not a PNG, whatever its name says");
        return NULL;
    }
    size_t pixels = (size_t)width * height;
    g_autofree uint8_t *rgba = g_malloc0(pixels * 4);
    struct decoder decoder = {bytes, size, width, height, rgba, err};
    err_set(err, ERR_BENCH, "libpng cannot start");
    png_struct *png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &decoder, give_up, pass_over);
    png_info *info = png_create_info_struct(png);
    bool ok = info && read_pixels(png, info, &decoder);
    png_destroy_read_struct(&png, &info, NULL);
    if (!ok)
        return NULL;

    size_t name_size = strlen(file->name) + 1;
    struct image *image = g_malloc(sizeof *image + pixels * 3 + name_size);
    uint8_t *rgb = (uint8_t *)(image + 1);
    for (size_t i = 0; i < pixels * 3; i++)
        rgb[i] = (rgba[i / 3 * 4 + i % 3] * rgba[i / 3 * 4 + 3] + 127) / 255;
    *image = (struct image){memcpy(rgb + pixels * 3, file->name, name_size), width, height, rgb};
    return image;
}

char *image_path(const char *beside, const char *written)
{
    const char *slash = beside && *written != '/' ? strrchr(beside, '/') : NULL;
    return g_strdup_printf("%.*s%s", slash ? (int)(slash + 1 - beside) : 0, slash ? beside : "",
                           written);
}

static const struct image *keep(const struct panel *panel, const struct source *file,
                                struct err *err)
{
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, file->text, -1);
    g_autofree char *key = g_strconcat(digest, file->name, NULL);
    struct image *image = g_hash_table_lookup(panel->images, key);
    if (image)
        return image;
    size_t size = (size_t)panel_width(panel) * panel_height(panel) * 3;
    if ((g_hash_table_size(panel->images) + 1) * size > IMAGES_MAX_BYTES) {
        err_set(err, ERR_INPUT, "more than the limit of %d MiB of pictures in one run",
                IMAGES_MAX_BYTES >> 20);
        return NULL;
    }
    image = decode(file, panel_width(panel), panel_height(panel), err);
    if (image)
        g_hash_table_insert(panel->images, g_steal_pointer(&key), image);
    return image;
}

const struct image *image_find(const struct panel *panel, const struct folder *folder,
                               const char *beside, const char *written, struct err *err)
{
    g_autofree char *path = image_path(beside, written);
    const struct source *file = folder_image(folder, path);
    file = file ? file : folder_image(folder, written);
    if (!panel_has_picture(panel))
        err_set(err, ERR_INPUT, "%s has no video and no frame memory", panel->name);
    else if (!is_image_name(written))
        err_set(err, ERR_INPUT, "a picture is a file whose name ends in .png");
    else if (!file)
        err_set(err, ERR_INPUT, "there is no such file");
    else {
        const struct image *image = keep(panel, file, err);
        if (image)
            return image;
    }
    err_wrap(err, "%.200s", file ? file->name : path);
    return NULL;
}
