/* FAULTY on purpose. It stuffs just before the next data bit, so the zero that is owed after the
 * last data bit is never sent. Every line still meets the constraint. */
#include "usb.h"

ptrdiff_t usb_stuff(const uint8_t *data, size_t count, uint8_t *line)
{
    ptrdiff_t sent = 0;
    int ones = 0;
    for (size_t i = 0; i < count; i++) {
        if (ones == USB_MOST_ONES) {
            line[sent++] = 0;
            ones = 0;
        }
        line[sent++] = data[i];
        ones = data[i] ? ones + 1 : 0;
    }
    return sent;
}
