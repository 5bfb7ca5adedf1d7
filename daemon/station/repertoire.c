#include "station/repertoire.h"

#include "model/optics.h"

#include <string.h>

static void add(struct repertoire *repertoire, const struct job *job, const char *name)
{
    if (!name)
        return;
    foreach_of(known, repertoire->offers)
        if (strcmp(known->name, name) == 0)
            return;
    struct offer offer = {g_strdup(name)};
    offer.plan = job_plan_named(job, name, &offer.fault);
    offer.lacks_parts = strcmp(name, "cosmetic") == 0 && adapter_shows_own_colours(&job->adapter);
    for (int i = 0; offer.plan && i < offer.plan->count; i++)
        offer.lacks_parts |= offer.plan->steps[i].light.task == TASK_LACKING;
    list_append(repertoire->offers, offer);
}

static void add_sleep_cycle(struct repertoire *repertoire, const struct job *job)
{
    if (job->panel->link.interface == LINK_NONE || !job->panel->lit.by_dcs)
        return;
    int own = (int)repertoire->offers.count;
    add(repertoire, job, "sleep-cycle");
    if ((int)repertoire->offers.count > own)
        repertoire->offers.items[own].is_derived = true;
}

static void find_pieces(struct repertoire *repertoire, const struct job *job)
{
    foreach_of(offer, repertoire->offers) {
        const struct source *source = folder_sequence(&job->folder, offer->name);
        foreach_of(other, repertoire->offers)
            offer->is_piece |= other != offer && other->plan && !other->is_derived &&
                               g_ptr_array_find(other->plan->used, source, NULL);
    }
}

struct repertoire *repertoire_new(const struct job *job)
{
    struct repertoire *repertoire = g_new0(struct repertoire, 1);
    for (guint i = 0; i < job->folder.own->len; i++) {
        g_autofree char *name = sequence_name(job->folder.own->pdata[i]);
        add(repertoire, job, name);
    }
    struct err unused;
    if (panel_find_state(job->panel, "normal", &unused) >= 0) {
        add(repertoire, job, "burn-in");
        add(repertoire, job, "power-cycle");
        add_sleep_cycle(repertoire, job);
    }
    if (job->panel->optics->given_count)
        add(repertoire, job, "optical");
    if (job->panel->cosmetics)
        add(repertoire, job, "cosmetic");
    if (job->panel->cosmetics)
        add(repertoire, job, "cosmetic");
    const char *test = NULL;
    json_t *figures = NULL;
    json_object_foreach(job->panel->tests, test, figures)
        add(repertoire, job, test);
    find_pieces(repertoire, job);
    return repertoire;
}

void repertoire_free(struct repertoire *repertoire)
{
    foreach_of(offer, repertoire->offers) {
        g_free(offer->name);
        plan_free(offer->plan);
    }
    g_free(repertoire->offers.items);
    g_free(repertoire);
}
