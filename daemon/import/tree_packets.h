/* A table in a device tree is one stream of bytes, which only its length fields cut into packets.
 */
#pragma once

#include "import/tree.h"

/* Amlogic's entries that are no packets. */
enum { MARK_PIN = 0xF0, MARK_CHECK = 0xFC, MARK_WAITS = 0xFD, MARK_WAIT_OR_END = 0xFF };

/* A packet's header starts with its type, and ends with its length. */
struct layout {
    int header_size;
    int wait_at;      /* 0 if it has no wait */
    int command_at;   /* 0 if the command is in the payload, and the length includes it */
    bool long_length; /* of two bytes */
    bool cuts_short;  /* the host sends only as many bytes as a short type holds */
    bool has_marks;   /* Amlogic's: each cell holds one byte, and a mark ends the table */
    bool in_words;    /* the type is no DSI type, but 0 for commands and 1 for parameters */
};

struct stream_byte {
    int line;
    uint32_t value;
    bool starts_line;
};

struct packets {
    const struct layout *layout;
    struct stream_byte *bytes; /* the caller frees them */
    size_t size;
    bool by_lines; /* its lines may be expected to follow the packets */
};

/* A length that is wrong, by the packet's start and what shows it. `sign` is NULL for none. */
struct slip {
    size_t start;
    const char *sign;
};

/* The value as bytes, in whichever way it is written. */
struct packets packets_read(struct table *table, const struct tree_property *property,
                            const struct layout *layout);

/* Each of these takes the start of a packet. */
size_t packets_length(const struct packets *packets, size_t start);
/* Where it ends, which is beyond the stream if its length is too great. */
size_t packets_next(const struct packets *packets, size_t start);
/* At the end of the stream, or at a mark that ends the table. */
bool packets_end_at(const struct packets *packets, size_t start);
/* The line in its payload that reads as a whole packet of its own, or 0. */
int packets_swallowed_line(const struct packets *packets, size_t start);

/* How many lines start a packet that ends where a line does: how well the layout fits. */
int packets_whole_lines(const struct packets *packets);
/* Without a slip, every packet lies within the stream and has a known type. */
struct slip packets_find_slip(const struct packets *packets);
void packets_blame(struct table *table, const struct packets *packets, struct slip slip);
