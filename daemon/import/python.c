#include "import/python_parts.h"

/* Of Python's own functions and methods, those that drivers use and that Python can express. */
static const char builtins[] =
    "__name__ = '__main__'\n"
    "def print(*values, **options): pass\n"
    "def bool(value): return True if value else False\n"
    "def int(value): return value // 1 if value >= 0 else -(-value // 1)\n"
    "def dict(first={}, **more): return {**first, **more}\n"
    "class _list:\n"
    "    def append(self, item): self += [item]\n"
    "    def extend(self, items): self += items\n"
    "    def join(self, parts):\n"
    "        joined = b''\n"
    "        for part in parts: joined += self + part\n"
    "        return joined[len(self):]\n"
    "class _dict:\n"
    "    def get(self, key, default=None): return self[key] if key in self else default\n"
    "    def update(self, first={}, **more): self |= {**first, **more}\n"
    "    def setdefault(self, key, default=None):\n"
    "        if key not in self: self[key] = default\n"
    "        return self[key]\n"
    "    def pop(self, key, *default):\n"
    "        value = self.get(key, *default) if default else self[key]\n"
    "        del self[key]\n"
    "        return value\n";

bool matches_unless_c(const struct import *import, const char *pattern)
{
    const char *text = import->code->source->text;
    GRegexCompileFlags flags = G_REGEX_MULTILINE | G_REGEX_RAW;
    return g_regex_match_simple(pattern, text, flags, 0) &&
           !g_regex_match_simple("^(#include *[<\"]|/[/*]|(static|const|void) +\\w)", text, flags,
                                 0);
}

struct python *python_new(struct import *import, const struct library *library)
{
    struct python *python = g_new(struct python, 1);
    g_autofree char *library_text = g_strconcat(builtins, library->text, NULL);
    *python = (struct python){datum_heap_start(import), library};
    python->library_tokens = python_tokens(import->code, library_text, true);
    python->tokens = python_tokens(import->code, import->code->source->text, false);
    python->calls = g_array_new(false, false, sizeof(struct python_call));
    return python;
}

void python_free(struct python *python)
{
    datum_heap_clear(&python->heap);
    g_array_unref(python->tokens);
    g_array_unref(python->library_tokens);
    g_array_unref(python->calls);
    g_free(python);
}

static struct datum *defined_arguments(struct datum_heap *heap)
{
    struct datum *arguments = datum_new(heap, DATUM_DICT);
    for (const char *const *define = heap->import->options->defines; define && *define; define++) {
        g_autofree char *name = g_strndup(*define, strcspn(*define, "="));
        datum_set(heap, arguments, name, datum_of_define(heap, name));
    }
    return arguments;
}

struct datum *python_run(struct python *python, const char *entry, const char *method)
{
    struct datum_heap *heap = &python->heap;
    g_ptr_array_set_size(heap->data, 0);
    g_array_set_size(python->calls, 0);
    python->raise_line = 0;
    python->builtins = datum_new(heap, DATUM_DICT);
    python->globals = datum_new(heap, DATUM_DICT);
    python->globals->outer = python->builtins;
    python_block(&(struct python_frame){python, heap, python->builtins},
                 span_of_list(python->library_tokens));
    python_block(&(struct python_frame){python, heap, python->globals},
                 span_of_list(python->tokens));

    struct python_frame frame = {python, heap, python->globals};
    struct datum *callee = entry ? datum_member(python->globals, entry) : NULL;
    if (!callee)
        return entry ? datum_new(heap, DATUM_NONE) : python->globals;
    heap->line = callee->line;
    struct datum *result = python_call(&frame, callee, defined_arguments(heap));
    if (method)
        python_call(&frame, python_attribute(&frame, result, method), defined_arguments(heap));
    return result;
}
