#include "model/cosmetic.h"

#include "base/suggest.h"

#include <string.h>

const struct defect_kind *cosmetic_find(const struct cosmetics *table, const char *name)
{
    for (const struct defect_kind *kind = table->kinds; kind < table->kinds + table->kind_count;
         kind++)
        if (strcmp(name, kind->name) == 0 || word_index(name, kind->also) >= 0)
            return kind;
    return NULL;
}

unsigned cosmetic_pictures(const char *picture)
{
    int index = word_index(picture, COSMETIC_PICTURES);
    return index < 0 ? LIT_PICTURES : 1U << index;
}

enum defect_shape cosmetic_shape(const struct defect_kind *kind)
{
    enum defect_shape shape = SHAPE_NONE;
    for (const struct size_row *row = kind->rows; row < kind->rows + kind->row_count; row++) {
        if (row->width)
            return SHAPE_LINE;
        if (row->diameter || row->length)
            shape = SHAPE_ROUND;
    }
    return shape;
}

const struct cosmetics *cosmetic_table(const struct panel *panel)
{
    enum { EVERYWHERE = LIT_PICTURES | 1 << PICTURE_UNLIT };
    static const struct cosmetics strict = {
        .kinds = {{"dot", "a bright or dark dot", "bright-dot dark-dot", CLASS_MAJOR, LIT_PICTURES,
                   .row_count = 1},
                  {"spot", "a spot, particle or bubble", "particle bubble", CLASS_MAJOR, EVERYWHERE,
                   .row_count = 1},
                  {"line", "a line or scratch", "scratch", CLASS_MAJOR, EVERYWHERE,
                   .row_count = 1}},
        .kind_count = 3,
        .origin.assumed = "The panel has no table of cosmetic defects, so any defect is major.",
    };
    return panel->cosmetics ? panel->cosmetics : &strict;
}
