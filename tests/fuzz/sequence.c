/* A .seq file, through the parser and the checker. Each step's tidied text must mean the same. */
#include "catalog/catalog.h"
#include "run/job.h"
#include "run/restart.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct job *load(const char *panel)
{
    struct folder folder;
    struct err err;
    struct fixture *fixture = catalog_fixture("reference", &err);
    if (!fixture || !catalog_installed_folder(panel, &folder, &err))
        abort();
    struct job *job = job_new(&(struct request){&folder}, fixture, fixture->slots, false, &err);
    folder_clear(&folder);
    return job;
}

static void read_back(const struct plan_context *context, const struct step *step)
{
    if (step->kind == STEP_REPEAT || step->kind == STEP_END)
        return;
    OWNED(source) source = source_new("again.seq", step->text);
    struct err err;
    OWNED(plan) again = plan_from_source(context, source, &err);
    if (!again || again->count != 1 || strcmp(again->steps->text, step->text) != 0)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct job *jobs[2];
    if (!jobs[0]) {
        jobs[0] = load("lh500wf1-sd02");
        jobs[1] = load("mi1500ht");
    }
    struct err err;
    OWNED(source) source = source_decode("fuzz.seq", data, size, &err);
    for (int i = 0; source && i < 2; i++) {
        struct plan_context context = job_context(jobs[i]);
        OWNED(plan) plan = plan_from_source(&context, source, &err);
        if (!plan) {
            if (!strstr(err.text, ".seq:"))
                abort();
            continue;
        }
        for (int n = 0; n < MIN(plan->count, 50); n++)
            read_back(&context, &plan->steps[n]);
        if (size % 2)
            restart_mark_loops(plan);
        if (!restart_write_resumes(plan, jobs[i]->panel, &jobs[i]->adapter, &err))
            continue;
        struct findings findings = findings_new(NULL);
        struct check check = job_check(jobs[i], &findings);
        check_sequence(&check, plan,
                       &(struct position){monitor_start(check.panel),
                                          setup_start(check.panel, check.adapter)});
        findings_clear(&findings);
    }
    return 0;
}
