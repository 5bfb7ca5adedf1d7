/* What each target says of the examples' keys and steps. */
#include "base/paths.h"
#include "export/export.h"
#include "unit/import/started.h"

/* An example, with `old` replaced in one of its files. */
struct variant {
    const char *example, *file, *old, *new;
};

static json_t *export_variant(struct variant variant, const char *target, struct err *err)
{
    g_autofree char *relative = g_build_filename("examples", variant.example, NULL);
    g_autofree char *path = paths_find(relative);
    struct folder folder;
    cr_assert(path && catalog_read_folder(path, &folder, err), "%s: %s", relative, err->text);
    if (variant.file) {
        g_autofree char *file = g_build_filename(path, variant.file, NULL), *contents = NULL;
        cr_assert(g_file_get_contents(file, &contents, NULL, NULL));
        g_autoptr(GString) text = g_string_new(contents);
        cr_assert_eq(g_string_replace(text, variant.old, variant.new, 1), 1, "%s", variant.old);
        g_ptr_array_insert(folder.own, 0, source_new(variant.file, text->str));
    }
    json_t *result = export_panel(&folder, NULL, target, err);
    folder_clear(&folder);
    return result;
}

/* `pattern` is a glob on the text, then the warnings; or on "refused: " and the error. */
static void expect(struct variant variant, const char *target, const char *pattern)
{
    struct err err = {0};
    json_auto_t *result = export_variant(variant, target, &err);
    g_autoptr(GString) all = g_string_new(result ? text_at(result, "text") : "refused: ");
    const json_t *warnings = json_object_get(result, "warnings");
    g_string_append(all, result ? "" : err.text);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        g_string_append_printf(all, "warning: %s\n",
                               json_string_value(json_array_get(warnings, i)));
    cr_expect(g_pattern_match_simple(pattern, all->str), "no %s in\n%s", pattern, all->str);
}

#define AS_IT_IS(example) ((struct variant){example})
#define CHANGED(...) ((struct variant){__VA_ARGS__})

Test(examples, sixteen_bits)
{
    struct variant dsi = {"ili9881c", "panel.json", "\"bits\": 24", "\"bits\": 16"};
    expect(AS_IT_IS("st7701s"), "linux", "*MEDIA_BUS_FMT_RGB565_1X16;*");
    expect(AS_IT_IS("st7701s"), "rockchip", "*bus-format = <0x1017>;*");
    expect(dsi, "linux", "*MIPI_DSI_FMT_RGB565;*");
    expect(dsi, "rockchip", "*dsi,format = <3>;*");
    expect(dsi, "qualcomm", "*qcom,mdss-dsi-bpp = <16>;*");
}

Test(examples, the_edge_is_the_one_that_the_panel_samples_on)
{
    expect(AS_IT_IS("at070tn92"), "linux", "*DRM_BUS_FLAG_PIXDATA_SAMPLE_NEGEDGE*");
    expect(AS_IT_IS("at070tn92"), "rockchip", "*pixelclk-active = <1>;*");
    expect(AS_IT_IS("st7701s"), "linux", "*DRM_BUS_FLAG_PIXDATA_SAMPLE_POSEDGE*");
    expect(AS_IT_IS("st7701s"), "rockchip", "*pixelclk-active = <0>;*");
}

Test(examples, the_mapping_and_two_links)
{
    expect(AS_IT_IS("g133han01"), "linux", "*1X7X4_JEIDA;*warning: the panel takes two LVDS*");
    expect(AS_IT_IS("g133han01"), "rockchip", "*<0x1012>*port@0 {*-odd-pixels;*port@1 {*-even-*");
    expect(CHANGED("g133han01", "panel.json", "\"jeida\"", "\"vesa\""), "linux", "*1X7X4_SPWG;*");
    expect(CHANGED("g133han01", "panel.json", "\"bits\": 24", "\"bits\": 18"), "linux",
           "*RGB666_1X7X3_SPWG;*");
    expect(CHANGED("g133han01", "panel.json", "\"mapping\": \"jeida\",", ""), "rockchip",
           "*<0x1011>*warning: panel.json names no LVDS mapping*");
}

Test(examples, command_mode)
{
    expect(AS_IT_IS("ams559nk06"), "linux",
           "*.clock = 140000,*.hdisplay = 1080,*.vdisplay = 2220,*"
           "mode_flags = MIPI_DSI_MODE_LPM | MIPI_DSI_CLOCK_NON_CONTINUOUS;*warning:*is made up*");
    expect(AS_IT_IS("ams559nk06"), "rockchip", "*dsi,flags = <0xc00>;*");
    expect(AS_IT_IS("ams559nk06"), "qualcomm", "*\"dsi_cmd_mode\"*panel-height = <2220>*");
    expect(CHANGED("ams559nk06", "init.seq", "dcs 35 00", "dcs 3A 55"), "linux",
           "*.clock = 210000,*MIPI_DSI_FMT_RGB565;*");
}

Test(examples, spi_beside_video)
{
    struct variant four_wires = {"st7701s", "panel.json", "spi-3wire", "spi-4wire"};
    expect(AS_IT_IS("st7701s"), "linux",
           "*mipi_dbi_command(&ctx->dbi, 0x3a, 0x60);*mipi_dbi_spi_init(spi, &ctx->dbi, NULL);*");
    expect(AS_IT_IS("st7701s"), "rockchip",
           "*\t00 00 01 3A\n\t\t\t01 00 01 60\n\t\t\t00 96 01 11\n*");
    expect(four_wires, "linux", "*mipi_dbi_spi_init(spi, &ctx->dbi, ctx->dc);*");
    expect(four_wires, "rockchip", "refused: *no D/C line*");
}

Test(examples, a_frame_memory_on_spi)
{
    expect(AS_IT_IS("ili9341"), "linux", "refused: *export it to mipi-dbi");
    expect(AS_IT_IS("ili9341"), "mipi-dbi",
           "*dc-gpios*<10000000>*hactive = <240>*vactive = <320>*warning: *'dcs 10' is left out*");
    expect(CHANGED("ili9341", "init.seq", "3A 55", "3A 66"), "mipi-dbi", "*\"b6x2g6x2r6x2\";*");
    expect(CHANGED("ili9341", "init.seq", "3A 55", "3B 55"), "mipi-dbi",
           "*warning: the driver sends 16 bits*");
    expect(CHANGED("ili9341", "init.seq", "36 48", "00 48"), "mipi-dbi", "refused: *for a delay");

    struct err err = {0};
    json_auto_t *result = export_variant(CHANGED("ili9341", "init.seq", "wait 150ms", "wait 300ms"),
                                         "mipi-dbi", &err);
    json_auto_t *back = import_text(text_at(result, "text"), (struct import_options){0}, &err);
    cr_assert(back, "%s", err.text);
    g_autofree char *steps = steps_in(text_at(back, "steps"));
    cr_expect_str_eq(steps,
                     "dcs 3A 55; dcs 36 48; dcs 11; wait 255ms; wait 45ms; dcs 29; wait 20ms");
}

Test(examples, a_driver_makes_i2c_writes_and_pulses)
{
    expect(AS_IT_IS("ili9881c"), "linux",
           "*\tret = panel_i2c(ctx->i2c, 0x3e, 0x00, 0x0f);\n\tif (ret)\n\t\treturn ret;*");
    expect(CHANGED("g133han01", "display-on.seq", "1kHz 100%", "20kHz 12.5%"), "linux",
           "*panel_enable(*panel_pwm(ctx->pwm_led_pwm, 50000, 6250);*"
           "panel_disable(*panel_pwm(ctx->pwm_led_pwm, 50000, 0);*"
           "panel_power_off(*panel_pwm(ctx->pwm_led_pwm, 50000, 0);*panel_prepare(*");
    expect(CHANGED("g133han01", "display-on.seq", "1kHz", "9GHz"), "linux", "refused: *to 1 GHz");
}

Test(examples, what_is_not_carried_is_named)
{
    struct variant dimmed = {"ili9881c", "display-on.seq", "on LED", "on LED\ncurrent LED 5mA"};
    for (const char *const *to = (const char *[]){"linux", "rockchip", "qualcomm", NULL}; *to; to++)
        expect(dimmed, *to, "*warning: display-on.seq:?: 'current LED 5mA' is left out*");
    expect(dimmed, "rockchip", "*warning: power-on.seq:*: 'i2c 3E 01 0F' is left out*");
    expect(dimmed, "qualcomm", "*warning: power-on.seq:*: 'i2c 3E 01 0F' is left out*");
    expect(AS_IT_IS("g133han01"), "rockchip", "*warning: *'pwm LED_PWM *Hz 100%' is left out*");
}

Test(examples, a_name_that_is_no_identifier_is_mapped_and_explained)
{
    expect(AS_IT_IS("at070tn92"), "linux", "*l_r-gpios*for*L/R*devm_gpiod_get(dev, \"l_r\"*");
}
