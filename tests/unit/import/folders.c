/* The panel folder that an import starts. */
#include "model/panel_reader.h"
#include "started.h"

Test(starter, leaves_blank_what_the_source_does_not_give)
{
    json_auto_t *result =
        started("HBP:34,HFP:52\n#define VBP 9\nJDEVB_RSOX(600); JDEVB_DOTCLK(41.5);\n"
                "VFP=1\nVFP=2\nregw(0x11);",
                NULL);
    expect_panel(result, "*'VDD':{'min':'FILL-IN'*'clock':'41.5MHz','bits':'FILL-IN',"
                         "'horizontal':{'active':600,'sync':'FILL-IN','back':34,'front':52},"
                         "'vertical':{*'back':9,'front':'FILL-IN'}*");
    expect_file(result, "init.seq", "dcs 11");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; wait FILL-IN; set RESET high; wait FILL-IN");
    expect_file(result, "display-off.seq", "dcs 28; wait FILL-IN; dcs 10; wait FILL-IN");

    OWNED(source) file = source_new("panel.json", file_in(result, "panel.json"));
    struct err err;
    cr_assert_null(panel_parse(file, NULL, &err));
    cr_expect(g_str_has_prefix(err.text, "panel.json: rails.VDD."), "%s", err.text);
}

Test(starter, knows_the_pages_of_an_ili9881c)
{
    json_auto_t *result = started("regw(0xFF, 0x98, 0x81, 0x03);\nregw(0x11, 0x00);", NULL);
    expect_panel(result, "*'pages':{'select':'FF 98 81','standard':'00'}*");
}

Test(starter, knows_linuxs_flag_for_no_eot_under_both_its_names)
{
    const char *const flags[] = {"MIPI_DSI_MODE_NO_EOT_PACKET", "MIPI_DSI_MODE_EOT_PACKET"};
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        g_autofree char *text =
            g_strdup_printf("mode_flags = MIPI_DSI_MODE_VIDEO | %s;\nregw(0x11);", flags[i]);
        json_auto_t *result = started(text, NULL);
        expect_panel(result, "*'mode':'sync-event','eot':false,*");
    }
}

Test(starter, a_drivers_last_reset_level_is_the_released_one)
{
    json_auto_t *result =
        started("void x_reset(void) { gpiod_set_value(ctx->reset_gpio, 1); msleep(3);\n"
                "gpiod_set_value(ctx->reset_gpio, 0); msleep(25); }\n"
                "int x_on(void) { return mipi_dsi_dcs_nop(dsi); }",
                NULL);
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 3ms; set RESET high; wait 25ms");
}

Test(starter, takes_only_what_belongs_to_the_chosen_timing)
{
    json_auto_t *result = started(
        "other { qcom,mdss-dsi-panel-height = <99>; };\n"
        "p { qcom,mdss-dsi-lane-0-state; qcom,mdss-dsi-reset-sequence = <1 6>, <0 3>, <1 25>;\n"
        "list { timing@0 { qcom,mdss-dsi-panel-width = <720>; qcom,mdss-dsi-h-back-porch = <7>;\n"
        "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11];\n"
        "qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 28]; };\n"
        "timing@1 { qcom,mdss-dsi-panel-width = <1080>;\n"
        "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 29];\n"
        "qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 10]; }; }; };",
        "timing@1");
    expect_panel(result, "*'horizontal':{'active':1080,'sync':'FILL-IN','back':'FILL-IN'*"
                         "'vertical':{'active':'FILL-IN'*'lanes':1,*");
    expect_file(result, "display-off.seq", "dcs 10");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET high; wait 6ms; "
                "set RESET low; wait 3ms; set RESET high; wait 25ms");
}
