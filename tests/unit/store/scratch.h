/* A store in a folder of the test's own. */
#pragma once

#include "store/store.h"
#include "support/shipped.h"

extern char *scratch_folder;
extern struct store *store;

/* For a suite's .init and .fini. */
void scratch_open(void);
void scratch_remove(void);

void scratch_close(void);
void scratch_reopen(void);
/* These two close the store first. */
void scratch_remove_database(void);
void scratch_make_version_1(void);
/* On a connection of its own. */
void scratch_execute(const char *sql);
/* The caller frees it. */
char *scratch_path(const char *name);

/* JSON, written with ' for ". */
json_t *parse(const char *text);
struct result *result_of(int64_t run, const char *text);
int64_t begin(const char *text);
void end(int64_t run, const char *text);
/* Stores readings whose values count up from `first`. */
void count_up(int64_t run, int first, int count);
/* How many readings there are; asserts that they count up from 0. */
int count_readings(int64_t run);
/* Asserts that the stored result has these members. */
void assert_result(int64_t run, const char *members);
