/* How drivers and testers spell a step. */
#pragma once

#include "import/token.h"
#include "model/panel.h"

/* What a search among the spellings counts as, against CODE_MAX_WORK. */
enum { SPELLING_COST = 150 };

enum action {
    ACTION_UNKNOWN,
    ACTION_MESSAGE,
    ACTION_IGNORE,
    ACTION_CONTAINER, /* leads from a panel to its driver's struct */
    ACTION_READ,      /* a tester reads a register */
    ACTION_QUERY,     /* a driver does; it gets a warning */
    ACTION_POWER,     /* a supply or another line */
    ACTION_RESET,
    ACTION_REPORT, /* a packet that no step can send; it gets a warning */
    /* From here on, a name means the same even where the file defines it. */
    ACTION_DRAW,
    /* The steps. */
    ACTION_WAIT,
    ACTION_WRITE,   /* a whole packet */
    ACTION_BEGIN,   /* starts a packet, and gives its count or type */
    ACTION_COMMAND, /* the first byte, of a packet that is begun or of a new one */
    ACTION_DATA,
};

enum notation {
    NOTATION_CALL,
    NOTATION_WORDS,    /* the rest of the line; or a call */
    NOTATION_BARE_HEX, /* the rest of the line */
};

struct spelling {
    const char *names; /* patterns, as for name_matches */
    enum action action;
    /*
     * A letter for each argument:
     *
     *     _  passed over             m  milliseconds            u  microseconds
     *     l  the DSI device          k  FreeRTOS's ticks        A  a pointer to bytes
     *     b  a byte                  *  any more bytes          a  an array, a byte an element
     *     W  16 bits, high first     w  16 bits, low first      t  a packet type
     *     n  a count with the command                           p  one without it
     *     s  SSD_SEND's mode, in a file where it has one
     *     d  no argument: the name ends in a count without the command
     */
    const char *arguments;
    const char *family;    /* of the files that use it; NULL if several families do */
    enum packet_kind kind; /* PACKET_ANY if it does not say */
    const char *command;   /* in hex, where the name stands for it; or a line's level */
    enum notation notation;
};

/* Never NULL: a name that is not listed has ACTION_UNKNOWN. */
const struct spelling *spelling_find(const char *name);

static inline bool is_step(const struct spelling *spelling)
{
    return spelling->action >= ACTION_WAIT;
}

/* Whether the name is too common to hide a definition that wraps other steps. */
bool spelling_is_common(const char *name);
/* Whether the body of a wait by this name only calls another, whose unit is more certain. */
bool spelling_passes_wait_on(const char *name, struct span body);
/* Whether a macro of this name is a step by its name, and so must not be expanded. */
bool spelling_outranks_macro(const char *name, struct span body);

/* MediaTek's REGFLAG_DELAY and its like. */
bool is_row_flag(const char *name);
/* What such a flag means, as a number that no command can be taken for. Unknown ones come last. */
enum { ROW_MILLISECONDS = 0x10000, ROW_MICROSECONDS, ROW_END };
int row_flag_number(const char *name);
