/* What the files of read_program share. */
#pragma once

#include "import/follow.h"

static inline struct table *table_at(const struct program *p, guint index)
{
    return p->import->tables->pdata[index];
}

/* read_program_platforms.c */

/* Notes the library that the file is written for, if it is. */
void find_library(struct program *p);
/* Submits the tables of the first platform whose entry points give any. False if none does. */
bool read_platforms(struct program *p);
/* follower_finish, after what the library sends at the end of power-on. */
struct table *finish_table(struct follower *f);

/* read_program_pieces.c */

/*
 * The first whole table of the code, of this role or ROLE_ANY, that has this function or array in
 * it. `name` may be NULL for any, and `but` is passed over.
 */
struct table *user_of(const struct program *p, const char *name, enum role role,
                      const struct table *but);
/*
 * These tell pieces from whole tables: the functions' from index `first` on, and the arrays.
 * `entered` is what read_platforms gave.
 */
void place_functions(struct program *p, guint first, bool entered);
void place_rows(struct program *p, bool entered);
