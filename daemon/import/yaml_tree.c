#include "import/yaml_tree.h"

#include <yaml.h>

struct parse {
    struct datum_heap *heap;
    const char *text;
    yaml_parser_t parser;
    yaml_event_t event;
    struct datum *anchors;
    struct err *err;
};

static bool advance(struct parse *r)
{
    yaml_event_delete(&r->event);
    if (r->err->kind != ERR_NONE || code_failed(r->heap->import->code))
        return false;
    if (yaml_parser_parse(&r->parser, &r->event)) {
        r->heap->line = (int)r->event.start_mark.line + 1;
        return true;
    }
    r->heap->line = (int)r->parser.problem_mark.line + 1;
    for (size_t i = 0; r->parser.error == YAML_READER_ERROR && i < r->parser.problem_offset; i++)
        r->heap->line += r->text[i] == '\n';
    return fail(r->err, ERR_INPUT, "this is not valid YAML: %s",
                r->parser.problem ? r->parser.problem : "out of memory");
}

static struct datum *read_node(struct parse *r, int depth);

/* `<<`. Keys that the mapping has hold; one that cannot be read may have any other. */
static void merge(struct parse *r, struct datum *mapping, struct datum *more)
{
    guint count = more->kind == DATUM_LIST ? more->items->len : 1;
    for (guint i = 0; i < count && !code_failed(r->heap->import->code); i++) {
        struct datum *one = more->kind == DATUM_LIST ? datum_item(more, i) : more;
        struct datum *both = datum_copy(r->heap, one);
        datum_add_members(r->heap, both, mapping);
        datum_add_members(r->heap, mapping, both);
        if (!mapping->outer)
            mapping->outer = one->kind == DATUM_UNKNOWN ? one : one->outer;
    }
}

static struct datum *read_mapping(struct parse *r, int depth)
{
    struct datum *mapping = datum_new(r->heap, DATUM_DICT);
    struct datum *merged = NULL;
    while (advance(r) && r->event.type != YAML_MAPPING_END_EVENT) {
        const struct datum *key = read_node(r, depth + 1);
        if (key->kind == DATUM_TEXT && datum_member(mapping, key->text))
            err_set(r->err, ERR_INPUT, "the key '%.40s' is given twice", key->text);
        if (!advance(r))
            break;
        struct datum *value = read_node(r, depth + 1);
        datum_set(r->heap, mapping, key->text, value);
        merged = strcmp(key->text, "<<") == 0 ? value : merged;
    }
    if (merged) {
        datum_set(r->heap, mapping, "<<", NULL);
        merge(r, mapping, merged);
    }
    return mapping;
}

static struct datum *read_content(struct parse *r, int depth)
{
    if (r->event.type == YAML_MAPPING_START_EVENT)
        return read_mapping(r, depth);
    if (r->event.type == YAML_SCALAR_EVENT)
        return datum_of_word(r->heap, (const char *)r->event.data.scalar.value);
    struct datum *list = datum_new(r->heap, DATUM_LIST);
    while (advance(r) && r->event.type != YAML_SEQUENCE_END_EVENT)
        g_ptr_array_add(list->items, read_node(r, depth + 1));
    return list;
}

/* The node that starts with the present event. */
static struct datum *read_node(struct parse *r, int depth)
{
    /* Every event that starts a node has its anchor first, and all but an alias its tag next. */
    g_autofree char *anchor = g_strdup((const char *)r->event.data.scalar.anchor);
    bool alias = r->event.type == YAML_ALIAS_EVENT;
    struct datum *node = alias ? datum_member(r->anchors, anchor) : NULL;
    if (alias && !node)
        err_set(r->err, ERR_INPUT, "no anchor &%.40s is complete before this alias", anchor);
    else if (depth > CODE_MAX_NESTING)
        err_set(r->err, ERR_INPUT, "nested deeper than the limit of %d", CODE_MAX_NESTING);
    if (alias || r->err->kind != ERR_NONE)
        return node ? node : datum_new(r->heap, DATUM_NONE);
    const char *tag = (const char *)r->event.data.scalar.tag;
    struct datum *tagged = tag && *tag == '!' ? datum_unknown(r->heap, "%.40s", tag) : NULL;
    node = read_content(r, depth);
    node = tagged ? tagged : node;
    if (anchor)
        datum_set(r->heap, r->anchors, anchor, node);
    return node;
}

struct datum *yaml_tree_read(struct datum_heap *heap, struct err *err)
{
    /* What comes with a copy from a web page or a forum. */
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *c = heap->import->code->source->text; *c; c++) {
        bool blank = c[0] == '\xC2' && c[1] == '\xA0';
        c += blank;
        g_string_append_c(text, blank ? ' ' : strncmp(c, "```", 3) == 0 ? '#' : *c);
    }
    struct parse r = {heap, text->str, .anchors = datum_new(heap, DATUM_DICT), .err = err};
    yaml_parser_initialize(&r.parser);
    yaml_parser_set_input_string(&r.parser, (const unsigned char *)text->str, text->len);
    struct datum *root = NULL;
    while (advance(&r) && r.event.type != YAML_STREAM_END_EVENT) {
        if (r.event.type != YAML_DOCUMENT_START_EVENT || !advance(&r))
            continue;
        if (root)
            err_set(err, ERR_INPUT, "a second YAML document starts here");
        else
            root = read_node(&r, 1);
    }
    yaml_event_delete(&r.event);
    yaml_parser_delete(&r.parser);
    return err->kind == ERR_NONE ? root : NULL;
}

void yaml_tree_comments(struct code *code)
{
    guint placed = 0;
    int line = 1;
    for (const char *c = code->source->text, *end = NULL; *c; c = end + (*end == '\n'), line++) {
        end = strchrnul(c, '\n');
        c += strspn(c, " \t");
        const char *hash = memchr(c, '#', end - c);
        if (hash && code_spend(code, 4)) {
            struct token comment = {
                g_string_chunk_insert_len(code->texts, hash + 1, end - hash - 1), line};
            g_array_append_val(code->comments, comment);
        }
        for (; c < end && c != hash && placed < code->comments->len; placed++)
            g_array_index(code->comments, struct token, placed).line = line;
    }
}
