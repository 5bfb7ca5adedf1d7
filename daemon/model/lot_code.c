#include "model/lot_code.h"

#include "base/member.h"

/* PCRE takes limits only at the very start, so the user's pattern cannot lift these. */
#define BOUNDS "(*LIMIT_MATCH=100000)(*LIMIT_RECURSION=1000)"

static GRegex *compile(const char *pattern, GError **error)
{
    /* By itself first, or a stray bracket could close the group around it. */
    g_autoptr(GRegex) alone = g_regex_new(pattern, 0, 0, error);
    g_autofree char *whole = g_strconcat(BOUNDS "(?:", pattern, ")\\z", NULL);
    return alone ? g_regex_new(whole, G_REGEX_CASELESS | G_REGEX_ANCHORED, 0, error) : NULL;
}

static GRegex *read_pattern(struct node node)
{
    const char *pattern = node_text(node, NULL);
    if (!pattern)
        return NULL;
    if (!*pattern || strlen(pattern) > LOT_CODE_MAX_PATTERN_BYTES) {
        node_fail(node, "is outside the limit of 1 to %d bytes", LOT_CODE_MAX_PATTERN_BYTES);
        return NULL;
    }
    g_autoptr(GError) error = NULL;
    GRegex *regex = compile(pattern, &error);
    if (!regex) {
        /* GLib's message quotes the whole pattern before the cause. */
        const char *cause = g_strrstr(error->message, ": ");
        node_fail(node, "is no regular expression: %s", cause ? cause + 2 : error->message);
    }
    return regex;
}

static size_t count_members(struct node object, size_t most)
{
    if (object.json && !json_is_object(object.json))
        node_fail(object, "must be an object");
    return json_is_object(object.json) ? node_count(object, most) : 0;
}

static void check_field(struct node field, const GRegex *regex)
{
    if (regex && g_regex_get_string_number(regex, field.key) < 0)
        node_fail(field, "the pattern has no group (?<%.40s>...)", field.key);
    for (size_t i = 0; i < count_members(field, LOT_CODE_MAX_MEANINGS); i++)
        node_text(node_at(field, i), NULL);
}

struct lot_code *lot_code_read(struct node node)
{
    if (!node.json)
        return NULL;
    node_keys(node, "pattern fields names source");
    struct node pattern = node_need(node, "pattern");
    struct node fields = node_need(node, "fields");
    g_autoptr(GRegex) regex = read_pattern(pattern);
    for (size_t i = 0; i < count_members(fields, LOT_CODE_MAX_FIELDS); i++)
        check_field(node_at(fields, i), regex);
    node_text(node_get(node, "source"), NULL);

    struct lot_code *code = g_new(struct lot_code, 1);
    *code = (struct lot_code){text_of(pattern.json), fields.json,
                              node_choice(node_get(node, "names"), "unit lot", 0) == 1};
    return code;
}

/* What has no entry stands for itself. */
static const char *meaning_of(json_t *meanings, const char *matched)
{
    const char *key = NULL;
    json_t *meaning = NULL;
    json_object_foreach(meanings, key, meaning)
        if (g_ascii_strcasecmp(key, matched) == 0)
            return text_of(meaning);
    return matched;
}

json_t *lot_code_decode(const struct lot_code *code, const char *serial)
{
    g_autoptr(GRegex) regex = compile(code->pattern, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!regex || !g_regex_match(regex, serial, 0, &match))
        return NULL;

    json_t *decoded = json_object();
    const char *group = NULL;
    json_t *meanings = NULL;
    json_object_foreach(code->fields, group, meanings) {
        g_autofree char *matched = g_match_info_fetch_named(match, group);
        g_autofree char *name = g_strdelimit(g_strdup(group), "_", ' ');
        if (matched && *matched)
            json_object_set_new(decoded, name, json_string(meaning_of(meanings, matched)));
    }
    return decoded;
}
