/* A YAML file as data. */
#pragma once

#include "import/datum.h"

/*
 * Reads the import's file. An alias shares its anchor's datum, and a node with a tag such as
 * !secret is unknown. NULL if the file is no YAML, or goes past a limit: `err` then has the cause,
 * and the heap the line.
 */
MUST_CHECK struct datum *yaml_tree_read(struct datum_heap *heap, struct err *err);
/* Gives the code the file's comments, each with the line that it is about. */
void yaml_tree_comments(struct code *code);
