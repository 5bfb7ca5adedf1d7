/* The part of kernel.h that stands for DRM. The headers that it names are the kernel's own. */

#define _DRM_H_ /* keeps out uapi/drm/drm.h */
#include <uapi/asm-generic/errno-base.h>
#include <uapi/asm-generic/errno.h>
#include <uapi/drm/drm_fourcc.h>
#include <uapi/drm/drm_mode.h>
#include <uapi/linux/const.h>
#include <uapi/linux/media-bus-format.h>
#include <uapi/linux/spi/spi.h>
#include <video/display_timing.h>
#include <video/mipi_display.h>
#include <video/videomode.h>

#include "borrowed.h"

#define EPROBE_DEFER 517
enum { FB_BLANK_UNBLANK, FB_BLANK_NORMAL, FB_BLANK_POWERDOWN = 4, FB_MAX = 32 };

struct drm_device {
    struct device *dev;
    struct {
        int preferred_depth;
    } mode_config;
};

struct drm_display_info {
    unsigned width_mm, height_mm, bpc, bus_flags, subpixel_order, panel_orientation;
};

struct drm_connector {
    struct drm_device *dev;
    struct drm_display_info display_info;
    struct {
        struct drm_crtc *crtc;
    } * state;
};

struct drm_crtc_state;
struct drm_format_conv_state;
struct drm_dp_aux {
    int ddc, (*wait_hpd_asserted)();
};

/* Drivers for a frame memory */

struct drm_driver {
    int driver_features, major, minor;
    const void *fops, *debugfs_init, *name, *desc, *date;
};
#define DRM_GEM_DMA_DRIVER_OPS_VMAP .major = 0
#define DRM_FBDEV_DMA_DRIVER_OPS .major = 0
#define devm_drm_dev_alloc(parent, driver, type, member)                                           \
    kmemdup(&(type){.member.dev = parent}, sizeof(type), GFP_KERNEL)
#define drm_dev_enter(...) true

struct iosys_map {
    void *vaddr;
};

struct drm_framebuffer {
    struct drm_device *dev;
    unsigned width, height;
    struct {
        u32 format;
    } * format;
};

#define drm_shadow_plane_state drm_plane_state
#define to_drm_shadow_plane_state(state) (state)
struct drm_plane_state {
    struct drm_framebuffer *fb;
    struct iosys_map data[1];
    int fmtcnv_state;
};

struct drm_crtc {
    struct drm_device *dev;
    struct drm_crtc_state *state;
};

struct drm_simple_display_pipe {
    struct drm_crtc crtc;
    struct {
        struct drm_plane_state *state;
    } plane;
};

struct drm_simple_display_pipe_funcs {
    void (*enable)(), (*disable)();
    void *mode_valid, *update, *prepare_fb, *begin_fb_access, *end_fb_access;
    void *reset_plane, *duplicate_plane_state, *destroy_plane_state;
};
int drm_gem_simple_display_pipe_prepare_fb();

#include <drm/display/drm_dsc.h>
#include <drm/drm_modes.h>
#include <drm/drm_rect.h>

#include <drm/drm_mipi_dbi.h>
#include <drm/drm_mipi_dsi.h>
#include <drm/drm_panel.h>
#include <linux/backlight.h>

struct drm_crtc_state {
    bool active;
    struct drm_display_mode mode;
};

/* There is no picture, so a driver that would draw the first one itself does not. */
#define mipi_dbi_buf_copy(...) (-ENODATA)
#define drm_gem_fb_end_cpu_access(...)
#define drm_gem_fb_begin_cpu_access(...) (-ENODATA)
#define drm_fb_dma_get_gem_obj(...) ((struct iosys_map *)calloc(1, sizeof(struct iosys_map)))
#define drm_gem_dma_object iosys_map

#define devm_mipi_dsi_device_register_full(dev, ...) mipi_dsi_device_register_full(__VA_ARGS__)
#define DRM_DEBUG_KMS(...)
#define drm_dev_dbg(...)
#define drm_edid_encode_panel_id(...) 0
#define of_get_drm_panel_display_mode of_get_videomode
#define drm_mode_create(dev) ((struct drm_display_mode *)calloc(1, sizeof(struct drm_display_mode)))
#define drm_mode_duplicate(dev, mode) kmemdup(mode, sizeof *(mode), GFP_KERNEL)

struct mipi_dsi_device *new_link(void);

/* Logs what the driver has set up for the first link. */
void note_link(void);
