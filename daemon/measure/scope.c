#include "measure/scope.h"

#include "measure/scope_parts.h"

#include <math.h>

struct scopes *scopes_new(struct roles *roles)
{
    struct scopes *scopes = g_new(struct scopes, 1);
    *scopes = (struct scopes){roles};
    return scopes;
}

static struct probing probing_of(const struct roles *roles, int rail, const struct setup *setup)
{
    const struct panel *panel = roles->panel;
    struct probing probing = {&roles->adapter->rails[rail], setup->volts[rail], setup->amps[rail],
                              0.05 * fabs(setup->volts[rail])};
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (!rail_set_has(limit->rails, rail) || isnan(limit->range.max))
            continue;
        if (limit->quantity == QUANTITY_INRUSH)
            probing.most_amps = limit->range.max;
        if (limit->quantity == QUANTITY_RIPPLE)
            probing.most_ripple = limit->range.max;
    }
    return probing;
}

void scopes_forget(struct scopes *scopes, const struct instrument *scope)
{
    foreach_rail(rail, scopes->captured)
        if (scopes->roles->adapter->rails[rail].scope == scope)
            scopes->captured &= ~(1U << rail);
}

bool scopes_call(struct scopes *scopes, const struct instrument *scope, struct device **device,
                 struct errand errand, struct err *err)
{
    struct devices *devices = scopes->roles->devices;
    *device = devices_open_one(devices, scope, err);
    if (!*device)
        return false;
    errand.called_off = &(*device)->called_off;
    return errands_run(devices_errands(devices), errand, err) || instrument_failed(scope, err);
}

struct scope_call {
    struct probing probing;
    struct device *scope;
    struct reading rise, inrush, ripple;
};

static bool arm(void *data, struct err *err)
{
    struct scope_call *call = data;
    return call->scope->driver->scope->arm(call->scope, &call->probing, err);
}

static bool read_edge(void *data, struct err *err)
{
    struct scope_call *call = data;
    return call->scope->driver->scope->edge(call->scope, &call->probing, &call->rise, &call->inrush,
                                            err);
}

static bool read_ripple(void *data, struct err *err)
{
    struct scope_call *call = data;
    return call->scope->driver->scope->ripple(call->scope, &call->probing, &call->ripple, err);
}

static bool call_scope(struct scopes *scopes, bool (*body)(void *, struct err *),
                       struct scope_call *call, struct err *err)
{
    return scopes_call(scopes, call->probing.wiring->scope, &call->scope,
                       (struct errand){body, call, sizeof *call}, err);
}

bool scopes_arm(struct scopes *scopes, int rail, const struct setup *setup, struct err *err)
{
    struct scope_call call = {probing_of(scopes->roles, rail, setup)};
    scopes_forget(scopes, call.probing.wiring->scope);
    if (!call_scope(scopes, arm, &call, err))
        return false;
    scopes->captured |= 1U << rail;
    return true;
}

bool scopes_read(struct scopes *scopes, const struct limit *limit, const struct setup *setup,
                 struct reading *reading, struct err *err)
{
    int rail = rail_set_first(limit->rails);
    struct scope_call call = {probing_of(scopes->roles, rail, setup)};
    const struct instrument *scope = call.probing.wiring->scope;
    bool ripple = limit->quantity == QUANTITY_RIPPLE;
    if (ripple)
        scopes_forget(scopes, scope);
    else if (!rail_set_has(scopes->captured, rail))
        return fail(err, ERR_INPUT, "%s no longer holds the turning on of %s; measure it first",
                    scope->name, limit->name);
    if (!call_scope(scopes, ripple ? read_ripple : read_edge, &call, err))
        return false;
    *reading = ripple ? call.ripple : limit->quantity == QUANTITY_INRUSH ? call.inrush : call.rise;
    return true;
}
