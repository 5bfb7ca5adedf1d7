/* ESPHome's YAML configurations and Python models. */
#include "started.h"

#define AFTER " ! t:*: left out: after the list, ESPHome sends *"
#define BEFORE " ! t:*: left out: before the list, ESPHome sends *"
/* The list starts in line 4. */
#define YAML(platform, list)                                                                       \
    "display:\n- platform: " platform "\n  model: custom\n  init_sequence: " list "\n"
#define RGB(list) YAML("mipi_rgb", list)
#define MODELS(text) "from esphome.components.mipi import DriverChip, delay, TEON as TE\n" text

Test(esphome, lists_in_every_style)
{
    expect_import(RGB("[[0xB0, 17, '0x0a', 0b11], Delay 5 ms, 0x11]"),
                  "dcs B0 11 0A 03; wait 5ms; dcs 11" AFTER);
    expect_import(RGB("\n  - - 0xB0\n    - 1\n  - delay 120\n  - [0x29,\n     2,]"),
                  "dcs B0 01; wait 120ms; dcs 29 02" AFTER);
    expect_import("init_sequence:\n  - [0x11]\n",
                  "dcs 11 ! t:1: *unless the model is CUSTOM*" AFTER);
}

Test(esphome, a_copy_from_a_web_page)
{
    expect_import("```yaml\n" RGB("\n\u00a0\u00a0-\u00a0[0x11]") "```\n", "dcs 11" AFTER);
}

Test(esphome, what_is_no_byte_is_refused_at_its_line)
{
    expect_import(RGB("\n  - [0x11]\n  - [0xB0, 256]"), "t:6: 256 is not a byte");
    expect_import(RGB("[[0xB0, B1]]"), "t:4: the text 'B1' is not a byte");
    expect_import(RGB("[[0xB0 0x01]]"), "t:4: the text '0xB0 0x01' is not a byte");
    expect_import(RGB("[[0xB0, 010]]"), "t:4: *whether 010 is octal*");
    expect_import(RGB("[[]]"), "t:4: this packet has no command byte");
    expect_import(RGB("[delay soon]"), "t:4: the text 'delay soon' is not a list of bytes, *");
    expect_import(RGB("[{delay: 5ms}]"), "t:4: this is not a byte");
    expect_import(RGB("[[0xB0, !secret gain]]"), "t:4: the table depends on !secret, *");
    expect_import(RGB("!include table.yaml"), "t:4: the table depends on !include, *");
}

Test(esphome, each_platform_says_what_it_adds)
{
    expect_import(YAML("ili9xxx", "[[0x13]]"), "dcs 13" AFTER "3A if pixel_mode asks*");
    expect_import(YAML("qspi_dbi", "[[0x13]]"), "dcs 13" BEFORE "11 (sleep out)*" AFTER "and 29");
    expect_import(YAML("st7701s", "[[0x13]]"), "dcs 13" AFTER "FF 77 01 00 00 10, C7*");
    expect_import(YAML("mipi_spi", "[[0x13]]"), "dcs 13" BEFORE "01 (reset)*" AFTER "51 for*");
    expect_import(YAML("mipi_dsi", "[[0x13]]"), "dcs 13" BEFORE "01 (reset)*" AFTER "holds each*");
    expect_import(YAML("ili9xxx", "[[0, 1]]"), "dcs 00 01 ! t:4: *the end of the list" AFTER);
}

Test(esphome, a_table_that_is_built_in_is_named_as_missing)
{
    expect_import(YAML("st7701s", "[1, [0xCD, 0]]"), "dcs CD 00 ! t:4: left out: 1 stands*" AFTER);
    expect_import("- platform: mipi_rgb\n  model: FINCH\n  init_sequence: [[0x13]]",
                  "dcs 13 ! t:2: left out: unless the model is CUSTOM, its own table*" AFTER);
    expect_import("display:\n  platform: ili9xxx\n  model: FINCH", "t:2: *has no init_sequence*");
    expect_import("display:\n- id: !extend lcd\n  init_sequence: [[0x13]]",
                  "dcs 13 ! *the display that this may extend" AFTER);
}

Test(esphome, substitutions)
{
    const char *text = "substitutions: {low: 5, gain: '0x1${low}', rest: [0x29, $low]}\n" RGB(
        "[[0xB0, $gain], $rest]");
    expect_import(text, "dcs B0 15; dcs 29 05" AFTER);
    expect_defining("low=7", text, "dcs B0 17; dcs 29 07" AFTER);
    expect_import(RGB("[[0xB0, $gain]]"), "t:4: the table depends on gain, *--define gain=VALUE");
    expect_import(RGB("[[0xB0, '${gain + 1}']]"), "t:4: *an expression in a substitution*");
    expect_import("substitutions: {a: $b, b: $a}\n" RGB("[[$a]]"), "t:1: *nested too deeply*");
}

Test(esphome, each_display_is_a_table)
{
    const char *text = ".base: &base\n  platform: mipi_rgb\n  model: CUSTOM\n"
                       "  init_sequence: [[0x20]]\n"
                       "display:\n- {<<: *base, id: left}\n"
                       "- {id: right, init_sequence: [[0x21]], <<: [*base]}\n"
                       "packages:\n  more:\n    display: {<<: *base, id: third}\n";
    expect_import(text, "t: 3 tables fit; choose with --table from: left, right, third");
    expect_table("left", text, "dcs 20" AFTER);
    expect_table("right", text, "dcs 21" AFTER);
}

Test(esphome, broken_yaml_is_refused)
{
    expect_import(RGB("[[0x11]"), "t:5: this is not valid YAML: *");
    expect_import(RGB("[[0x11]]\n  init_sequence: []"), "t:5: the key 'init_sequence' is given*");
    expect_import(RGB("&a [*a]"), "t:4: no anchor &a is complete before this alias");
    expect_import(RGB("[[0x11]]\n---\na: 1"), "t:6: a second YAML document starts here");
}

Test(esphome, nesting_and_aliases_are_bounded)
{
    g_autofree char *brackets = g_strnfill(100000, '[');
    g_autofree char *deep = g_strdup_printf(RGB("%s"), brackets);
    expect_import(deep, "t:4: nested deeper than the limit of 64");
    g_autoptr(GString) bomb = g_string_new("a0: &a0 [1]\n");
    for (int i = 1; i < 50; i++)
        g_string_append_printf(bomb, "a%d: &a%d [*a%d, *a%d]\n", i, i, i - 1, i - 1);
    expect_import(g_string_append(bomb, RGB("*a49"))->str, "t: more than the limit of *");
}

Test(esphome, comments_stand_above_their_steps)
{
    struct err err = {0};
    json_auto_t *result = import_text(RGB("\n  # first\n  - [0x11]  # wake\n  - delay 5ms # rest"),
                                      (struct import_options){0}, &err);
    cr_assert(g_str_has_prefix(text_at(result, "steps"),
                               "# first\n# wake\ndcs 11\n# rest\nwait 5ms\n# warning"));
    cr_assert_str_eq(text_at(result, "family"), "esphome");
}

Test(esphome, a_heading_in_a_script_is_left_to_its_reader)
{
    expect_import("// init_sequence:\nWriteComm(0x11);\n", "dcs 11");
    expect_import("# init_sequence:\ncommand 0x11\n", "dcs 11");
}

Test(esphome, models_and_those_that_extend_them)
{
    const char *text =
        MODELS("class Chip(DriverChip):\n  def add_madctl(self): pass\n"
               "base = Chip('FINCH', initsequence=[(TE, 0), delay(5)], lane_bit_rate='1Gbps')\n"
               "base.extend('MORE', add_init_sequence=((0xCD, 8),))\n"
               "base.extend(name='OTHER', initsequence=(0x13,))\nDriverChip('CUSTOM')\n");
    expect_import(text, "t: 3 tables fit; choose with --table from: FINCH, MORE, OTHER");
    expect_table("finch", text, "dcs 35 00; wait 5ms" BEFORE AFTER "holds each 11*");
    expect_table("more", text, "dcs 35 00; wait 5ms; dcs CD 08" BEFORE AFTER);
    expect_table("other", text, "dcs 13" BEFORE AFTER);
}

Test(esphome, a_model_from_another_file)
{
    const char *text = "from .finch import finch\n"
                       "finch.extend(\"MORE\", add_init_sequence=((0xCD, 8),))\n"
                       "finch.extend(\"OWN\", initsequence=((0xCD, 9),))\n";
    expect_table("more", text, "t:2: MORE has the init sequence of the model that it extends, *");
    expect_table("own", text, "dcs CD 09" AFTER "what its platform adds*");
}

Test(esphome, only_its_own_modules_give_the_names_of_commands)
{
    expect_import(MODELS("from mine import PWCTR1\nDriverChip('A', initsequence=[(PWCTR1, 1)])"),
                  "t:2: the table depends on PWCTR1, *--define PWCTR1=VALUE");
}

Test(esphome, figures)
{
    json_auto_t *dsi = started(
        YAML("mipi_dsi", "[[0x11]]") "  dimensions: 400x960\n  lanes: 1\n  lane_bit_rate: 0.6Gbps\n"
                                     "  pclk_frequency: 24MHz\n  color_depth: 16\n",
        NULL);
    expect_panel(
        dsi, "*'24MHz','bits':16*'active':400*'active':960*'dsi','lanes':1,'rate':'600Mbit/s'*");
    json_auto_t *spi = started(
        YAML("mipi_spi", "[[0x11]]") "  dc_pin: 4\n  data_rate: 8MHz\n  transform: {swap_xy: yes}\n"
                                     "  dimensions: {width: 300, height: 170, offset_width: 9}\n",
        NULL);
    expect_panel(spi, "*'spi-4wire','clock':'8MHz','size':[170,300]*'offset':'FILL-IN'*");
}
