#include "import/patch.h"

#include <stdio.h>

/* One that the patch adds or changes. */
struct file {
    char *path;
    char **from, **to; /* its lines, from "+++" on */
    bool partial, included;
};

static void clear_file(void *file)
{
    g_free(((struct file *)file)->path);
}

static bool is_source(const struct file *file)
{
    return name_matches(file->path, "*.c *.h *.cpp *.hpp *.dts *.dtsi *.dtso *.txt") &&
           !strstr(file->path, "Documentation/");
}

static void blank(char **from, char **to)
{
    while (from < to)
        **from++ = '\0';
}

/* Unchanged lines at a hunk's edges may be the end of one definition, or the start of another. */
static void drop_loose_context(char **from, char **to)
{
    char **unchanged = to; /* from here on, and after the end of a definition */
    bool loose = from < to && strchr(" \t{}", (*from)[**from != '\0']);
    for (char **line = from; line < to; line++) {
        const char *text = *line + (**line != '\0');
        bool changed = **line != ' ' && text[strspn(text, " \t")];
        bool ends = *text == '}' || (g_ascii_isalpha(*text) && g_str_has_suffix(text, ";"));
        unchanged = ends && **line != '-' ? line + 1 : changed ? to : unchanged;
        if (loose && !changed && *text == '}')
            blank(from, line + 1);
        loose &= !changed && !ends;
    }
    blank(unchanged, to);
}

/* `head` is "@@ -12,6 +12,9 @@", in which a count of 1 may be left out. Gives its last line. */
static char **read_hunk(struct file *file, char **head)
{
    unsigned start = 0, old_lines = 1, new_lines = 1;
    const char *plus = strchr(*head, '+');
    sscanf(*head, "@@ -%9u,%9u", &start, &old_lines);
    sscanf(plus ? plus : "", "+%*9u,%9u", &new_lines);
    char **line = head + 1;
    for (; *line && (old_lines || new_lines) && strchr("+- ", **line); line++) {
        old_lines -= old_lines && **line != '+';
        new_lines -= new_lines && **line != '-';
    }
    file->partial |= start != 0;
    if (start)
        drop_loose_context(head + 1, line);
    return line - 1;
}

/* Blanks each line that is no hunk's. */
static GArray *read_files(char **lines)
{
    GArray *files = g_array_new(false, false, sizeof(struct file));
    g_array_set_clear_func(files, clear_file);
    struct file file = {g_strdup(""), lines};
    for (char **line = lines;; line++) {
        if (!*line || g_str_has_prefix(*line, "+++ ")) {
            file.to = line;
            g_array_append_val(files, file);
            if (!*line)
                return files;
            file = (struct file){g_strndup(*line + 4, strcspn(*line + 4, "\t ")), line};
            **line = '\0';
        } else if (g_str_has_prefix(*line, "@@ -")) {
            line = read_hunk(&file, line);
        } else if (**line != '+') {
            /* A hunk that was edited by hand may have more lines than it says. */
            **line = '\0';
        }
    }
}

/* The file that the line includes, if the patch adds it: that beside `user`, or the only one. */
static struct file *included_by(struct code *code, GArray *files, const struct file *user,
                                const char *line)
{
    char name[201] = "";
    if (*line == '-' || sscanf(line, "%*c # include %*[\"<]%200[^\">]", name) != 1 ||
        name_matches(name, "*.dts *.dtsi") || !code_spend(code, files->len))
        return NULL;
    g_autofree char *end = g_strconcat("/", name, NULL);
    g_autofree char *folder = g_path_get_dirname(user->path);
    g_autofree char *beside = strchr(user->path, '/') ? g_strconcat(folder, end, NULL) : NULL;
    struct file *found = NULL;
    int count = 0;
    for (guint i = 0; i < files->len; i++) {
        struct file *file = &g_array_index(files, struct file, i);
        if (!file->partial && file != user && !strcmp(file->path, beside ? beside : name))
            return file;
        if (!file->partial && file != user && g_str_has_suffix(file->path, end))
            found = file, count++;
    }
    return count == 1 ? found : NULL;
}

static char *text_of(struct code *code, GArray *files, const struct file *file)
{
    GString *text = g_string_new(NULL);
    for (char **line = file->from; line < file->to; line++) {
        struct file *header = included_by(code, files, file, *line);
        if (header) {
            header->included = true;
            g_string_append_printf(text, "#include \"%s\"", header->path);
        } else if (**line == '@') {
            g_string_append(text, file->partial ? GAP_PATCH "();" : "");
        } else if (**line && **line != '-') {
            g_string_append(text, *line + 1);
        }
        g_string_append_c(text, '\n');
    }
    return g_string_free(text, false);
}

char *patch_added_text(struct code *code, GPtrArray *headers)
{
    const char *patch = code->source->text;
    if (!strstr(patch, "+++ ") || !strstr(patch, "\n@@ -"))
        return NULL;
    g_auto(GStrv) lines = g_strsplit_set(patch, "\n", -1);
    g_autoptr(GArray) files = read_files(lines);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < files->len; i++)
        g_ptr_array_add(texts, text_of(code, files, &g_array_index(files, struct file, i)));
    GString *added = g_string_new(NULL);
    bool after_part = false;
    for (guint i = 0; i < files->len; i++) {
        const struct file *file = &g_array_index(files, struct file, i);
        if ((file->included || is_source(file)) && !g_hash_table_add(seen, file->path))
            code_fail(code, (int)(file->from - lines) + 1,
                      "this changes %.100s a second time; import the patched file", file->path);
        g_string_append(added, after_part ? GAP_PATCH "();" : "");
        after_part = file->partial && is_source(file);
        if (file->included)
            g_ptr_array_add(headers, source_new(file->path, texts->pdata[i]));
        if (!file->included && is_source(file))
            g_string_append(added, texts->pdata[i]);
        else
            for (char **line = file->from; line < file->to; line++)
                g_string_append_c(added, '\n');
    }
    return g_string_free(added, false);
}
