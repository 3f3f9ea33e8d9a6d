/* The line protocol for a C library: `filter encode` or `filter decode`.
 * To test your own library, change the header and the call in `answer`. */
#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "usb.h"

/* At least the most bits that come out for each bit that goes in. */
#define GROWTH 2

static void answer(int encoding, const uint8_t *in, size_t count)
{
    uint8_t *out = malloc(GROWTH * count + 64);
    if (!out)
        abort();
    ptrdiff_t length = encoding ? usb_stuff(in, count, out) : usb_unstuff(in, count, out);
    for (ptrdiff_t i = 0; i < length; i++)
        putchar('0' + out[i]);
    puts(length < 0 ? "reject" : "");
    free(out);
}

int main(int argc, char **argv)
{
    if (argc != 2 || (strcmp(argv[1], "encode") && strcmp(argv[1], "decode"))) {
        fputs("usage: filter encode|decode\n", stderr);
        return 2;
    }
    /* getline, since lines can be very long, and scanf would skip the empty message. */
    char *text = NULL;
    size_t room = 0;
    while (getline(&text, &room, stdin) >= 0) {
        size_t count = strspn(text, "01");
        for (size_t i = 0; i < count; i++)
            text[i] -= '0';
        answer(!strcmp(argv[1], "encode"), (const uint8_t *)text, count);
    }
    free(text);
    return 0;
}
