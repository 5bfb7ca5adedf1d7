/* Finds and reads the installed panels, fixtures and profiles, and those named by a path. */
#pragma once

#include "model/fixture.h"
#include "model/plan.h"

enum { FOLDER_MAX_FILES = 256 };

/* The installed panels' names, sorted. The caller frees them with g_strfreev. */
char **catalog_panels(void);

/* True if the text can only be a name, and so never leads out of the installed folders. */
bool catalog_is_name(const char *text);

/* Each fills `folder`, with the common sequences too; folder_clear frees it, also on failure. */
MUST_CHECK bool catalog_installed_folder(const char *name, struct folder *folder, struct err *err);
MUST_CHECK bool catalog_read_folder(const char *path, struct folder *folder, struct err *err);
/* Takes over `own`, a list of sources. */
MUST_CHECK bool catalog_adopt_folder(GPtrArray *own, struct folder *folder, struct err *err);

/*
 * Adds to `sources` the pictures that steps or a setting in `text` name, and that it lacks. They
 * lie beside the file `beside`, or with NULL in the working folder. One that is not there is passed
 * over, for the plan to report with its line.
 */
MUST_CHECK bool catalog_add_images(const char *text, const char *beside, GPtrArray *sources,
                                   struct err *err);

/* An installed fixture's name, or a path. Profiles come from instruments/ beside the file first. */
MUST_CHECK struct fixture *catalog_fixture(const char *name_or_path, struct err *err);

/* The installed models' names, sorted. The caller frees them with g_strfreev. */
char **catalog_models(void);
/* A profile_finder; `fixture_file` may be NULL. */
MUST_CHECK struct source *catalog_profile(const char *model, const char *fixture_file,
                                          struct err *err);
