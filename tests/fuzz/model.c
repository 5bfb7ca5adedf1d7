/*
 * Panels, fixtures and profiles. Whole files rarely survive a fuzzer's edits, so an input is a
 * JSON object that is laid over a shipped file, where null removes a member.
 */
#include "catalog/catalog.h"
#include "model/panel_reader.h"
#include "station/review.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void lay_over(json_t *base, json_t *patch)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(patch, key, value) {
        json_t *old = json_is_array(base) ? json_array_get(base, strtoul(key, NULL, 10))
                                          : json_object_get(base, key);
        if (json_is_object(value) && (json_is_object(old) || json_is_array(old)))
            lay_over(old, value);
        else if (json_is_null(value))
            json_object_del(base, key);
        else
            json_object_set(base, key, value);
    }
}

static struct source *patched(const struct source *original, json_t *patch)
{
    json_auto_t *json = json_loads(original->text, 0, NULL);
    lay_over(json, patch);
    g_autofree char *text = json_dumps(json, 0);
    return source_new(original->name, text);
}

static json_t *profile_patch;

static struct source *find_profile(const char *model, const char *fixture_file, struct err *err)
{
    OWNED(source) original = catalog_profile(model, fixture_file, err);
    return original ? patched(original, json_object_get(profile_patch, model)) : NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct folder shipped;
    static struct fixture *reference;
    struct err err;
    if (!reference && !((reference = catalog_fixture("reference", &err)) &&
                        catalog_installed_folder("lh500wf1-sd02", &shipped, &err)))
        abort();

    OWNED(source) source = source_decode("fuzz.json", data, size, &err);
    json_auto_t *patch = source ? json_text_parse(source, &err) : NULL;
    if (!patch)
        return 0;
    panel_free(panel_parse(source, NULL, &err));
    profile_free(profile_parse(source, &err));

    profile_patch = json_object_get(patch, "profiles");
    OWNED(source) wiring = patched(reference->sources->pdata[0], json_object_get(patch, "fixture"));
    OWNED(fixture) fixture = fixture_parse(wiring, find_profile, &err);
    struct folder folder;
    folder_copy(&shipped, &folder);
    g_ptr_array_insert(folder.own, 0,
                       patched(folder_panel(&shipped), json_object_get(patch, "panel")));
    json_decref(panel_faults(&folder, NULL));
    if (fixture)
        json_decref(review(fixture, 0, &(struct request){&folder, "qualify"}, &err));
    folder_clear(&folder);
    return 0;
}
