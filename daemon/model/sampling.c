#include "model/sampling.h"

#include "base/member.h"
#include "base/suggest.h"

static const char *const levels[] = {"S-1", "S-2", "S-3", "S-4", "I", "II", "III"};

/* The standard's table 1, with a letter for each of the levels. */
static const struct {
    int64_t up_to;
    const char *letters;
} sizes[] = {
    {8, "AAAAAAB"},      {15, "AAAAABC"},     {25, "AABBBCD"},        {50, "ABBCCDE"},
    {90, "BBCCCEF"},     {150, "BBCDDFG"},    {280, "BCDEEGH"},       {500, "BCDEFHJ"},
    {1200, "CCEFGJK"},   {3200, "CDEGHKL"},   {10000, "CDFGJLM"},     {35000, "CDFHKMN"},
    {150000, "DEGJLNP"}, {500000, "DEGJMPQ"}, {INT64_MAX, "DEHKNQR"},
};

/* The rows and the columns of its table 2-A. */
static const char letters[] = "ABCDEFGHJKLMNPQR";
static const int samples[] = {2, 3, 5, 8, 13, 20, 32, 50, 80, 125, 200, 315, 500, 800, 1250, 2000};
static const double aqls[] = {0.10, 0.15, 0.25, 0.40, 0.65, 1.0, 1.5, 2.5, 4.0, 6.5};
#define AQL_NAMES "0.10, 0.15, 0.25, 0.40, 0.65, 1.0, 1.5, 2.5, 4.0 or 6.5"

enum { UP = -1, DOWN = -2 };

/* Ac, or an arrow. The table is the same along each of its diagonals. */
static int cell(int row, int column)
{
    static const int diagonals[] = {0, UP, DOWN, 1, 2, 3, 5, 7, 10, 14, 21};
    int diagonal = row + column - ((int)G_N_ELEMENTS(aqls) - 1);
    return diagonal < 0 ? DOWN : diagonal < (int)G_N_ELEMENTS(diagonals) ? diagonals[diagonal] : UP;
}

static int find_column(double aql)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(aqls); i++)
        if (fabs(aqls[i] - aql) < 1e-9)
            return i;
    return -1;
}

static int find_level(const char *name)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(levels); i++)
        if (g_ascii_strcasecmp(levels[i], name) == 0)
            return i;
    return word_index(name, "S1 S2 S3 S4");
}

const char *sampled_class_name(enum sampled_class kind)
{
    return kind == SAMPLED_MAJOR ? "major" : "minor";
}

static const char *read_level(struct node node)
{
    const char *name = node_text(node, NULL);
    int level = name ? find_level(name) : -1;
    if (name && level < 0)
        node_fail(node, "the inspection level is I, II, III or S-1 to S-4, not '%.40s'", name);
    return level < 0 ? NULL : levels[level];
}

/* 0.65, "0.65", "0,65" or "0.65 %". */
static double read_aql(struct node node)
{
    if (!node.json)
        return 0;
    g_autofree char *text = json_is_number(node.json)
                                ? g_strdup_printf("%.15g", json_number_value(node.json))
                                : g_strdup(node_text(node, ""));
    char *rest = NULL;
    int column = find_column(g_ascii_strtod(g_strdelimit(text, ",", '.'), &rest));
    if (column >= 0 && !rest[strspn(rest, " %")])
        return aqls[column];
    node_fail(node, "the tables have an AQL of " AQL_NAMES " percent, not '%.40s'", text);
    return 0;
}

struct sampling sampling_read(struct node level, struct node major, struct node minor)
{
    struct sampling sampling = {read_level(level)};
    sampling.aql[SAMPLED_MAJOR] = read_aql(major);
    sampling.aql[SAMPLED_MINOR] = read_aql(minor);
    return sampling;
}

struct sampling sampling_choose(const struct sampling *datasheet, struct sampling given)
{
    struct sampling usual = datasheet ? *datasheet : (struct sampling){0};
    usual.level = usual.level ? usual.level : "II";
    struct sampling chosen = usual;
    chosen.level = given.level ? given.level : usual.level;
    bool departs = strcmp(chosen.level, usual.level) != 0;
    for (enum sampled_class kind = 0; kind < SAMPLED_CLASSES; kind++) {
        chosen.aql[kind] = given.aql[kind] > 0 ? given.aql[kind] : usual.aql[kind];
        departs |= find_column(chosen.aql[kind]) != find_column(usual.aql[kind]);
    }
    if (departs)
        chosen.source = chosen.assumed = NULL;
    return chosen;
}

char sampling_letter(const char *level, int64_t lot_size)
{
    size_t row = 0;
    while (row + 1 < G_N_ELEMENTS(sizes) && lot_size > sizes[row].up_to)
        row++;
    return sizes[row].letters[find_level(level)];
}

struct sampling_plan sampling_plan(const char *level, double aql, int64_t lot_size)
{
    int row = (int)(strchr(letters, sampling_letter(level, lot_size)) - letters);
    int column = find_column(aql);
    while (cell(row, column) < 0)
        row += cell(row, column) == DOWN ? 1 : -1;
    g_assert(row >= 0 && row < (int)G_N_ELEMENTS(samples)); /* no arrow leads out of the table */
    return (struct sampling_plan){letters[row], (int)MIN(samples[row], lot_size),
                                  cell(row, column)};
}

double sampling_chance(struct sampling_plan plan, double share)
{
    double term = pow(1 - share, plan.n);
    double sum = term;
    for (int found = 1; found <= plan.accept; found++) {
        term *= share / (1 - share) * (plan.n - found + 1) / found;
        sum += term;
    }
    return sum;
}

/* The nonconforming share at which the plan still accepts one lot in ten. */
static double limiting_share(struct sampling_plan plan)
{
    double low = 0;
    double high = 1;
    while (high - low > 1e-9) {
        double middle = (low + high) / 2;
        *(sampling_chance(plan, middle) > 0.1 ? &low : &high) = middle;
    }
    return low;
}

static json_t *plan_to_json(const char *level, double aql, int64_t lot_size)
{
    struct sampling_plan plan = sampling_plan(level, aql, lot_size);
    bool all = plan.n == lot_size; /* then nothing is left to chance */
    return json_pack("{si si si sf ss# sb so so}", "n", plan.n, "accept", plan.accept, "reject",
                     plan.accept + 1, "aql", aql, "letter", &plan.letter, 1, "all", all, "chance",
                     number_json(all ? NAN : sampling_chance(plan, aql / 100)), "limiting_quality",
                     number_json(all ? NAN : 100 * limiting_share(plan)));
}

json_t *sampling_to_json(const struct sampling *sampling, int64_t lot_size, struct err *err)
{
    if (sampling->aql[SAMPLED_MAJOR] <= 0) {
        err_set(err, ERR_INPUT,
                "panel.json has no 'sampling'; give the AQL that is agreed with the maker, as in "
                "--aql-major 0.65, and for minor defects --aql-minor");
        return NULL;
    }
    json_t *json = json_object();
    for (enum sampled_class kind = 0; kind < SAMPLED_CLASSES; kind++) {
        double aql = sampling->aql[kind];
        json_object_set_new(json, sampled_class_name(kind),
                            aql > 0 ? plan_to_json(sampling->level, aql, lot_size) : json_null());
    }
    char letter = sampling_letter(sampling->level, lot_size);
    json_object_update_new(json, json_pack("{sI ss ss# ss? ss?}", "lot_size", (json_int_t)lot_size,
                                           "level", sampling->level, "letter", &letter, 1, "source",
                                           sampling->source, "assumed", sampling->assumed));
    return json;
}
