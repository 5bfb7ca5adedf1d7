#include "api/service.h"

#include "catalog/catalog.h"

struct service {
    struct service_config config;
    void (*notify)(void *listener, const char *method, json_t *params);
    void *listener;
    _Atomic bool closed;

    pthread_mutex_t mutex; /* guards the opening of all below */
    struct fixture *fixture;
    struct store *store, *read_only_store;
    struct station *station;
};

static void ignore(G_GNUC_UNUSED void *listener, G_GNUC_UNUSED const char *method, json_t *params)
{
    json_decref(params);
}

struct service *service_new(const struct service_config *config)
{
    struct service *service = g_new(struct service, 1);
    *service = (struct service){*config, ignore, .mutex = PTHREAD_MUTEX_INITIALIZER};
    return service;
}

void service_free(struct service *service)
{
    if (!service)
        return;
    service_stop(service);
    store_close(service->store);
    store_close(service->read_only_store);
    fixture_free(service->fixture);
    pthread_mutex_destroy(&service->mutex);
    g_free(service);
}

void service_listen(struct service *service,
                    void (*notify)(void *listener, const char *method, json_t *params),
                    void *listener)
{
    service->notify = notify;
    service->listener = listener;
}

bool service_is_virtual(const struct service *service)
{
    return service->config.is_virtual;
}

struct ports *service_hardware(struct service *service, struct err *err)
{
    if (service->config.is_virtual) {
        err_set(err, ERR_INPUT, "the virtual bench has no USB to scan; panelbench-sim has");
        return NULL;
    }
    WITH_MUTEX(&service->mutex);
    struct station_config config = {0};
    return service->config.equip(service->config.context, &config, err) ? config.ports : NULL;
}

const struct fixture *service_fixture(struct service *service, struct err *err)
{
    WITH_MUTEX(&service->mutex);
    if (!service->fixture)
        service->fixture = catalog_fixture(service->config.fixture, err);
    return service->fixture;
}

struct store *service_store(struct service *service, struct err *err)
{
    WITH_MUTEX(&service->mutex);
    if (!service->store)
        service->store = store_open(service->config.state_dir, err);
    return service->store;
}

static bool must_only_read(struct service *service)
{
    WITH_MUTEX(&service->mutex);
    return !service->store && store_is_read_only(service->config.state_dir);
}

struct store *service_records(struct service *service, struct err *err)
{
    bool only_read = must_only_read(service);
    struct store *store = only_read ? NULL : service_store(service, err);
    if (store)
        return store;

    /* An older database on a full disk cannot be upgraded, but it can be read. */
    struct err second;
    WITH_MUTEX(&service->mutex);
    if (!service->read_only_store)
        service->read_only_store =
            store_open_to_read(service->config.state_dir, only_read ? err : &second);
    return service->read_only_store;
}

struct station *service_station(struct service *service, struct err *err)
{
    if (service->closed) {
        err_set(err, ERR_ABORTED, "the daemon is stopping");
        return NULL;
    }
    struct station_config config = {
        .fixture = service_fixture(service, err),
        .notify = service->notify,
        .listener = service->listener,
        .unattended = service->config.unattended,
    };
    config.store = config.fixture ? service_store(service, err) : NULL;
    if (!config.store)
        return NULL;

    WITH_MUTEX(&service->mutex);
    if (!service->station && service->config.equip(service->config.context, &config, err))
        service->station = station_new(&config, err);
    return service->station;
}

struct station *service_open_station(struct service *service)
{
    WITH_MUTEX(&service->mutex);
    return service->closed ? NULL : service->station;
}

void service_close(struct service *service)
{
    struct station *station = service_open_station(service);
    service->closed = true;
    if (station)
        station_stop_doctor(station);
}

bool service_is_closed(const struct service *service)
{
    return service->closed;
}

void service_stop(struct service *service)
{
    service_close(service);
    pthread_mutex_lock(&service->mutex);
    struct station *station = g_steal_pointer(&service->station);
    pthread_mutex_unlock(&service->mutex);
    station_free(station);
}
