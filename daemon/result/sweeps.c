#include "result/sweeps.h"

#include <stdlib.h>

static int compare_number(const void *number, const void *point)
{
    int64_t a = *(const int64_t *)number;
    int64_t b = ((const struct point_record *)point)->number;
    return (a > b) - (a < b);
}

struct point_record *sweeps_find(const struct sweeps *sweeps, int64_t number,
                                 const struct sweep_record **sweep)
{
    foreach_of(one, *sweeps) {
        if (one->points.count == 0)
            continue;
        struct point_record *point =
            bsearch(&number, one->points.items, one->points.count, sizeof *point, compare_number);
        if (point && sweep)
            *sweep = one;
        if (point)
            return point;
    }
    return NULL;
}

struct phrase point_real_waits(const struct point_record *point)
{
    struct phrase text = {0};
    foreach_of(wait, point->waits)
        if (wait->departs)
            text = phrase("%s%s%s really %s to %s", text.text, *text.text ? ", " : "", wait->name,
                          units_format(wait->least, UNIT_SECOND).text,
                          units_format(wait->greatest, UNIT_SECOND).text);
    return text;
}

const char *point_outcome_name(const struct point_record *point)
{
    if (!point->reached)
        return "not reached";
    return point->verdict == VERDICT_NONE ? "not judged" : verdict_name(point->verdict);
}
