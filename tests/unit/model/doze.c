/* The way into sleep and out, from a panel's own startup and shutdown. */
#include "spelling.h"

#include <string.h>

static struct shipped it;

static void clear(void)
{
    shipped_clear(&it);
}

TestSuite(doze, .fini = clear);

static void put_file(const char *name, const char *text)
{
    for (guint i = 0; i < it.folder.own->len; i++)
        if (g_str_has_suffix(((struct source *)it.folder.own->pdata[i])->name, name))
            g_ptr_array_remove_index(it.folder.own, i);
    g_ptr_array_add(it.folder.own, source_new(name, text));
}

static void load(const char *init, const char *display_on, const char *display_off)
{
    shipped_load(&it, "examples/ili9881c", "reference");
    put_file("init.seq", init);
    put_file("display-on.seq", display_on);
    put_file("display-off.seq", display_off);
}

static void assert_ways(const char *in, const char *out)
{
    assert_spelled(&it.context, "run fall-asleep", in);
    assert_spelled(&it.context, "run wake-up", out);
}

Test(doze, it_follows_the_panels_order_and_takes_no_register_for_a_command)
{
    load("dcs 11\nwait 150ms\ndcs FF 98 81 03\ndcs 11 00\ndcs FF 98 81 00\ndcs 29",
         "video on\non LED", "off LED\ndcs 28\ndcs 10\nwait 50ms");
    assert_ways("off LED; dcs 28; dcs 10; wait 50ms; wait 70ms; video off; measure sleep",
                "dcs 11; wait 150ms; dcs FF 98 81 03; dcs 11 00; dcs FF 98 81 00; dcs 29; "
                "video on; on LED");
}

Test(doze, a_shutdown_with_no_sleep_in_gets_the_standard_commands)
{
    load("dcs B0 01\nvideo on\nwait 5ms\ndcs 11\ndcs 29", "on LED", "video off\noff LED");
    assert_ways("off LED; dcs 28; wait 20ms; dcs 10; wait 120ms; video off; measure sleep",
                "video on; wait 5ms; dcs 11; dcs 29; on LED; wait 120ms");
}

Test(doze, a_backlight_that_the_shutdown_turns_off_late_still_goes_off)
{
    load("dcs 11\nwait 120ms\ndcs 29", "video on\non LED", "dcs 10\nwait 120ms\noff LED");
    assert_ways("dcs 10; wait 120ms; off LED; video off; measure sleep",
                "dcs 11; wait 120ms; dcs 29; video on; on LED");
}

Test(doze, registers_that_the_way_in_changes_come_back_with_the_table)
{
    load("dcs 01\nwait 120ms\nrepeat 2\ndcs 51 FF\nend\ndcs 11\nwait 120ms\ndcs 29", "video on",
         "dcs 51 00\ndcs 10\nwait 120ms");
    assert_ways("dcs 51 00; dcs 10; wait 120ms; video off; measure sleep",
                "dcs 51 FF; dcs 51 FF; dcs 11; wait 120ms; dcs 29; video on");
}

Test(doze, with_no_sleep_state_the_panel_is_asked)
{
    load("dcs 11\nwait 120ms\ndcs 29", "video on", "dcs 10\nwait 120ms");
    it.panel->state_count = 1;
    assert_spelled(&it.context, "run fall-asleep",
                   "dcs 10; wait 120ms; video off; read dcs 0A expect 00 mask 10");
}

Test(doze, a_file_of_the_panels_takes_its_place)
{
    load("dcs 11", "video on", "dcs 10");
    put_file("wake-up.seq", "dcs 38");
    assert_spelled(&it.context, "run wake-up", "dcs 38");
}

Test(doze, a_panel_with_no_command_link_has_none)
{
    shipped_load(&it, "mi1500ht", "reference");
    assert_spelled(&it.context, "run fall-asleep",
                   "t.seq:1: mi1500ht has no DSI or SPI link, and so no DCS sleep");
}
