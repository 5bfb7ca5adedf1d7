#include "slot/roles.h"

#include "base/parallel.h"

struct roles roles_new(struct instruments *instruments, const struct panel *panel,
                       const struct adapter *adapter, const double *volts)
{
    struct roles roles = {panel, adapter, instruments_clock(instruments), devices_new(instruments)};
    roles.pins = pins_new(roles.devices, adapter);
    roles.failsafe = failsafe_new(roles.devices, adapter->fpga, roles.clock);
    roles.meters = meters_new(roles.devices, panel, adapter, roles.clock);
    roles.power = power_new(&(struct power_config){panel, adapter, instruments, roles.devices,
                                                   roles.pins, roles.meters, roles.failsafe},
                            volts);
    roles.link = command_link_new(roles.devices, roles.pins, panel, adapter, roles.clock);
    roles.picture = picture_new(roles.devices, roles.link, panel, adapter);
    return roles;
}

bool roles_open(struct roles *roles, struct err *err)
{
    const struct adapter *adapter = roles->adapter;
    struct devices *devices = roles->devices;
    for (int i = 0; i < adapter->rail_count; i++) {
        devices_want(devices, adapter->rails[i].supply);
        devices_want(devices, adapter->rails[i].gate.instrument);
        devices_want(devices, adapter->rails[i].meter);
    }
    for (int i = 0; i < adapter->line_count; i++)
        devices_want(devices, adapter->lines[i].pin.instrument);
    devices_want(devices, adapter->fpga);
    devices_want(devices, adapter->video_source);
    devices_want(devices, adapter->pixel_clock);
    devices_want(devices, adapter->bridge);
    devices_want(devices, adapter->bridge ? adapter->bridge->reset.instrument : NULL);
    devices_want(devices, adapter->spi.bus);
    devices_want(devices, adapter->spi.dc.instrument);
    devices_want(devices, adapter->automatic ? NULL : adapter->i2c);
    return devices_open(devices, err);
}

/* A bridge's input runs before its output starts, and stops after that has. */
static bool switch_video(struct roles *roles, bool on, struct err *err)
{
    pins_forget_last_write(roles->pins);
    roles->video_on = on;
    if (!on) {
        struct err later;
        bool stopped = command_link_carry_video(roles->link, false, err);
        return picture_switch(roles->picture, false, stopped ? err : &later) && stopped;
    }
    if (!picture_switch(roles->picture, true, err) ||
        !command_link_carry_video(roles->link, true, err))
        return false;
    clock_sleep(roles->clock, roles->adapter->video_settle);
    return true;
}

/* Video that was left on while the link was off has to be carried anew. */
static bool switch_link(struct roles *roles, bool on, struct err *err)
{
    return command_link_switch(roles->link, on, err) &&
           (!on || !roles->video_on || switch_video(roles, true, err));
}

static bool set_line(struct roles *roles, int line, bool level, nanos gap, struct err *err)
{
    struct pin pin = roles->adapter->lines[line].pin;
    if (roles->panel->lines[line].is_reset)
        command_link_disturbed(roles->link);
    return !pin.instrument || pins_write(roles->pins, pin_change_to(pin, level), gap, err);
}

bool roles_make_edge(struct roles *roles, const struct step *step, nanos gap, struct err *err)
{
    switch (step->kind) {
    case STEP_POWER:
        return power_switch(roles->power, step->rails, step->level, gap, err);
    case STEP_LINK:
        return step->ulps ? command_link_rest(roles->link, err)
                          : switch_link(roles, step->level, err);
    case STEP_VIDEO:
        return switch_video(roles, step->level, err);
    case STEP_PWM:
        return pins_pulse(roles->pins, roles->adapter->lines[step->index].pin, step->hertz,
                          step->duty, err);
    default:
        return set_line(roles, step->index, step->level, gap, err);
    }
}

bool roles_can_time(const struct roles *roles, const struct step *step)
{
    struct pin_change change;
    /* A link goes off by more than its pin. */
    return step->kind != STEP_LINK &&
           pin_change_of_step(roles->panel, roles->adapter, step, &change) &&
           pins_can_time(roles->pins, change.instrument);
}

bool roles_check_pins(struct roles *roles, struct err *err)
{
    return failsafe_feed(roles->failsafe, err) && pins_check(roles->pins, err);
}

void roles_fall_back_on_failsafe(struct roles *roles)
{
    struct err unreachable;
    if (failsafe_feed(roles->failsafe, &unreachable))
        return;
    command_link_dropped(roles->link);
    failsafe_take_over(roles->failsafe);
}

/* The dead-man knows the order of a panel that was left on, so it goes first. */
static bool make_pins_safe(struct roles *roles, struct err *err)
{
    if (!failsafe_clear(roles->failsafe, err) || !picture_switch(roles->picture, false, err) ||
        !command_link_switch(roles->link, false, err))
        return false;
    for (int i = 0; i < roles->panel->line_count; i++)
        if (!roles->panel->lines[i].from_panel && !set_line(roles, i, false, 0, err))
            return false;
    return power_open_gates(roles->power, err);
}

struct preparation {
    struct roles *roles;
    struct screen screen;
};

/* Each rail's supply, then each rail's meter, then the video: all separate instruments. */
static bool prepare_part(void *context, int index, struct err *err)
{
    const struct preparation *preparation = context;
    struct roles *roles = preparation->roles;
    int rails = roles->panel->rail_count;
    if (index < rails)
        return power_prepare(roles->power, index, err);
    if (index < 2 * rails)
        return meters_prepare(roles->meters, index - rails, err);
    return picture_prepare(roles->picture, preparation->screen, err);
}

bool roles_prepare(struct roles *roles, struct screen screen, struct err *err)
{
    struct preparation preparation = {roles, screen};
    int parts = 2 * roles->panel->rail_count + 1;
    bool ok = make_pins_safe(roles, err) &&
              in_parallel(roles->clock, parts, prepare_part, &preparation, err);
    pins_forget_last_write(roles->pins);
    return ok;
}

bool roles_close(struct roles *roles, bool pins_safe, struct err *err)
{
    struct err first = {0};
    struct err next;
    if (!power_finish(roles->power, &next))
        first = next;
    if (pins_safe && !failsafe_disarm(roles->failsafe, &next))
        err_keep_first(&first, &next);
    if (!picture_finish(roles->picture, &next))
        err_keep_first(&first, &next);

    command_link_free(roles->link);
    devices_free(roles->devices);
    void *parts[] = {roles->pins, roles->failsafe, roles->meters, roles->power, roles->picture};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        g_free(parts[i]);
    *err = first;
    return first.kind == ERR_NONE;
}
