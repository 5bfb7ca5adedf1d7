#include "import/tree.h"

#include <math.h>

/* The braces around a token, from the outside in. A node is made when it gets a property. */
struct path {
    const struct token *braces[CODE_MAX_NESTING + 1];
    struct tree_node *nodes[CODE_MAX_NESTING + 1];
    int depth;
    GHashTable *labelled;
};

static void free_node(void *pointer)
{
    struct tree_node *node = pointer;
    g_ptr_array_unref(node->children);
    g_ptr_array_unref(node->properties);
    g_free(node);
}

struct tree_node *tree_add_node(struct tree *tree, struct tree_node *parent, const char *name,
                                const char *label)
{
    struct tree_node *node = g_new(struct tree_node, 1);
    *node = (struct tree_node){name, label, parent, g_ptr_array_new(), g_ptr_array_new()};
    g_ptr_array_add(tree->nodes, node);
    if (parent)
        g_ptr_array_add(parent->children, node);
    return node;
}

void tree_add_property(struct tree *tree, struct tree_node *node, struct tree_property property)
{
    property.node = node;
    struct tree_property *kept = g_memdup2(&property, sizeof property);
    g_ptr_array_add(tree->properties, kept);
    g_ptr_array_add(node->properties, kept);
}

static const char *kept_text(struct code *code, struct span span)
{
    return g_string_chunk_insert_const(code->texts, span_text(span).text);
}

static struct tree_node *innermost_node(struct tree *tree, struct code *code, struct path *path)
{
    for (int i = 1; i <= path->depth; i++) {
        if (path->nodes[i])
            continue;
        struct span name = span_of_property(code->all.from, path->braces[i] - 1);
        const char *label = "";
        if (name.from > code->all.from && token_is(name.from - 1, "&")) {
            label = name.from->text;
            path->nodes[i] = g_hash_table_lookup(path->labelled, label);
        } else if (name.from > code->all.from && token_is(name.from - 1, ":")) {
            label = name.from[-2].text;
        }
        if (!path->nodes[i])
            path->nodes[i] = tree_add_node(tree, path->nodes[i - 1], kept_text(code, name), label);
        if (*label)
            g_hash_table_insert(path->labelled, (char *)label, path->nodes[i]);
    }
    return path->nodes[path->depth];
}

/* Passes over most of C: a property has commas or dashes in its name, or a tree's kind of value. */
static void add_property(struct tree *tree, struct code *code, struct path *path,
                         const struct token *mark)
{
    struct span name = span_of_property(code->all.from, mark - 1);
    bool has_value = token_is(mark, "=");
    bool likely = name.to - name.from >= 3 || (has_value && strchr("<[/\"", mark[1].text[0]));
    /* The slash ends /delete-property/. */
    if (!likely || token_is(name.from - 1, "/"))
        return;
    struct span value = {mark + has_value, mark};
    while (value.to < code->all.to && !token_is(value.to, ";") && !token_is(value.to, "}") &&
           (value.to == mark || !token_is(value.to, "=")))
        value.to = token_skip(value.to);

    struct tree_property property = {kept_text(code, name), name.from, value};
    for (int i = 0; i < path->depth && i < (int)G_N_ELEMENTS(property.places); i++)
        property.places[i] = token_inside(path->braces[path->depth - i]);
    tree_add_property(tree, innermost_node(tree, code, path), property);
}

struct tree *tree_new(struct code *code)
{
    struct tree *tree = g_new(struct tree, 1);
    *tree = (struct tree){g_ptr_array_new_with_free_func(free_node),
                          g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(GHashTable) labelled = g_hash_table_new(g_str_hash, g_str_equal);
    struct path path = {.nodes = {tree_add_node(tree, NULL, "", "")}, .labelled = labelled};
    for (const struct token *t = code->all.from; t < code->all.to; t++) {
        if (path.depth && t == token_inside(path.braces[path.depth]).to) {
            path.depth--;
        } else if (token_opens(t, '{')) {
            path.braces[++path.depth] = t;
            path.nodes[path.depth] = NULL;
        } else if ((token_is(t, "=") || token_is(t, ";")) && t > code->all.from &&
                   t[-1].kind != TOKEN_MARK) {
            add_property(tree, code, &path, t);
        }
    }
    return tree;
}

void tree_free(struct tree *tree)
{
    g_ptr_array_unref(tree->nodes);
    g_ptr_array_unref(tree->properties);
    g_free(tree);
}

const struct tree_property *tree_find(struct table *table, const struct tree_node *node,
                                      const char *names)
{
    const struct tree_property *found = NULL;
    if (!node || !code_spend(table->import->code, node->properties->len / 2 + 1))
        return NULL;
    for (guint i = 0; i < node->properties->len; i++) {
        const struct tree_property *property = node->properties->pdata[i];
        bool settled = found && table->doubt && found->start->doubt == table->doubt;
        if (!settled && name_matches(property->name, names))
            found = property;
    }
    return found;
}

static bool is_certain(const struct table *table, const struct token *token)
{
    return !token->doubt || token->doubt == table->doubt;
}

bool tree_says(struct table *table, const struct tree_node *node, const char *names,
               const char *words)
{
    const struct tree_property *property = tree_find(table, node, names);
    if (!property || !code_spend(table->import->code, property->value.to - property->value.from))
        return false;
    for (const struct token *t = property->value.from; t < property->value.to; t++)
        if (is_certain(table, t) && name_matches(t->text, words))
            return true;
    return false;
}

const char *tree_text(struct table *table, const struct tree_node *node, const char *names)
{
    const struct tree_property *property = tree_find(table, node, names);
    return property && property->value.from->kind == TOKEN_STRING ? property->value.from->text + 1
                                                                  : "";
}

/* Names from the kernel's headers, which a tree includes and a user does not send. */
static double cell_value(struct table *table, struct span cell)
{
    for (const struct token *t = cell.from; t < cell.to; t++)
        if (t->doubt && t->doubt != table->doubt)
            return NAN;
    struct constant value = constant_value(table->import->machine, cell);
    return value.unknown ? NAN : (double)value.octal;
}

/* A row in braces has four cells, as a power step does. */
static void add_list(struct table *table, GArray *cells, struct span list)
{
    while (!span_is_empty(list) && code_spend(table->import->code, 1)) {
        struct span item = span_take_item(&list);
        bool is_row = token_opens(item.from, '{');
        struct span row = is_row ? token_inside(item.from) : item;
        for (int i = 0; i < (is_row ? 4 : 1); i++) {
            double cell = span_is_empty(row) ? 0 : cell_value(table, span_take_item(&row));
            g_array_append_val(cells, cell);
        }
    }
}

GArray *tree_cells(struct table *table, const struct tree_property *property)
{
    GArray *cells = g_array_new(false, false, sizeof(double));
    struct span value = property ? property->value : (struct span){0};
    if (property && property->is_list) {
        add_list(table, cells, value);
        return cells;
    }
    bool inside = false;
    for (const struct token *t = value.from;
         t < value.to && code_spend(table->import->code, t->reach + 1); t = token_skip(t)) {
        if (token_is(t, "<") || token_is(t, ">")) {
            inside = token_is(t, "<");
        } else if (inside && !token_is(t, "&")) {
            double cell = cell_value(table, (struct span){t, token_skip(t)});
            g_array_append_val(cells, cell);
        }
    }
    return cells;
}

double tree_cell(const GArray *cells, guint at)
{
    return at < cells->len ? g_array_index(cells, double, at) : NAN;
}

double tree_number(struct table *table, const struct tree_node *node, const char *names, guint at)
{
    g_autoptr(GArray) cells = tree_cells(table, tree_find(table, node, names));
    return tree_cell(cells, at);
}
