/* Calls a Linux panel's driver, or an excerpt of one, as DRM does. */
#define devm_drm_panel_alloc(dev, type, member, funcs, connector) \
    ({ type *made = calloc(1, 1); drm_panel_init(&made->member, dev, funcs, connector); made; })

void drm_panel_init(struct drm_panel *panel, void *dev, void *funcs, int connector)
{
    panel->dev = dev;
    panel->funcs = funcs;
    import_give("connector_type", connector);
    linux_state.panel = panel;
}

void drm_panel_add(struct drm_panel *panel) { linux_state.panel = panel; }

/* A bridge's pre_enable and post_disable are what a panel's prepare and unprepare are. */
#define LINUX_PREPARE ".prepare|.*pre_enable|*_prepare|*_pre_enable|prepare"

/* An excerpt registers no panel. Its hooks are the descriptor's, or go by members or names. */
void linux_find_hooks(void)
{
    static struct drm_panel_funcs found;
    linux_state.panel = linux_state.panel ?: malloc(1);
    if (import_known(linux_state.panel->funcs))
        return;
    linux_state.panel->funcs = import_described("{drm_panel_funcs") ?: &found;
    if (linux_state.panel->funcs == &found && import_known(linux_state.id->compatible) &&
        (import_hooks("{drm_panel_funcs") ?: import_hooks("*_prepare")) > 1)
        import_refuse("the file does not show which prepare is this panel's; --table takes one by "
                      "its name");
    found.prepare = import_hook(LINUX_PREPARE);
    found.enable = import_hook(".enable atomic_enable|*_enable|enable");
    found.disable = import_hook(".disable atomic_disable|*_disable|disable");
    found.unprepare = import_hook(".unprepare|.*post_disable|*_unprepare|*_post_disable|unprepare");
    found.get_modes = import_hook(".get_modes|*_get_modes");
    if (found.enable == found.prepare)
        found.enable = NULL;
    if (found.disable == found.unprepare)
        found.disable = NULL;
}

void linux_check(int result)
{
    if (import_known(result) && result < 0)
        import_refuse("with what the file gives it, the driver fails here", result);
}

void linux_call(int (*hook)(struct drm_panel *))
{
    linux_check(import_call(hook, linux_state.panel));
}

void linux_probe(const struct of_device_id *id)
{
    int (*probe)(void *) = import_hook(".probe|*_probe");
    linux_state.id = id;
    linux_connector.state = NULL;
    /* Only a whole probe shows that what it does not set stays zero. */
    if (probe && import_has("*mipi_dsi_attach"))
        linux_devices->mode_flags = linux_devices->format = 0;
    linux_state.needs_properties = import_try(probe, linux_devices) < 0;
    int result = import_try(probe, linux_devices);
    import_listen(LISTEN_STEPS);
    if (result < 0)
        import_warn("probe fails here on what the file gives it, so whatever it sets or sends is "
                    "left out", result);
    else
        import_call(probe, linux_devices);
    linux_find_hooks();
    import_listen(LISTEN_NOTHING);
    if (linux_state.panel->funcs->get_modes)
        linux_state.panel->funcs->get_modes(linux_state.panel, &linux_connector);
    import_listen(LISTEN_ALL);
    linux_give_mode();
    linux_give_link();
}

void linux_off(void)
{
    linux_call(linux_state.panel->funcs->disable);
    linux_call(linux_state.panel->funcs->unprepare);
}

void linux_on(void *entry, const struct of_device_id *id)
{
    linux_probe(id);
    const struct drm_panel_funcs *funcs = linux_state.panel->funcs;
    if (!funcs->prepare && !funcs->enable && !funcs->get_modes)
        import_refuse("this file has no prepare or enable; if they are in another, join the two "
                      "with cat");
    int before = import_effects();
    for (int round = 0; round < 2 && import_effects() == before; round++) {
        /* Some drivers take the panel as left on by the boot loader. */
        if (round) {
            import_quietly(LISTEN_NOTHING, linux_off, NULL);
            before = import_effects();
        }
        linux_call(funcs->prepare);
        import_enable();
        linux_call(funcs->enable);
    }
}

/* An init function without the code that calls it. */
void linux_excerpt_on(int (*init)(void *), const struct of_device_id *id)
{
    linux_probe(id);
    void (*prepare)(void *) = linux_state.panel->funcs->prepare;
    void (*power)(void *) = prepare ?: import_hook("*power_on *poweron");
    if (power != init)
        import_quietly(LISTEN_TIMING, power, import_context);
    if (!prepare)
        import_quietly(LISTEN_TIMING, import_hook("*_reset"), import_context);
    import_settle();
    linux_check(init(import_context[0], import_context[1], import_context[2]));
    import_enable();
    linux_call(linux_state.panel->funcs->enable);
}

#define LINUX_SIGNS "mipi_dsi_* mipi_dbi_* drm_panel*"
struct import_platform linux_driver = {
    "linux", LINUX_SIGNS, ".probe|" LINUX_PREPARE, linux_on, linux_off, IMPORT_BY_COMPATIBLE};
struct import_platform linux_excerpt = {
    "linux", LINUX_SIGNS, "*_on *init*", linux_excerpt_on, linux_off, IMPORT_BY_DESCRIPTOR};
struct import_platform linux_enable = {
    "linux", LINUX_SIGNS, ".enable|*_enable", linux_on, linux_off, IMPORT_BY_COMPATIBLE};
