/* Whatever an operator types: it is refused with a cause, or its text means the same again. */
#include "judge/defect.h"

#include <math.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct cosmetics table = {
    .kinds = {{"dark-dot", "", "dot", CLASS_MINOR, .rows = {{.most = 2}}, .row_count = 1,
               .counts = 1},
              {"spot", "", "", CLASS_MINOR, .rows = {{.diameter = 2e-4, .most = 1}}, .row_count = 1,
               .counts = 1},
              {"scratch", "", "", CLASS_MINOR, .rows = {{.width = 5e-5, .length = 3e-3, .most = 1}},
               .row_count = 1, .counts = 1, .wider = &table.kinds[1]},
              {"crack", "", "", CLASS_MAJOR, .row_count = 1, .counts = 1}},
    .kind_count = 4,
};

static bool is_same_size(double a, double b)
{
    return isnan(a) ? isnan(b) : fabs(a - b) < 1e-9;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *line = g_strndup((const char *)data, size);
    struct defect_entry entry;
    struct err err = {0};
    if (!defect_parse(&table, line ? line : "", &entry, &err)) {
        g_assert_true(err.kind == ERR_INPUT && *err.text);
        return 0;
    }
    if (entry.kind != ENTRY_DEFECT)
        return 0;
    struct defect *defect = &entry.defect;
    g_assert_true(defect->count >= 1 && defect->count <= DEFECT_MAX_COUNT);
    g_assert_false(defect->width > defect->length || defect->width <= 0);
    g_assert_true(g_utf8_validate(entry.text.text, -1, NULL));
    g_assert_true(*defects_judge(&table, (struct defect_list){defect, 1}).text.text);

    struct defect_entry again;
    g_assert_true(defect_parse(&table, entry.text.text, &again, &err));
    g_assert_cmpstr(again.defect.kind, ==, defect->kind);
    g_assert_cmpint(again.defect.count, ==, defect->count);
    g_assert_true(is_same_size(again.defect.width, defect->width) &&
                  is_same_size(again.defect.length, defect->length));
    return 0;
}
