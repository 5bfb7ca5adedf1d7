/* The shipped panels and fixtures, loaded for a test. */
#pragma once

#include "base/paths.h"
#include "catalog/catalog.h"
#include "model/panel_reader.h"

#include <criterion/criterion.h>

/* Calls a fallible function, and stops the test with its message if it fails. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        struct err err = {0};                                                                      \
        cr_assert(call, "%s", err.text);                                                           \
    } while (0)

struct shipped {
    struct folder folder;
    struct panel *panel;
    struct fixture *fixture;
    struct adapter adapter; /* of slot 1 */
    struct plan_context context;
};

/* For a test that names no fixture. The reference has no serializer with two links. */
static inline const char *usual_fixture(const char *panel)
{
    return panel && strstr(panel, "g133han01") ? "examples/six-panels.json" : "reference";
}

/*
 * A panel that is given by its path in the source tree is wired as the virtual bench would, where
 * the fixture has no adapter for it. With NULL, that is the usual fixture.
 */
static inline void shipped_load(struct shipped *shipped, const char *panel, const char *fixture)
{
    bool in_tree = !catalog_is_name(panel);
    g_autofree char *path = g_build_filename(paths_roots()[0], panel, NULL);
    assert_ok(in_tree ? catalog_read_folder(path, &shipped->folder, &err)
                      : catalog_installed_folder(panel, &shipped->folder, &err));
    assert_ok(shipped->panel = panel_parse(folder_panel(&shipped->folder), NULL, &err));
    g_autofree char *usual = g_build_filename(paths_roots()[0], usual_fixture(panel), NULL);
    if (!fixture)
        fixture = catalog_is_name(usual_fixture(panel)) ? usual_fixture(panel) : usual;
    assert_ok(shipped->fixture = catalog_fixture(fixture, &err));
    assert_ok(fixture_wire(shipped->fixture, &shipped->fixture->slots[0], shipped->panel, in_tree,
                           &shipped->adapter, &err));
    shipped->context = (struct plan_context){shipped->panel, &shipped->folder, NULL};
}

/* For a test that times the pins itself: gates as quick as the panel allows. */
static inline void shipped_quicken_gates(struct shipped *shipped)
{
    const struct panel *panel = shipped->panel;
    rail_set ramped = 0;
    for (int i = 0; i < panel->limit_count; i++)
        if (panel->limits[i].quantity == QUANTITY_RISE_TIME)
            ramped |= panel->limits[i].rails;
    for (int rail = 0; rail < panel->rail_count; rail++) {
        struct rail_wiring *wiring = &shipped->adapter.rails[rail];
        wiring->rise = rail_set_has(ramped, rail) ? wiring->rise : 100 * MICROSECOND;
        wiring->fall = MILLISECOND;
    }
}

static inline void shipped_clear(struct shipped *shipped)
{
    fixture_free(shipped->fixture);
    panel_free(shipped->panel);
    folder_clear(&shipped->folder);
}
