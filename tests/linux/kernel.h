/*
 * As much of Linux as its panel drivers need. It is read before each of them, and every header that
 * is not named here is empty. Those that are named are the kernel's own.
 *
 * A function that returns an int needs no declaration. If nothing defines it, oracle.py does.
 */

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t u8, __u8;
typedef uint16_t u16, __u16, __be16, __le16;
typedef uint32_t u32, __u32, __be32, __le32;
typedef unsigned long long u64, __u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32, __s32;
typedef long long s64, __s64, ktime_t;
typedef unsigned long kernel_ulong_t;

/* The language of the kernel */

#define __init
#define __exit
#define __user
#define __must_check
#define noinline_for_stack
#define __maybe_unused
#define __packed __attribute__((packed))
#define __printf(...)
#define fallthrough
#define IS_ENABLED(option) 1
#define IS_BUILTIN(option) 1
#define IS_MODULE(option) 0
#define CONFIG_BACKLIGHT_CLASS_DEVICE 1
#define CONFIG_DRM_PANEL 1
#define CONFIG_OF 1

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define container_of_const container_of
#define BIT(n) (1UL << (n))
#define GENMASK(high, low) ((2UL << (high)) - BIT(low))
#define FIELD_PREP(mask, value) ((typeof(mask))(value) << __builtin_ctzll(mask) & (mask))
#define DIV_ROUND_UP(a, b) (((a) + (b)-1) / (b))
#define DIV_ROUND_CLOSEST(a, b) (((a) + ((a) > 0 == (b) > 0 ? (b) : -(b)) / 2) / (b))
#define DIV_ROUND_CLOSEST_ULL DIV_ROUND_CLOSEST
#define mul_u32_u32(a, b) ((u64)(a) * (b))
#define check_mul_overflow __builtin_mul_overflow
#define U8_MAX UINT8_MAX
#define PAGE_SIZE 4096
#define rounddown(a, b) ((a) / (b) * (b))
#define roundup(a, b) (DIV_ROUND_UP(a, b) * (b))
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define clamp(value, low, high) min(max(value, low), high)
#define __swab16 __builtin_bswap16
#define cpu_to_be16 htobe16
#define cpu_to_be16s(pointer) (*(pointer) = htobe16(*(pointer)))
#define __be32_to_cpu be32toh
#define BUILD_BUG_ON_MSG(...)
#define WARN_ON(condition) (condition)
#define ERR_PTR(error) ((void *)(long)(error))
#define PTR_ERR(pointer) ((long)(pointer))
#define IS_ERR(pointer) ((unsigned long)(pointer) >= -4095UL)
#define PTR_ERR_OR_ZERO(pointer) (IS_ERR(pointer) ? PTR_ERR(pointer) : 0)
#define dev_err_probe(dev, error, ...) (error)

#define GFP_KERNEL 0
#define kmalloc(size, flags) calloc(1, size)
#define kmemdup(data, size, flags) memcpy(malloc(size), data, size)
#define devm_kzalloc(dev, size, flags) calloc(1, size)
#define devm_kcalloc(dev, count, size, flags) calloc(count, size)
#define devm_kmemdup(dev, data, size, flags) kmemdup(data, size, flags)

#define THIS_MODULE NULL
#define EXPORT_SYMBOL(name)
#define EXPORT_SYMBOL_GPL(name)
#define MODULE_AUTHOR(text)
#define MODULE_DESCRIPTION(text)
#define MODULE_LICENSE(text)
#define MODULE_DEVICE_TABLE(bus, table)
#define module_exit(function)
#define module_init(function) int (*start_module)(void) = function
#define module_driver(it, add, remove)                                                             \
    static int add_driver(void)                                                                    \
    {                                                                                              \
        return add(&it);                                                                           \
    }                                                                                              \
    module_init(add_driver)
#define module_spi_driver(it) module_driver(it, spi_register_driver, )
#define module_i2c_driver module_spi_driver
#define module_platform_driver(it) module_driver(it, platform_driver_register, )

/* Time, with a tick of 1 ms */

extern s64 now_ns;
void wait_ns(s64 ns);
#define ndelay(ns) wait_ns(ns)
#define udelay(us) wait_ns((us)*1000LL)
#define usleep_range(least_us, most_us) udelay(least_us)
#define mdelay(ms) wait_ns((ms)*1000000LL)
#define msleep(ms) mdelay(ms)
#define schedule_timeout(ticks) mdelay(ticks)
#define jiffies ((unsigned long)ktime_to_ms(now_ns))
#define msecs_to_jiffies(ms) (ms)
#define set_current_state(state)
#define ktime_get() now_ns
#define ktime_get_real() now_ns
#define ktime_get_boottime() now_ns
#define ktime_add(a, b) ((a) + (b))
#define ktime_sub(a, b) ((a) - (b))
#define ktime_before(a, b) ((a) < (b))
#define ktime_add_ms(time, ms) ((time) + ms_to_ktime(ms))
#define ktime_ms_delta(a, b) ktime_to_ms((a) - (b))
#define ktime_to_ms(time) ((time) / 1000000)
#define ms_to_ktime(ms) ((ms)*1000000LL)
#define readx_poll_timeout(read, from, value, ...) ((value) = 1, 0)

/* Devices and drivers */

struct module;
struct mutex {
};
struct list_head {
};
struct llist_node {
};
struct kref {
};
struct notifier_block {
};
struct device_node {
};

struct of_device_id {
    char compatible[128];
    const void *data;
};

struct spi_device_id {
    char name[32];
    kernel_ulong_t driver_data;
};

struct device {
    struct device *parent;
    struct device_node *of_node;
    void *driver_data;
    int kobj;
};

struct dev_pm_ops {
    int (*runtime_suspend)(struct device *), (*runtime_resume)(struct device *);
};
#define SET_RUNTIME_PM_OPS(off, on, idle) .runtime_suspend = off, .runtime_resume = on,
#define SET_SYSTEM_SLEEP_PM_OPS(off, on)
#define SIMPLE_DEV_PM_OPS(name, off, on) struct dev_pm_ops name

struct device_driver {
    const char *name;
    const struct of_device_id *of_match_table;
    const struct dev_pm_ops *pm;
    void *owner;
};

/* One layout serves every bus but DSI. */
#define platform_device spi_device
#define i2c_client spi_device
#define i2c_adapter spi_device
#define dp_aux_ep_device spi_device
struct spi_device {
    struct device dev;
    u32 mode, max_speed_hz;
    u8 bits_per_word;
    void *controller, *adapter;
    struct drm_dp_aux *aux;
};

#define platform_driver spi_driver
#define i2c_driver spi_driver
#define dp_aux_ep_driver spi_driver
struct spi_driver {
    struct device_driver driver;
    const struct spi_device_id *id_table;
    int (*probe)();
    void *remove, *remove_new, *shutdown;
};

int spi_register_driver(struct spi_driver *driver);
#define platform_driver_register spi_register_driver
#define i2c_add_driver spi_register_driver
#define dp_aux_dp_driver_register spi_register_driver
#define to_spi_device(device) container_of(device, struct spi_device, dev)
#define to_dp_aux_ep_dev to_spi_device

#define dev_name(dev) "panel"
#define dev_get_drvdata(dev) ((dev)->driver_data)
#define dev_set_drvdata(dev, data) ((dev)->driver_data = (data))
#define spi_get_drvdata(spi) dev_get_drvdata(&(spi)->dev)
#define spi_set_drvdata(spi, data) dev_set_drvdata(&(spi)->dev, data)
#define platform_get_drvdata spi_get_drvdata
#define platform_set_drvdata spi_set_drvdata
#define i2c_get_clientdata spi_get_drvdata
#define i2c_set_clientdata spi_set_drvdata

struct firmware {
    size_t size;
    const u8 *data;
};
#define request_firmware(...) (-ENOENT)

struct seq_file {
    void *private;
};

struct attribute {
};
struct device_attribute {
    struct attribute attr;
};
struct attribute_group {
    struct attribute **attrs;
};
#define DEVICE_ATTR_RO(name) struct device_attribute dev_attr_##name
#define DEVICE_ATTR_RW DEVICE_ATTR_RO
#define DEFINE_SHOW_ATTRIBUTE(name) int name##_fops
#define DEFINE_SIMPLE_ATTRIBUTE(name, ...) int name
#define DEFINE_DRM_GEM_DMA_FOPS(name) int name

/* The device tree */

extern struct device_node any_node;
extern const struct of_device_id *matched;
#define of_match_ptr(table) (table)
#define of_match_node(table, node) matched
#define of_device_get_match_data(dev) matched->data
#define device_get_match_data of_device_get_match_data
#define spi_get_device_match_data(spi)                                                             \
    (matched->data ? matched->data : (void *)spi_get_device_id(spi)->driver_data)
#define of_device_is_compatible(node, name) (strcmp(matched->compatible, name) == 0)
const struct spi_device_id *spi_get_device_id(const struct spi_device *spi);

#define device_property_read_u32 of_property_read_u32
#define of_property_read_u32(node, name, value) read_property(name, value, sizeof(u32))
#define of_get_display_timing(node, name, timing) read_property(name, timing, sizeof *(timing))
#define of_property_read_string(...) (-EINVAL)
#define of_property_read_string_index of_property_read_string
#define device_property_read_string of_property_read_string
#define of_parse_phandle(node, name, index) (strcmp(name, "link2") == 0 ? &any_node : NULL)
#define of_graph_get_remote_node(...) (&any_node)
#define of_graph_get_next_endpoint(...) (&any_node)
#define of_graph_get_remote_port(...) (&any_node)
#define of_graph_get_remote_port_parent(...) (&any_node)
#define drm_of_get_dsi_bus(dev) of_find_mipi_dsi_host_by_node(&any_node)
#define of_get_videomode(node, mode, index) answer(mode, sizeof *(mode))

/* Fills the buffer with what only the panel or the board could say, and returns 0. */
int answer(void *buffer, size_t size);
bool has_property(const char *name);
#define TRANSFERS_GIVE_0 "transfers-give-0"
int read_property(const char *name, void *buffer, size_t size);

/* Lines and supplies */

enum gpiod_flags { GPIOD_ASIS, GPIOD_IN, GPIOD_OUT_LOW, GPIOD_OUT_HIGH };
#define GPIOD_FLAGS_BIT_NONEXCLUSIVE 0
struct gpio_desc *devm_gpiod_get(struct device *dev, const char *name, enum gpiod_flags flags);
int gpiod_set_value(struct gpio_desc *line, int value);
#define devm_gpiod_get_optional devm_gpiod_get
#define devm_gpiod_get_index(dev, name, index, flags) devm_gpiod_get(dev, name, flags)
#define gpiod_set_value_cansleep gpiod_set_value
#define gpiod_direction_output gpiod_set_value

struct regulator_bulk_data {
    const char *supply;
    int init_load_uA;
    struct regulator *consumer;
};
#define devm_regulator_get(dev, name) ((struct regulator *)&any_node)
#define devm_regulator_get_optional devm_regulator_get
#define devm_regulator_bulk_get_const(dev, count, from, to)                                        \
    (*(to) = kmemdup(from, (count) * sizeof *(from), 0), 0)
#define regulator_is_supported_voltage(...) 1
#define regulator_enable(...) note("supply")
#define regulator_disable regulator_enable
#define regulator_bulk_enable regulator_enable
#define regulator_bulk_disable regulator_enable

/* Adds a line to the log, and returns 0. */
int note(const char *format, ...);

/* SPI, I2C and regmap */

#define SPI_NO_RX BIT(30)
#define I2C_SMBUS_BLOCK_MAX 32

struct spi_transfer {
    const void *tx_buf;
    void *rx_buf;
    unsigned len, speed_hz, bits_per_word, cs_change;
};

struct spi_message {
    struct spi_transfer transfers[8];
    size_t count;
};

int spi_sync_transfer(struct spi_device *spi, struct spi_transfer *transfers, size_t count);
#define spi_message_init(message) ((message)->count = 0)
#define spi_message_add_tail(transfer, to) ((to)->transfers[(to)->count++] = *(transfer))
#define spi_sync(spi, message) spi_sync_transfer(spi, (message)->transfers, (message)->count)
#define spi_write(spi, data, size)                                                                 \
    spi_sync_transfer(spi, &(struct spi_transfer){.tx_buf = data, .len = size}, 1)

struct reg_sequence {
    unsigned reg, def, delay_us;
};
struct regmap_range {
    unsigned first, last;
};
#define regmap_reg_range(...)                                                                      \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
struct regmap_access_table {
    const struct regmap_range *no_ranges;
    size_t n_no_ranges;
};
struct regmap_bus {
    void *read, *write;
    int reg_format_endian_default, val_format_endian_default;
};
struct regmap_config {
    int reg_bits, pad_bits, val_bits, max_register, cache_type, read_flag_mask, write_flag_mask;
    const void *readable_reg, *volatile_reg, *writeable_reg, *wr_table;
};
#define devm_regmap_init(...) ((struct regmap *)&any_node)
#define devm_regmap_init_spi devm_regmap_init
#define syscon_node_to_regmap devm_regmap_init
#define syscon_regmap_lookup_by_compatible devm_regmap_init
#define regmap_read(map, address, value) (*(value) = answered_byte(), 0)
#define regmap_write(...) note("private regmap")
#define regmap_multi_reg_write regmap_write
#define regmap_update_bits regmap_write
#define regmap_set_bits regmap_write
#define regmap_clear_bits regmap_write
#define i2c_check_functionality(...) 1
#define i2c_smbus_write_byte_data(...) note("private I2C")
#define i2c_smbus_read_byte_data(...) answered_byte()
#define i2c_smbus_read_i2c_block_data(client, address, size, to) answer(to, size)
u8 answered_byte(void);

#include "graphics.h"
