#include "phrase.h"
#include "terminal.h"
#include "vocabulary.h"

#include <criterion/criterion.h>
#include <string.h>

Test(client, steps_may_be_typed_without_quotes)
{
    /* A bar separates the arguments. */
    const char *cases[][2] = {
        {"ask|defects|read|light|expect|light", "ask defects\nread light\nexpect light"},
        {"on A|wait 1ms", "on A\nwait 1ms"},
        {"on|A|B|wait|500 us|video|on|off|A", "on A B\nwait 500 us\nvideo on\noff A"},
        {"read|dcs|0A|expect|9C|expect|ID|low", "read dcs 0A expect 9C\nexpect ID low"},
        {"repeat|2|dcs|11|end|volt|N|-5V", "repeat 2\ndcs 11\nend\nvolt N -5V"},
        {"ask|Is it on?|pattern red", "ask \"Is it on?\"\npattern red"},
        {"dcs 11|29", "dcs 11\n29"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(GStrv) arguments = g_strsplit(cases[i][0], "|", -1);
        g_autofree char *steps = vocabulary_join_steps((const char *const *)arguments);
        cr_assert_str_eq(steps, cases[i][1]);
    }
}

Test(client, completion_knows_the_panel)
{
    json_auto_t *panel = json_pack("{s:[sss], s:[s], s:[s]}", "rails", "VSP", "VSN", "IOVCC",
                                   "lines", "RESET", "sequences", "sleep-cycle");
    const char *cases[][2] = {
        {"re", "read repeat"}, {"ON IOVCC v", "VSP VSN"},
        {"  set  ", "RESET"},  {"set RESET ", "high low"},
        {"dcs ", ""},          {"run s", "startup shutdown sleep-cycle"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(GStrv) matches = vocabulary_complete(panel, cases[i][0]);
        g_autofree char *list = g_strjoinv(" ", matches);
        cr_assert_str_eq(list, cases[i][1]);
    }
}

Test(client, any_bytes_come_out_harmless_and_within_their_width)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const char *pieces[] = {"a",  "\033",         "\xC2\x9B", "\x9B",
                            "\r", "\xE5\xB1\x8F", "\xC2\xB5", "\x7F"};
    for (int round = 0; round < 2000; round++) {
        g_autoptr(GString) raw = g_string_new(NULL);
        for (int n = g_rand_int_range(random, 0, 12); n > 0; n--)
            g_string_append(raw, pieces[g_rand_int_range(random, 0, G_N_ELEMENTS(pieces))]);
        g_autofree char *text = text_clean(raw->str, "");
        int columns = g_rand_int_range(random, 0, 12);
        text_fit(text, columns);
        cr_assert(g_utf8_validate(text, -1, NULL));
        cr_assert_leq(text_width(text), columns);
        for (const char *p = text; *p; p = g_utf8_next_char(p))
            cr_assert_not(g_unichar_iscntrl(g_utf8_get_char(p)));
    }
}
