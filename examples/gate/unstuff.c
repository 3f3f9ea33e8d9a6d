#include "usb.h"

ptrdiff_t usb_unstuff(const uint8_t *line, size_t count, uint8_t *data)
{
    ptrdiff_t taken = 0;
    int ones = 0;
    for (size_t i = 0; i < count; i++) {
        data[taken++] = line[i];
        ones = line[i] ? ones + 1 : 0;
        if (ones == USB_MOST_ONES) {
            if (++i == count || line[i])
                return -1;
            ones = 0;
        }
    }
    return taken;
}
