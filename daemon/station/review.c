#include "station/review.h"

#include "base/log.h"
#include "base/member.h"
#include "catalog/catalog.h"
#include "drivers/registry.h"
#include "station/repertoire.h"

/* The first error of a sequence, or NULL. The caller frees it. */
static char *first_error(const struct job *job, const struct offer *offer)
{
    if (!offer->plan)
        return g_strdup(offer->fault.text);
    struct findings findings = findings_new(job->waivers);
    findings.sequence = offer->name;
    findings.may_need = RULE_NO_DEAD_MAN;
    struct check check = job_check(job, &findings);
    struct position off = job_start(job);
    check_sequence(&check, offer->plan, &off);
    char *text = NULL;
    foreach_in(finding, findings.list)
        if (!text && member_is(finding, "severity", "error"))
            text = g_strdup(member_text(finding, "text"));
    findings_clear(&findings);
    return text;
}

/* That a sequence does not suit the panel, or the slot, is no fault of its folder. */
static void warn_if_refused(const struct job *job, const struct offer *offer,
                            struct findings *findings)
{
    g_autofree char *error = findings->errors ? NULL : first_error(job, offer);
    if (error && offer->is_derived)
        findings_add(findings, (struct finding){RULE_SEQUENCE, true, .file = job->panel->file},
                     "the common %s would be refused, so the panel needs its own: %s", offer->name,
                     error);
    else if (error)
        findings_add(findings, (struct finding){RULE_NOT_COVERED, true, .file = job->fixture->file},
                     "not covered: %s, which would be refused: %s", offer->name, error);
}

/* A piece is checked in the sequences that run it. Adds each one's name to `checked`. */
static void check_all(const struct job *job, struct findings *findings, json_t *checked)
{
    OWNED(repertoire) repertoire = repertoire_new(job);
    foreach_of(offer, repertoire->offers)
        if (!offer->plan && !offer->is_derived)
            findings_add_error(findings, &offer->fault);

    struct position off = job_start(job);
    foreach_of(offer, repertoire->offers) {
        json_array_append_new(checked, json_string(offer->name));
        bool excused = offer->is_derived || offer->lacks_parts;
        if (excused)
            warn_if_refused(job, offer, findings);
        if (!offer->plan || offer->is_piece || excused)
            continue;
        /* Some datasheets ask for tests beyond their own ratings. */
        findings->sequence = offer->name;
        findings->may_need = json_object_get(job->panel->tests, offer->name) ? RULE_NO_DEAD_MAN
                                 " " RULE_CLIMATE_RATING
                                                                             : RULE_NO_DEAD_MAN;
        struct check check = job_check(job, findings);
        check_sequence(&check, offer->plan, &off);
    }
}

static void warn_of_automatic_wiring(const struct job *job, struct findings *findings)
{
    const struct plan *plan = job->plan ? job->plan : job->startup;
    findings_add(findings, (struct finding){RULE_FIXTURE, true, .file = job->fixture->file},
                 "there is no adapter for %s; it is checked as the virtual bench would wire it%s",
                 job->panel->name,
                 adapter_made_up_parts(&job->adapter, plan && plan_has(plan, STEP_I2C)).text);
}

json_t *review(const struct fixture *fixture, int slot, const struct request *request,
               struct err *err)
{
    if (!fixture_has_slot(fixture, slot, err))
        return NULL;
    OWNED(job) job = job_new(request, fixture, &fixture->slots[MAX(slot, 1) - 1], true, err);
    if (!job)
        return NULL;

    struct findings findings = findings_new(job->waivers);
    struct err fault;
    if (job->sequence && !job_plan(job, &fault))
        findings_add_error(&findings, &fault);
    if (job->adapter.automatic)
        warn_of_automatic_wiring(job, &findings);
    if (drivers_validate(fixture, &fault))
        job_review(job, &findings);
    else
        findings_add_error(&findings, &fault);

    json_t *checked = json_array();
    if (job->sequence)
        json_array_append_new(checked, json_string(job->sequence));
    else
        check_all(job, &findings, checked);

    json_t *result =
        json_pack("{ss ss sb so sO}", "panel", job->panel->name, "fixture", fixture->name, "ok",
                  findings.errors == 0, "sequences", checked, "findings", findings.list);
    findings_clear(&findings);
    return result;
}

/* A panel that is not installed comes with each request, and is checked in full then. */
static json_t *review_without_panel(const struct fixture *fixture, int slot,
                                    const struct adapter *adapter)
{
    log_message(LOG_WARNING,
                "slot %d: %s is not installed; check its adapter with `panelbench check FOLDER`",
                slot, adapter->panel);
    struct findings findings = findings_new(NULL);
    check_gate_pins(&(struct check){.fixture = fixture, .adapter = adapter, .findings = &findings});
    json_t *result = json_pack("{sO}", "findings", findings.list);
    findings_clear(&findings);
    return result;
}

static bool review_adapter(const struct fixture *fixture, int slot, const struct adapter *adapter,
                           struct err *err)
{
    __attribute__((cleanup(folder_clear))) struct folder folder = {0};
    const char *panel = adapter->panel;
    struct err absent;
    json_auto_t *result =
        catalog_is_name(panel) && catalog_installed_folder(panel, &folder, &absent)
            ? review(fixture, slot, &(struct request){&folder, "startup"}, err)
            : review_without_panel(fixture, slot, adapter);
    foreach_item(finding, result, "findings")
        if (member_is(finding, "severity", "error"))
            return fail(err, ERR_INPUT, "slot %d, %s: %s", slot, panel,
                        member_text(finding, "text"));
    return result != NULL;
}

bool review_fixture(const struct fixture *fixture, struct err *err)
{
    if (!drivers_validate(fixture, err))
        return false;
    for (const struct slot *slot = fixture->slots; slot < fixture->slots + fixture->slot_count;
         slot++)
        for (int i = 0; i < slot->adapter_count; i++)
            if (!review_adapter(fixture, slot->number, &slot->adapters[i], err))
                return false;
    return true;
}
