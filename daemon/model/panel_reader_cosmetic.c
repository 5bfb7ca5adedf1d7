/* The table of cosmetic defects. */
#include "base/entry.h"
#include "base/suggest.h"
#include "model/cosmetic.h"
#include "model/panel_reader_parts.h"

enum { MAX_CONDITIONS = 16, MAX_ALLOWED = 1000, MAX_QUESTION_BYTES = 180 };

static const char reserved[] =
    WORDS_CLEAN " " WORDS_FLAWED " " WORD_UNDO " " WORD_DISCARD " " OTHER_KIND;

static int count_items(struct node list, int most)
{
    if (list.json && (!json_is_array(list.json) || !json_array_size(list.json)))
        node_fail(list, "must be a list that is not empty");
    return (int)node_count(list, most);
}

static double read_length(struct node node)
{
    double length = node_quantity(node, UNIT_METRE, 0);
    if (node.json && !(length >= 1e-6 && length <= 1))
        node_fail(node, "must be from 1 um to 1 m");
    return length;
}

static int read_most(struct node node, int fallback)
{
    if (!json_is_string(node.json))
        return (int)node_int(node, 0, MAX_ALLOWED, fallback);
    node_choice(node, "any", 0);
    return ANY_NUMBER;
}

static bool bound_covers(double outer, double inner)
{
    return !outer || (inner && inner <= outer);
}

static void read_rows(struct node rows, struct defect_kind *kind)
{
    kind->row_count = count_items(rows, COSMETIC_MAX_ROWS);
    for (int i = 0; i < kind->row_count; i++) {
        struct node node = node_at(rows, i);
        node_keys(node, "diameter width length strictly most");
        struct size_row *row = &kind->rows[i];
        *row = (struct size_row){
            read_length(node_get(node, "diameter")), read_length(node_get(node, "width")),
            read_length(node_get(node, "length")), node_bool(node_get(node, "strictly"), false),
            read_most(node_need(node, "most"), 0)};
        if (!row->diameter && !row->width && !row->length)
            node_fail(node, "needs a 'diameter', a 'width' or a 'length'");
        for (const struct size_row *above = kind->rows; above < row; above++)
            if (bound_covers(above->diameter, row->diameter) &&
                bound_covers(above->width, row->width) && bound_covers(above->length, row->length))
                node_fail(node, "an earlier row takes all its sizes; put small ones first");
    }
}

static unsigned read_pictures(struct node list)
{
    unsigned pictures = 0;
    for (int i = 0; i < count_items(list, PICTURE_UNLIT + 1); i++) {
        int choice = node_choice(node_at(list, i), COSMETIC_PICTURES " lit", 0);
        pictures |= choice > PICTURE_UNLIT ? LIT_PICTURES : 1U << choice;
    }
    return pictures;
}

/* The operator types it, with the size right after it. */
static void check_name(struct node node, const struct cosmetics *table, const char *name)
{
    if (strlen(name) > 32 || !g_regex_match_simple("^[a-z]+(-[a-z]+)*\\z", name, 0, 0))
        node_fail(node, "a kind's name is at most 32 small letters, with hyphens between words");
    else if (cosmetic_find(table, name) || word_index(name, reserved) >= 0)
        node_fail(node, "the name '%s' is taken", name);
}

static void read_kind(struct node node, struct cosmetics *table)
{
    node_keys(node, "text also class on most sizes wider counts lost ask source assumed");
    struct defect_kind *kind = &table->kinds[table->kind_count];
    *kind = (struct defect_kind){
        .name = node.key,
        .text = node_text(node_need(node, "text"), ""),
        .also = node_text(node_get(node, "also"), ""),
        .class = CLASS_MINOR + node_choice(node_get(node, "class"), "minor major", 1),
        .pictures = read_pictures(node_need(node, "on")),
        .rows[0].most = read_most(node_get(node, "most"), 0),
        .row_count = 1,
        .counts = (int)node_int(node_get(node, "counts"), 1, 10, 1),
        .lost = node_bool(node_get(node, "lost"), false),
        .ask = node_text(node_get(node, "ask"), NULL),
        .origin = read_origin(node),
    };
    if (kind->ask && strlen(kind->ask) > MAX_QUESTION_BYTES)
        node_fail(node_get(node, "ask"), "is above the limit of %d bytes", MAX_QUESTION_BYTES);
    check_name(node, table, kind->name);
    g_auto(GStrv) others = g_strsplit(kind->also, " ", -1);
    for (char **other = others; *other; other++)
        check_name(node_get(node, "also"), table, *other);
    struct node sizes = node_get(node, "sizes");
    if (kind->lost + !!sizes.json + !!node_get(node, "most").json > 1)
        node_fail(node, "takes only one of 'most', 'sizes' and 'lost'");
    if (sizes.json)
        read_rows(sizes, kind);
    table->kind_count++;
}

/* NULL if it is absent, or after a fault. */
static const struct defect_kind *read_kind_name(struct node node, const struct cosmetics *table)
{
    const char *name = node_text(node, NULL);
    const struct defect_kind *kind = name ? cosmetic_find(table, name) : NULL;
    if (name && !kind)
        node_fail(node, "there is no kind '%.40s'", name);
    return kind;
}

static void read_wider(struct node node, const struct cosmetics *table, struct defect_kind *kind)
{
    kind->wider = read_kind_name(node, table);
    if (kind->wider &&
        (cosmetic_shape(kind) != SHAPE_LINE || cosmetic_shape(kind->wider) != SHAPE_ROUND))
        node_fail(node, "leads from a kind with widths to one with diameters");
}

static struct defect_group read_group(struct node node, const struct cosmetics *table)
{
    node_keys(node, "kinds diameter on most apart strictly source assumed");
    struct defect_group group = {
        .name = node.key,
        .diameter = read_length(node_get(node, "diameter")),
        .pictures = read_pictures(node_get(node, "on")),
        .most = read_most(node_get(node, "most"), ANY_NUMBER),
        .apart = read_length(node_get(node, "apart")),
        .strictly = node_bool(node_get(node, "strictly"), false),
        .origin = read_origin(node),
    };
    if (group.most == ANY_NUMBER && !group.apart)
        node_fail(node, "needs 'most' or 'apart'");
    struct node names = node_need(node, "kinds");
    for (int i = 0; i < count_items(names, COSMETIC_MAX_KINDS); i++) {
        const struct defect_kind *kind = read_kind_name(node_at(names, i), table);
        if (kind) {
            group.kinds |= 1U << (kind - table->kinds);
            group.class = MAX(group.class, kind->class);
        }
    }
    return group;
}

struct cosmetics *read_cosmetic(struct node node)
{
    if (!node.json)
        return NULL;
    node_keys(node, "conditions kinds groups source assumed");
    struct cosmetics *table = g_new0(struct cosmetics, 1);
    table->origin = read_origin(node);
    struct node conditions = node_get(node, "conditions");
    for (int i = 0; i < count_items(conditions, MAX_CONDITIONS); i++)
        node_text(node_at(conditions, i), NULL);
    table->conditions = conditions.json;

    struct node kinds = node_need(node, "kinds");
    for (int i = 0; i < count_members(kinds, COSMETIC_MAX_KINDS); i++)
        read_kind(node_at(kinds, i), table);
    if (!table->kind_count)
        node_fail(kinds, "names no kind of defect");
    for (int i = 0; i < table->kind_count; i++)
        read_wider(node_get(node_at(kinds, i), "wider"), table, &table->kinds[i]);
    struct node groups = node_get(node, "groups");
    for (int i = 0; i < count_members(groups, COSMETIC_MAX_GROUPS); i++)
        table->groups[table->group_count++] = read_group(node_at(groups, i), table);
    return table;
}
