/* A tiny library for USB bit stuffing. Each array holds one bit a byte. */
#ifndef USB_H
#define USB_H

#include <stddef.h>
#include <stdint.h>

#define USB_MOST_ONES 6

/* Returns the number of channel bits. `line` needs room for count + count / 6. */
ptrdiff_t usb_stuff(const uint8_t *data, size_t count, uint8_t *line);

/* Returns the number of data bits, or -1 if no data gives this line. */
ptrdiff_t usb_unstuff(const uint8_t *line, size_t count, uint8_t *data);

#endif
