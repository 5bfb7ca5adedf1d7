/* `param`, and what a `$name` stands for. */
#include "base/suggest.h"
#include "model/optics.h"
#include "model/plan_builder.h"

#include <string.h>

static const char *value_in(const json_t *object, const char *name)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)object, key, value)
        if (g_ascii_strcasecmp(key, name) == 0)
            return json_string_value(value);
    return NULL;
}

/* The default of a cold test that the datasheet gives no figures for; no word if it is not rated.
 */
static struct phrase coldest_rating(const struct panel *panel)
{
    double celsius = panel->operating.temperature.min;
    return isfinite(celsius) ? phrase("%gC", celsius) : phrase("%s", "");
}

static struct phrase warm_up_time(const struct panel *panel)
{
    double seconds = to_seconds(panel->optics->warm_up);
    return fmod(seconds, 60) == 0 ? phrase("%.0fmin", seconds / 60) : phrase("%.9gs", seconds);
}

/* --set wins over the sequences that run this one, and those over the panel's figures. */
static const char *given_value(const struct builder *b, const struct scope *scope, const char *name)
{
    const struct panel *panel = b->context->panel;
    const char *value = value_in(b->context->settings, name);
    const json_t *figures = scope->name ? json_object_get(panel->tests, scope->name) : NULL;
    for (const struct scope *s = scope; s && !value; s = s->outer)
        value = value_in(s->params, name);
    value = value ? value : value_in(figures, name);
    return value ? value : value_in(panel->params, name);
}

static void record_param(struct builder *b, const char *name, const char *value)
{
    g_autofree char *key = g_ascii_strdown(name, -1);
    json_object_set_new(b->plan->params, key, json_string(value));
}

bool builder_param(struct builder *b, struct scope *scope, char **words)
{
    const char *name = *words;
    if (!name)
        return fail(b->err, ERR_INPUT, "write it as: param NAME [DEFAULT]");
    if (builder_find_sweep(b, name))
        return true;
    if (json_object_size(b->plan->params) >= PLAN_MAX_PARAMS)
        return fail(b->err, ERR_INPUT, "more than the limit of %d parameters", PLAN_MAX_PARAMS);
    g_autofree char *fallback = g_strjoinv(" ", words + 1);
    /* In a file outside the panel's folder, the file's default wins over the panel's figures. */
    bool own = *fallback &&
               (!scope->name || folder_sequence(b->context->folder, scope->name) != scope->source);
    const char *value = own ? value_in(b->context->settings, name) : given_value(b, scope, name);
    if (!value && !*fallback)
        return fail(b->err, ERR_INPUT, "%s gives no '%.40s' for this test; add --set %.40s=VALUE",
                    b->context->panel->name, name, name);
    record_param(b, name, value ? value : fallback);
    g_autofree char *key = g_ascii_strdown(name, -1);
    json_object_set_new(scope->params, key, json_string(value ? value : fallback));
    return true;
}

static bool unknown_param(struct builder *b, const char *name)
{
    struct suggestion near = suggest_for(name);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(b->plan->params, key, value)
        suggest_consider(&near, key);
    return fail(b->err, ERR_INPUT, "no parameter '%.40s' is declared%s", name, near.text);
}

static enum sweep_use use_at(char **line, char **word)
{
    if (**line == '$' || word_index(*line, "param sweep") >= 0)
        return USE_PASSED_ON;
    if (word_index(*line, "dcs generic i2c read") >= 0 && word_index(word[-1], "length") < 0)
        return USE_BYTE;
    return word_index(*line, "pattern") == 0 ? USE_GRAY : USE_AS_WRITTEN;
}

/* The caller frees it. */
static char *value_of(struct builder *b, const struct scope *scope, const char *name,
                      enum sweep_use use)
{
    struct open_sweep *sweep = builder_find_sweep(b, name);
    struct phrase word;
    if (sweep)
        return builder_use_sweep(b, sweep, use, &word) ? g_strdup(word.text) : NULL;
    const char *value = given_value(b, scope, name);
    if (!value && word_index(name, "operating_min") == 0)
        return g_strdup(coldest_rating(b->context->panel).text);
    if (!value && word_index(name, "datasheet_warm_up") == 0)
        return g_strdup(warm_up_time(b->context->panel).text);
    if (value)
        record_param(b, name, value);
    else
        unknown_param(b, name);
    return g_strdup(value);
}

/* Takes over the value. */
static char *negated(char *value)
{
    g_autofree char *old = value;
    return *old == '-' ? g_strdup(old + 1) : g_strconcat("-", old + (*old == '+'), NULL);
}

/* A value stands for words only: it can start no comment, quote or further step. */
char **builder_substitute(struct builder *b, const struct scope *scope, char **words)
{
    g_autoptr(GStrvBuilder) result = g_strv_builder_new();
    size_t added = 0;
    b->swept = NULL;
    for (char **word = words; *word; word++) {
        bool minus = **word == '-';
        if ((*word)[minus] != '$') {
            g_strv_builder_add(result, *word);
            continue;
        }
        g_autofree char *value = value_of(b, scope, *word + minus + 1, use_at(words, word));
        if (!value)
            return NULL;
        if (minus)
            value = negated(value);
        added += strlen(value);
        b->bytes_read += strlen(value);
        if (added > PLAN_MAX_LINE_BYTES) {
            err_set(b->err, ERR_INPUT,
                    "its parameters make the line longer than the limit of %d bytes",
                    PLAN_MAX_LINE_BYTES);
            return NULL;
        }
        g_auto(GStrv) pieces = g_strsplit(value, " ", *value == '"' ? 1 : -1);
        for (char **piece = pieces; *piece; piece++)
            if (**piece)
                g_strv_builder_add(result, *piece);
    }
    return g_strv_builder_end(result);
}
