#include "station/survey.h"

#include "base/member.h"
#include "catalog/catalog.h"
#include "judge/actor.h"
#include "judge/omissions.h"
#include "model/panel_reader.h"
#include "station/repertoire.h"

static void add_text(json_t *list, const char *text)
{
    foreach_in(known, list)
        if (strcmp(text_of(known), text) == 0)
            return;
    json_array_append_new(list, json_string(text));
}

/* Without the slot's number, so that slots which fare alike can share an entry. */
static void add_lack(const struct job *job, json_t *lacks, const json_t *finding)
{
    g_autoptr(GString) text = g_string_new(member_text(finding, "message"));
    g_autofree char *slot = g_strdup_printf("slot %d of %s", job->slot->number, job->fixture->name);
    g_string_replace(text, slot, "the slot", 0);
    add_text(lacks, text->str);
}

static bool needs_operator(const struct job *job, const struct plan *plan)
{
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        bool acts = step->level || step->kind == STEP_WRITE || step->kind == STEP_I2C;
        if ((acts && edge_actor(&job->adapter, step) != BY_BENCH) || step->kind == STEP_ASK ||
            step->kind == STEP_PROBE || (step->kind == STEP_CHAMBER && !job->fixture->chamber))
            return true;
    }
    return false;
}

static json_t *survey_sequence(const struct job *job, const struct offer *offer)
{
    struct findings findings = findings_new(NULL);
    struct check check = job_check(job, &findings);
    struct position off = job_start(job);
    job_review(job, &findings);
    if (offer->plan)
        check_sequence(&check, offer->plan, &off);
    else
        findings_add_error(&findings, &offer->fault);

    json_t *lacks = json_array();
    json_t *rules = json_array();
    foreach_in(finding, findings.list) {
        if (!member_is(finding, "severity", "error"))
            continue;
        add_lack(job, lacks, finding);
        add_text(rules, member_text(finding, "rule"));
    }
    findings_clear(&findings);
    rule_set waived = 0;
    struct err unwaivable;
    bool runs = waivers_resolve(job->panel, rules, &waived, &unwaivable);
    if (!runs)
        json_array_clear(rules);
    return json_pack("{ss sb sb so so}", "name", offer->name, "runs", runs, "operator",
                     offer->plan && needs_operator(job, offer->plan), "waive", rules, "lacks",
                     lacks);
}

/* What holds for all of the panel's sequences. */
static void list_lacks(const struct job *job, json_t *lacks)
{
    struct findings findings = findings_new(NULL);
    job_review(job, &findings);
    foreach_in(finding, findings.list)
        if (member_is(finding, "severity", "warning"))
            add_lack(job, lacks, finding);
    findings_clear(&findings);

    const struct panel *panel = job->panel;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        g_autofree char *omission = limit_omission(panel, limit, &job->adapter);
        g_autofree char *text = g_strconcat("not covered: ", omission, NULL);
        if (limit_lacks(panel, limit, &job->adapter))
            add_text(lacks, text);
    }
}

static bool has_adapter(const struct slot *slot, const char *panel)
{
    for (int i = 0; i < slot->adapter_count; i++)
        if (g_ascii_strcasecmp(slot->adapters[i].panel, panel) == 0)
            return true;
    return false;
}

/* `request` is NULL for a panel that is not installed. */
static json_t *survey_slot(const struct fixture *fixture, const struct slot *slot, const char *name,
                           const struct request *request)
{
    json_t *lacks = json_array();
    json_t *sequences = json_array();
    bool wired = has_adapter(slot, name);
    json_t *entry = json_pack("{ss sb sb so so}", "panel", name, "wired", wired, "known",
                              request != NULL, "lacks", lacks, "sequences", sequences);
    struct err err = {ERR_INPUT, "it is not installed; give its folder to 'doctor'"};
    OWNED(job) job = wired && request ? job_new(request, fixture, slot, false, &err) : NULL;
    if (!job) {
        add_text(lacks, wired ? err.text : "there is no adapter for it");
        return entry;
    }
    list_lacks(job, lacks);
    OWNED(repertoire) repertoire = repertoire_new(job);
    foreach_of(offer, repertoire->offers)
        if (!offer->is_piece)
            json_array_append_new(sequences, survey_sequence(job, offer));
    return entry;
}

/* Slots that follow one another and fare alike share one entry. */
static void survey_panel(const struct fixture *fixture, const char *name,
                         const struct request *request, json_t *panels)
{
    json_auto_t *last = NULL;
    json_t *slots = NULL;
    for (int i = 0; i < fixture->slot_count; i++) {
        json_t *entry = survey_slot(fixture, &fixture->slots[i], name, request);
        if (!json_equal(entry, last)) {
            json_t *copy = json_copy(entry);
            json_object_set_new(copy, "slots", slots = json_array());
            json_array_append_new(panels, copy);
        }
        json_array_append_new(slots, json_integer(i + 1));
        json_decref(last);
        last = entry;
    }
}

static void survey_named(const struct fixture *fixture, const char *name, json_t *panels)
{
    foreach_in(entry, panels)
        if (g_ascii_strcasecmp(member_text(entry, "panel"), name) == 0)
            return;
    __attribute__((cleanup(folder_clear))) struct folder folder = {0};
    struct err absent;
    bool installed = catalog_is_name(name) && catalog_installed_folder(name, &folder, &absent);
    survey_panel(fixture, name, installed ? &(struct request){&folder} : NULL, panels);
}

json_t *survey(const struct fixture *fixture, const struct request *request, struct err *err)
{
    json_auto_t *panels = json_array();
    if (request->folder) {
        OWNED(panel) panel = panel_parse(folder_panel(request->folder), request->settings, err);
        if (panel)
            survey_panel(fixture, panel->name, request, panels);
        return panel ? json_incref(panels) : NULL;
    }
    for (const struct slot *slot = fixture->slots; slot < fixture->slots + fixture->slot_count;
         slot++)
        for (int i = 0; i < slot->adapter_count; i++)
            survey_named(fixture, slot->adapters[i].panel, panels);
    g_auto(GStrv) installed = catalog_panels();
    for (char **name = installed; *name; name++)
        survey_named(fixture, *name, panels);
    return json_incref(panels);
}

bool survey_is_hopeless(const json_t *panels, bool asked_for_one)
{
    bool meant_for_any = asked_for_one;
    foreach_in(entry, panels) {
        meant_for_any |= member_flag(entry, "wired") && member_flag(entry, "known");
        foreach_item(sequence, entry, "sequences")
            if (member_flag(sequence, "runs"))
                return false;
    }
    return meant_for_any;
}
