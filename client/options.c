#include "options.h"

#include "base/suggest.h"

#include <inttypes.h>
#include <string.h>

static const struct option_info known[OPTION_COUNT] = {
    [OPTION_SOCKET] = {"--socket", NULL, "PATH", "the station's daemon on another socket"},
    [OPTION_HOST] = {"--host", "-H", "[USER@]HOST", "a station's daemon, through ssh"},
    [OPTION_FIXTURE] = {"--fixture", NULL, "NAME|FILE", "a private daemon on that hardware"},
    [OPTION_STATE_DIR] = {"--state-dir", NULL, "DIR", "where a private daemon keeps its results"},
    [OPTION_VIRTUAL] = {"--virtual", NULL, NULL, "a private daemon on the virtual bench"},
    [OPTION_IO_LOG] = {"--io-log", NULL, "FILE", "a private daemon logs its instruments' traffic"},
    [OPTION_SEED] = {"--seed", NULL, "N", "virtual: seed the noise"},
    [OPTION_FAULT] = {"--fault", NULL, "F", "virtual: inject a fault, such as short:VSP@2s", true},
    [OPTION_WIRE_LOG] = {"--wire-log", NULL, "FILE", "virtual: log what the panel sees"},
    [OPTION_REPLAY] = {"--replay", NULL, "FILE", "virtual: the instruments answer from such a log"},
    [OPTION_REAL_TIME] = {"--real-time", NULL, NULL, "virtual: let every wait take its time"},
    [OPTION_JSON] = {"--json", NULL, NULL, "print JSON"},
    [OPTION_HELP] = {"--help", "-h", NULL, "print help, also on a verb"},
    [OPTION_VERSION] = {"--version", NULL, NULL, "print the version"},
    [OPTION_SERIAL] = {"--serial", NULL, "S", "the panel's serial number", true},
    [OPTION_SLOT] = {"--slot", NULL, "N", "which of the fixture's slots"},
    [OPTION_SET] = {"--set", NULL, "NAME=VALUE", "a parameter, or an option of the panel", true},
    [OPTION_WAIVE] = {"--waive", NULL, "RULE", "let this rule be broken, on record", true},
    [OPTION_KEEP_GOING] = {"--keep-going", NULL, NULL,
                           "go on after a failed cycle, and give the failure rate"},
    [OPTION_OPERATOR] = {"--operator", NULL, "NAME", "who does the test, for the record"},
    [OPTION_NOTE] = {"--note", NULL, "TEXT", "a remark, for the record"},
    [OPTION_LOT] = {"--lot", NULL, "NAME", "the lot that the panel is from"},
    [OPTION_LOT_SIZE] = {"--lot-size", NULL, "N", "how many panels the lot has"},
    [OPTION_LEVEL] = {"--level", NULL, "LEVEL", "the inspection level: I, II, III or S-1 to S-4"},
    [OPTION_AQL_MAJOR] = {"--aql-major", NULL, "AQL", "the AQL for major defects, such as 0.65"},
    [OPTION_AQL_MINOR] = {"--aql-minor", NULL, "AQL", "the AQL for minor defects"},
    [OPTION_PANEL] = {"--panel", NULL, "P", "the panel's name or folder"},
    [OPTION_DETACH] = {"--detach", NULL, NULL, "print the run's number, and leave it running"},
    [OPTION_QUIET] = {"--quiet", "-q", NULL, "do not show each step"},
    [OPTION_VERBOSE] = {"--verbose", "-v", NULL, "show each step, and each whole result"},
    [OPTION_EXIT_CODE] = {"--exit-code", NULL, NULL, "exit with 1 if they differ, or 4 if unsure"},
    [OPTION_EMPTY] = {"--empty", NULL, NULL, "no panel is fitted, so outputs may be tried"},
    [OPTION_LAST] = {"--last", "-n", "N", "how many runs (50)"},
    [OPTION_FORMAT] = {"--format", NULL, "FORMAT",
                       "text, html, csv, replies, json, junit, vcd or verdict"},
    [OPTION_TO] = {"--to", NULL, "TARGET", "linux, rockchip, qualcomm or mipi-dbi"},
    [OPTION_OUTPUT] = {"--output", "-o", "FILE", "write this file, whole or not at all"},
    [OPTION_TABLE] = {"--table", NULL, "NAME",
                      "this table, or the panel with this compatible string"},
    [OPTION_GENERIC_FROM] = {"--generic-from", NULL, "BYTE",
                             "send untyped commands from this one up as generic"},
    [OPTION_DEFINE] = {"--define", "-D", "NAME[=VALUE]", "a macro that the file relies on", true},
    [OPTION_INTO] = {"--into", NULL, "DIR", "start a panel folder there"},
};

const struct option_info *option_info(enum option option)
{
    return &known[option];
}

/* "-5V" and "-20C" are words of a step, and "-" is standard input. */
static bool is_option(const char *word)
{
    return word[0] == '-' && (word[1] == '-' || g_ascii_isalpha(word[1]));
}

/* Takes "--name value", "--name=value", "-n value" or "-nvalue", and moves `*argv` to its end. */
static bool take_option(struct options *options, char ***argv, struct err *err)
{
    const char *word = **argv;
    bool brief = word[1] != '-';
    size_t length = brief ? 2 : strcspn(word, "=");
    g_autofree char *name = g_strndup(word, length);
    const char *value = word[length] ? word + length + !brief : NULL;

    struct suggestion near = suggest_for(name);
    for (enum option option = 0; option < OPTION_COUNT; option++) {
        const struct option_info *info = &known[option];
        suggest_consider(&near, info->name);
        if (g_strcmp0(name, brief ? info->brief : info->name) != 0)
            continue;
        if (value && !info->value)
            return fail(err, ERR_INPUT, "%s takes no value", name);
        if (info->value && !value && (*argv)[1] && !is_option((*argv)[1]))
            value = *++*argv;
        if (info->value && (!value || !*value))
            return fail(err, ERR_INPUT, "write it as: %s %s", name, info->value);
        if (info->value && !info->repeats && options->values[option]->len)
            return fail(err, ERR_INPUT, "%s is given twice", name);
        g_ptr_array_add(options->values[option], (void *)(value ? value : ""));
        return true;
    }
    return fail(err, ERR_INPUT, "unknown option '%.40s'%s", name,
                *near.text ? near.text : "; see panelbench --help");
}

bool options_parse(struct options *options, char **argv, struct err *err)
{
    options->words = g_ptr_array_new();
    for (enum option option = 0; option < OPTION_COUNT; option++)
        options->values[option] = g_ptr_array_new();

    bool ended = false;
    for (char **word = argv + 1; *word; word++) {
        if (ended || !is_option(*word))
            g_ptr_array_add(options->words, *word);
        else if (strcmp(*word, "--") == 0)
            ended = true;
        else if (!take_option(options, &word, err))
            return false;
    }
    return true;
}

void options_clear(struct options *options)
{
    g_ptr_array_unref(options->words);
    for (enum option option = 0; option < OPTION_COUNT; option++)
        g_ptr_array_unref(options->values[option]);
}

const char *option_text(const struct options *options, enum option option)
{
    const GPtrArray *values = options->values[option];
    return values->len ? values->pdata[0] : NULL;
}

bool option_number(const struct options *options, enum option option, int64_t least, int64_t most,
                   int64_t *number, struct err *err)
{
    const char *text = option_text(options, option);
    return !text || g_ascii_string_to_signed(text, 10, least, most, number, NULL) ||
           fail(err, ERR_INPUT, "%s takes a whole number from %" PRId64 " to %" PRId64,
                known[option].name, least, most);
}
