#include "slots.h"

#include "base/member.h"
#include "defects.h"
#include "phrase.h"
#include "result/result.h"
#include "table.h"

#include <limits.h>

enum { BAR_COLUMNS = 10 };

static void print_climate(const char *before, const json_t *chamber, const char *temperature,
                          const char *humidity)
{
    if (!isnan(member_number(chamber, temperature)))
        print(stdout, STYLE_PLAIN, "%s %.1f C", before, member_number(chamber, temperature));
    if (!isnan(member_number(chamber, humidity)))
        print(stdout, STYLE_PLAIN, " %.0f %%", member_number(chamber, humidity));
}

static void print_heading(const json_t *status)
{
    const json_t *chamber = json_object_get(status, "chamber");
    print(stdout, STYLE_BOLD, "Fixture %s", member_text(status, "fixture"));
    print(stdout, STYLE_WARNING, "%s", member_flag(status, "virtual") ? " (virtual)" : "");
    print_climate("; chamber at", chamber, "temperature", "humidity");
    print_climate(", set to", chamber, "target_temperature", "target_humidity");
    fputs("\n\n", stdout);
}

/* A station may have emulated instruments without being virtual itself. */
static void add_verdict(struct table *table, const json_t *slot, bool known_virtual)
{
    OWNED(result) result = result_from_json((json_t *)slot);
    g_autofree char *remark = result_remark(result);
    const char *verdict = member_text(slot, "verdict");
    table_add(table, style_of(verdict), "%s%s%s%s", verdict,
              result->is_virtual && !known_virtual ? " (virtual)" : "", *remark ? ", " : "",
              remark);
}

/* What matters most about the slot just now. */
static void add_latest(struct table *table, const json_t *slot, bool known_virtual)
{
    g_autofree char *readings = phrase_readings(slot);
    g_autofree char *rails = phrase_list(json_object_get(slot, "rails"), " ");
    struct phrase place = phrase_loop(slot);
    bool has_ended = !member_is(slot, "verdict", "") && member_is(slot, "left", "");
    if (has_ended || member_is(slot, "state", "idle"))
        add_verdict(table, slot, known_virtual);
    else if (!member_is(slot, "left", ""))
        table_add(table, STYLE_WARNING, "left to the operator: %s", member_text(slot, "left"));
    else if (defects_are_asked(slot))
        table_add(table, STYLE_WARNING, "%s (%zu entered)", member_text(slot, "question"),
                  member_count(json_object_get(slot, "defects"), "entries"));
    else if (!member_is(slot, "question", ""))
        table_add(table, STYLE_WARNING, "%s", member_text(slot, "question"));
    else if (*place.text || (*readings && *rails))
        table_add(table, STYLE_PLAIN, "%s%s%s", place.text, *place.text && *readings ? "  " : "",
                  readings);
    else if (member_is(slot, "state", "manual"))
        table_add(table, STYLE_PLAIN, "%s%s", *rails ? "on: " : "all rails off", rails);
    else
        table_add_text(table, member_text(slot, "step"));
}

/* The narrower the terminal, the more gives way to the currents. */
static void add_slot(struct table *table, const json_t *slot, int columns, bool known_virtual)
{
    bool narrow = columns < 130;
    bool going = !member_is(slot, "state", "idle") && !member_is(slot, "state", "manual");
    enum style past = member_is(slot, "state", "idle") ? STYLE_DIM : STYLE_PLAIN;
    table_add(table, STYLE_PLAIN, "%lld", member_int(slot, "slot"));
    table_add_word(table, member_text(slot, "state"));
    table_add(table, past, "%.0lld", columns < 95 ? 0 : member_int(slot, "run"));
    table_add(table, past, "%s", narrow ? "" : member_text(slot, "panel"));
    table_add(table, past, "%s", columns < 110 ? "" : member_text(slot, "sequence"));
    table_add(table, past, "%s", member_text(slot, "serial"));
    double progress = going ? member_number(slot, "progress") : NAN;
    table_add_text(table, phrase_progress(progress, narrow ? BAR_COLUMNS / 2 : BAR_COLUMNS).text);
    table_add_text(table,
                   units_format_duration(going ? member_number(slot, "remaining") : NAN).text);
    add_latest(table, slot, known_virtual);
}

int slots_print(const json_t *status, bool clipped)
{
    OWNED(table) table = table_new(">SLOT|STATE|>RUN|PANEL|SEQUENCE|SERIAL|PROGRESS|>LEFT|LATEST");
    foreach_item(slot, status, "slots")
        add_slot(table, slot, clipped ? terminal_columns(stdout) : INT_MAX,
                 member_flag(status, "virtual"));
    print_heading(status);
    (clipped ? table_print_clipped : table_print)(table, stdout);
    return 3 + (int)member_count(status, "slots");
}
