#include "spelling.h"

#include <string.h>

static struct shipped lg;

static void load(void)
{
    shipped_load(&lg, "lh500wf1-sd02", "reference");
}

static void clear(void)
{
    shipped_clear(&lg);
}

TestSuite(plan, .init = load, .fini = clear);

static char *parsed(const char *text)
{
    return spelled(&lg.context, text);
}

static void assert_parsed(const char *text, const char *expected)
{
    assert_spelled(&lg.context, text, expected);
}

static void add_sequence(const char *name, const char *text)
{
    g_ptr_array_add(lg.folder.own, source_new(name, text));
}

Test(plan, steps_are_accepted_as_people_type_them)
{
    assert_parsed("DCS 0x51, 0XfF,7h 0B0h", "dcs 51 FF 07 B0");
    assert_parsed("generic B0，04 // unlock", "generic B0 04");
    assert_parsed("\t Wait 500 µs  # settle\n\n", "wait 500us");
    assert_parsed("wait 1.5 H", "wait 90min");
    assert_parsed("wait 6 frames", "wait 6frames");
    assert_parsed("ON vsp, Vsn", "on VSP VSN");
    assert_parsed("volt vsn −4.9 v", "volt VSN -4.9V");
    assert_parsed("volt IOVCC min", "volt IOVCC 1.65V");
    assert_parsed("Set reset HIGH", "set RESET high");
    assert_parsed("read DCS 0ah expect 9c mask fc", "read dcs 0A expect 9C mask FC");
    assert_parsed("chamber 60 ℃ 90 %RH", "chamber 60C 90%");
    assert_parsed("ask “Is #3 lit?”", "ask \"Is #3 lit?\"");
    assert_parsed("pattern ColourBar", "pattern colorbar");
}

Test(plan, a_fault_names_its_line_and_cause)
{
    assert_parsed("\nwiat 1ms", "t.seq:2: unknown step 'wiat'; did you mean 'wait'?");
    assert_parsed("on IOVC", "t.seq:1: unknown rail 'IOVC'; did you mean 'IOVCC'?");
    assert_parsed("wait 100", "t.seq:1: '100' has no unit; write a time such as 100ms");
    assert_parsed("dcs 151", "t.seq:1: '151' is not a byte in hex, such as 51, 0x51 or 51h");
    assert_parsed("set ID high", "t.seq:1: ID is driven by the panel; use 'expect'");
    assert_parsed("run inti",
                  "t.seq:1: lh500wf1-sd02 has no sequence 'inti'; did you mean 'init'?");
    assert_parsed("repeat 2\nwait 1s", "t.seq:1: 'repeat' has no 'end'");
    assert_parsed("end", "t.seq:1: 'end' has no 'repeat' in this file, and no 'sweep'");
    assert_parsed("wait $x", "t.seq:1: no parameter 'x' is declared");
    assert_parsed("read dcs 0A expect 9C mask 00",
                  "t.seq:1: a mask of zeros would accept any reply");
}

Test(plan, a_sequence_that_runs_itself_is_refused_where_the_circle_closes)
{
    add_sequence("a.seq", "run b");
    add_sequence("b.seq", "wait 1ms\nrun a");
    assert_parsed("run a", "b.seq:2: 'a' runs itself");
}

Test(plan, runs_that_multiply_are_refused_at_the_limit)
{
    for (int i = 0; i < 12; i++) {
        g_autofree char *name = g_strdup_printf("s%d.seq", i);
        g_autoptr(GString) text = g_string_new(NULL);
        for (int n = 0; n < 10 && i < 11; n++)
            g_string_append_printf(text, "run s%d\n", i + 1);
        add_sequence(name, text->str);
    }
    g_autofree char *got = parsed("run s0");
    cr_assert(strstr(got, "more than the limit of 400000 lines"), "%s", got);
}

Test(plan, a_setting_wins_over_the_caller_and_the_caller_over_the_default)
{
    add_sequence("inner.seq", "param t 1ms\nwait $t");
    add_sequence("other.seq", "param t 4ms\nwait $t");
    assert_parsed("run inner\nrun other", "wait 1ms; wait 4ms");
    assert_parsed("param t 2ms\nrun inner", "wait 2ms");
    assert_parsed("param off_time 10s\nwait $off_time", "wait 10s");
    json_auto_t *settings = json_pack("{ss}", "t", "3 ms");
    lg.context.settings = settings;
    assert_parsed("param t 2ms\nrun inner", "wait 3ms");
}

Test(plan, a_setting_cannot_smuggle_in_a_step)
{
    json_auto_t *settings = json_pack("{ss}", "t", "1ms\non VSP");
    lg.context.settings = settings;
    g_autofree char *got = parsed("param t 2ms\nwait $t");
    cr_assert(g_str_has_prefix(got, "t.seq:2: "), "%s", got);
}
