#include "model/memory_format.h"

enum { SET_ADDRESS_MODE = 0x36, SET_PIXEL_FORMAT = 0x3A };
enum { EXCHANGE_AXES = 0x20 };
enum { DEPTH_MASK = 7, DEPTH_16_BITS = 5, DEPTH_24_BITS = 7 };

static int depth_of(struct memory_format format)
{
    return format.has_depth ? format.depth & DEPTH_MASK : DEPTH_24_BITS;
}

bool memory_format_has_two_bytes(struct memory_format format)
{
    return depth_of(format) == DEPTH_16_BITS;
}

bool memory_format_swaps_axes(struct memory_format format)
{
    return format.address_mode & EXCHANGE_AXES;
}

struct memory_format memory_format_after(struct memory_format format, const struct pages *pages,
                                         bool vendor_page, const struct packet *write)
{
    bool setting = !vendor_page && !write->generic && write->length > 1;
    if (dcs_meaning(pages, vendor_page, write).command == DCS_SOFT_RESET) {
        format.depth_in_doubt = depth_of(format) <= DEPTH_16_BITS;
        format.axes_in_doubt = memory_format_swaps_axes(format);
    } else if (setting && write->bytes[0] == SET_PIXEL_FORMAT) {
        format.changed |= !format.has_depth || format.depth != write->bytes[1];
        format.has_depth = true;
        format.depth = write->bytes[1];
        format.depth_in_doubt = false;
    } else if (setting && write->bytes[0] == SET_ADDRESS_MODE) {
        format.changed |= format.address_mode != write->bytes[1];
        format.address_mode = write->bytes[1];
        format.axes_in_doubt = false;
    }
    return format;
}

bool memory_format_is_usable(struct memory_format format, struct err *err)
{
    bool depth = format.depth_in_doubt;
    if (depth || format.axes_in_doubt)
        return fail(err, ERR_INPUT,
                    "some controllers keep 'dcs %02X %02X' over a software reset and others do "
                    "not; send it again after 'dcs 01'",
                    depth ? SET_PIXEL_FORMAT : SET_ADDRESS_MODE,
                    depth ? format.depth : format.address_mode);
    return depth_of(format) >= DEPTH_16_BITS ||
           fail(err, ERR_INPUT,
                "'dcs 3A %02X' chose a pixel format that the bench cannot write; it writes 16, 18 "
                "and 24 bits, which are 55, 66 and 77",
                format.depth);
}
