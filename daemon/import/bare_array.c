/* Families lay out their bytes in ways that look alike, so a bare array is never guessed at. */
#include "import/bare_array.h"

#define C_ARRAY "^[\\w \t*]{0,80}?\\b(\\w{1,60}+) *+\\[[^=;{}\n]{0,80}+=\\s*+\\{"

/* The first that fits is taken. A pattern's group is what the advice follows. */
static const struct {
    const char *pattern, *advice;
} shapes[] = {
    {"^[ \t]*+\\{ *+(LCM_SEND) *\\(",
     "starts rows of Unisoc's; put them into 'LCM_Init_Code init_data[] = { ... };'"},
    {C_ARRAY "[^;=]*?LCD_EXT_CMD_TYPE_",
     "has Amlogic's marks; if it is the power-on table, name it mipi_init_on_table"},
    {C_ARRAY "[^;]{0,400}?\\b0[xX]",
     "does not show how its bytes are laid out; add the function that sends or returns it, and "
     "those that this calls"},
    {"^[ \t]*+(\\w{1,60}+) *= *[(\\s]*+(?:[bB][\"']|bytes\\(|bytearray\\()",
     "does not show how its bytes are laid out; add the code that sends it, or if it is for "
     "CircuitPython's displayio, name it init_sequence"},
    {"^[ \t]*+- *(\\[ *0[xX][\\w ,]{0,60}\\])",
     "is in a list without a key; if that is ESPHome's, put 'init_sequence:' above it"},
};

void bare_array_refuse(struct code *code)
{
    const char *text = code->source->text;
    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        g_autoptr(GRegex) regex = g_regex_new(shapes[i].pattern, G_REGEX_MULTILINE, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;
        int from = 0;
        int to = 0;
        if (!g_regex_match(regex, text, 0, &match) || !g_match_info_fetch_pos(match, 1, &from, &to))
            continue;
        int line = 1;
        for (int at = 0; at < from; at++)
            line += text[at] == '\n';
        code_fail(code, line, "no init table found: %.*s %s", to - from, text + from,
                  shapes[i].advice);
        return;
    }
    code_fail(code, 0,
              "no init table found; import reads device trees, drivers in C and C++, tester "
              "scripts, CircuitPython, ESPHome, panel-mipi-dbi text, datasheet text and CSV");
}
