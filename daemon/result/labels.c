#include "result/labels.h"

struct labels labels_copy(struct labels labels)
{
    return (struct labels){g_strdup(labels.operator_name), g_strdup(labels.note),
                           g_strdup(labels.lot), labels.lot_size};
}

void labels_clear(struct labels *labels)
{
    g_free((char *)labels->operator_name);
    g_free((char *)labels->note);
    g_free((char *)labels->lot);
    *labels = (struct labels){0};
}

static bool agrees(const char *what, const char *begun, const char *given, struct err *err)
{
    return !given || g_strcmp0(begun, given) == 0 ||
           fail(err, ERR_INPUT, "the panel is on with %s %s; run 'panelbench off' first",
                begun ? "another" : "no", what);
}

bool labels_agree(struct labels begun, struct labels given, struct err *err)
{
    return agrees("operator", begun.operator_name, given.operator_name, err) &&
           agrees("note", begun.note, given.note, err) && agrees("lot", begun.lot, given.lot, err);
}
