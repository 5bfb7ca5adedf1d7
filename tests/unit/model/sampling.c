#include "model/sampling.h"

#include "base/member.h"
#include "support/shipped.h"

enum { UP = -1, DN = -2 };

static const char *const levels[] = {"S-1", "S-2", "S-3", "S-4", "I", "II", "III"};
static const double aqls[] = {0.10, 0.15, 0.25, 0.40, 0.65, 1.0, 1.5, 2.5, 4.0, 6.5};

/* clang-format off */
static const struct { int64_t from, to; const char *letters; } ranges[] = {
    {2, 8, "AAAAAAB"},
    {9, 15, "AAAAABC"},
    {16, 25, "AABBBCD"},
    {26, 50, "ABBCCDE"},
    {51, 90, "BBCCCEF"},
    {91, 150, "BBCDDFG"},
    {151, 280, "BCDEEGH"},
    {281, 500, "BCDEFHJ"},
    {501, 1200, "CCEFGJK"},
    {1201, 3200, "CDEGHKL"},
    {3201, 10000, "CDFGJLM"},
    {10001, 35000, "CDFHKMN"},
    {35001, 150000, "DEGJLNP"},
    {150001, 500000, "DEGJMPQ"},
    {500001, INT32_MAX, "DEHKNQR"},
};

static const struct { char letter; int n, cells[10]; } rows[] = {
    {'A',    2, {DN, DN, DN, DN, DN, DN, DN, DN, DN,  0}},
    {'B',    3, {DN, DN, DN, DN, DN, DN, DN, DN,  0, UP}},
    {'C',    5, {DN, DN, DN, DN, DN, DN, DN,  0, UP, DN}},
    {'D',    8, {DN, DN, DN, DN, DN, DN,  0, UP, DN,  1}},
    {'E',   13, {DN, DN, DN, DN, DN,  0, UP, DN,  1,  2}},
    {'F',   20, {DN, DN, DN, DN,  0, UP, DN,  1,  2,  3}},
    {'G',   32, {DN, DN, DN,  0, UP, DN,  1,  2,  3,  5}},
    {'H',   50, {DN, DN,  0, UP, DN,  1,  2,  3,  5,  7}},
    {'J',   80, {DN,  0, UP, DN,  1,  2,  3,  5,  7, 10}},
    {'K',  125, { 0, UP, DN,  1,  2,  3,  5,  7, 10, 14}},
    {'L',  200, {UP, DN,  1,  2,  3,  5,  7, 10, 14, 21}},
    {'M',  315, {DN,  1,  2,  3,  5,  7, 10, 14, 21, UP}},
    {'N',  500, { 1,  2,  3,  5,  7, 10, 14, 21, UP, UP}},
    {'P',  800, { 2,  3,  5,  7, 10, 14, 21, UP, UP, UP}},
    {'Q', 1250, { 3,  5,  7, 10, 14, 21, UP, UP, UP, UP}},
    {'R', 2000, { 5,  7, 10, 14, 21, UP, UP, UP, UP, UP}},
};

/* Equal to the tables of the R package AQLSchemes 1.7-2. */
static const struct check {
    int64_t lot; const char *level; double aql; char letter, after_arrows; int n, accept; double chance;
} checks[] = {
    {10, "II", 0.65, 'B', 'F', 10, 0, NAN},
    {50, "II", 1.5, 'D', 'D', 8, 0, 0.8861},
    {100, "II", 0.65, 'F', 'F', 20, 0, 0.8777},
    {100, "II", 1.5, 'F', 'G', 32, 1, 0.9170},
    {280, "II", 0.65, 'G', 'F', 20, 0, 0.8777},
    {281, "II", 0.65, 'H', 'J', 80, 1, 0.9042},
    {500, "II", 0.40, 'H', 'G', 32, 0, 0.8796},
    {500, "II", 1.5, 'H', 'H', 50, 2, 0.9608},
    {1000, "II", 0.40, 'J', 'K', 125, 1, 0.9101},
    {1000, "II", 0.65, 'J', 'J', 80, 1, 0.9042},
    {1000, "II", 1.5, 'J', 'J', 80, 3, 0.9674},
    {1200, "I", 2.5, 'G', 'G', 32, 2, 0.9548},
    {1201, "II", 0.65, 'K', 'K', 125, 2, 0.9513},
    {5000, "II", 0.40, 'L', 'L', 200, 2, 0.9529},
    {5000, "III", 0.10, 'M', 'N', 500, 1, 0.9099},
    {5000, "S-3", 4.0, 'F', 'F', 20, 2, 0.9561},
    {40000, "S-4", 1.0, 'J', 'J', 80, 2, 0.9534},
    {40000, "II", 6.5, 'N', 'L', 200, 21, 0.9887},
    {600000, "III", 1.0, 'R', 'Q', 1250, 21, 0.9909},
    {8, "S-1", 6.5, 'A', 'A', 2, 0, 0.8742},
};
/* clang-format on */

Test(sampling, each_code_letter_holds_at_both_ends_of_its_range)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
        for (size_t level = 0; level < G_N_ELEMENTS(levels); level++) {
            cr_expect_eq(sampling_letter(levels[level], ranges[i].from), ranges[i].letters[level]);
            cr_expect_eq(sampling_letter(levels[level], ranges[i].to), ranges[i].letters[level]);
        }
}

static void expect_row(const char *level, int64_t lot, int start)
{
    for (size_t column = 0; column < G_N_ELEMENTS(aqls); column++) {
        int row = start;
        int step = rows[row].cells[column] == UP ? -1 : 1;
        while (row >= 0 && row < (int)G_N_ELEMENTS(rows) && rows[row].cells[column] < 0)
            row += step;
        cr_assert(row >= 0 && row < (int)G_N_ELEMENTS(rows));
        struct sampling_plan plan = sampling_plan(level, aqls[column], lot);
        cr_expect(plan.letter == rows[row].letter && plan.n == MIN(rows[row].n, lot) &&
                      plan.accept == rows[row].cells[column],
                  "%c at %g", rows[start].letter, aqls[column]);
    }
}

Test(sampling, each_cell_gives_the_plan_that_its_arrow_points_to)
{
    for (int row = 0; row < (int)G_N_ELEMENTS(rows); row++) {
        int lots = 0;
        for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
            for (size_t level = 0; level < G_N_ELEMENTS(levels); level++)
                if (ranges[i].letters[level] == rows[row].letter) {
                    expect_row(levels[level], ranges[i].to, row);
                    lots++;
                }
        cr_expect_gt(lots, 0);
    }
}

Test(sampling, the_check_values_and_their_chances)
{
    for (const struct check *c = checks; c < checks + G_N_ELEMENTS(checks); c++) {
        struct err err;
        json_auto_t *json = sampling_to_json(&(struct sampling){c->level, {c->aql}}, c->lot, &err);
        const json_t *plan = json_object_get(json, "major");
        cr_expect_eq(*member_text(json, "letter"), c->letter);
        cr_expect_eq(*member_text(plan, "letter"), c->after_arrows);
        cr_expect_eq(member_int(plan, "n"), c->n);
        cr_expect_eq(member_int(plan, "accept"), c->accept);
        cr_expect_eq(member_int(plan, "reject"), c->accept + 1);
        cr_expect_eq(member_flag(plan, "all"), c->n == c->lot);
        if (isnan(c->chance))
            cr_expect(json_is_null(json_object_get(plan, "chance")));
        else
            cr_expect_float_eq(member_number(plan, "chance"), c->chance, 0.00005);
        if (!isnan(c->chance) && c->accept == 0)
            cr_expect_float_eq(member_number(plan, "limiting_quality"),
                               100 * (1 - pow(0.1, 1.0 / c->n)), 1e-5);
    }
}

Test(sampling, a_process_that_is_5_percent_bad_passes_20_panels_a_third_of_the_time)
{
    cr_expect_float_eq(sampling_chance(sampling_plan("II", 0.65, 100), 0.05), 0.3585, 0.00005);
}
