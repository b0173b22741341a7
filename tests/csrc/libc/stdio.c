#include "stdio.h"

#include <stdarg.h>

#include "math.h"
#include "ports/board.h"
#include "string.h"

static void put_text(const char *text)
{
    fc_board_write((const uint8_t *)text, strlen(text));
}

static void put_unsigned(unsigned value, unsigned base)
{
    char digits[12] = {0};
    size_t at = sizeof digits - 1u;
    do {
        digits[--at] = "0123456789abcdef"[value % base];
        value /= base;
    } while (value > 0u);
    put_text(&digits[at]);
}

static void put_signed(int value)
{
    put_text((value < 0) ? "-" : "");
    put_unsigned((value < 0) ? -(unsigned)value : (unsigned)value, 10u);
}

static void put_real(double value)
{
    if (!isfinite(value)) {
        put_text(isnan(value) ? "nan" : "inf");
        return;
    }
    put_text((value < 0.0) ? "-" : "");
    double rest = fabs(value);
    int exponent = 0;
    for (; rest >= 10.0; exponent++) {
        rest /= 10.0;
    }
    for (; rest > 0.0 && rest < 1.0; exponent--) {
        rest *= 10.0;
    }
    for (int place = 0; place < 15; place++) {
        put_signed((int)rest);
        put_text((place == 0) ? "." : "");
        rest = 10.0 * (rest - (int)rest);
    }
    put_text("e");
    put_signed(exponent);
}

int printf(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    for (const char *at = format; *at != '\0'; at++) {
        if (*at != '%' || *++at == '%') {
            fc_board_write((const uint8_t *)at, 1u);
            continue;
        }
        while (*at < 'a' || *at == 'l' || *at == 'z') {
            at++; /* widths, precisions and sizes, which are all 32 bits here */
        }
        if (*at == 's') {
            put_text(va_arg(values, const char *));
        } else if (*at == 'd') {
            put_signed(va_arg(values, int));
        } else if (*at == 'u' || *at == 'x') {
            put_unsigned(va_arg(values, unsigned), (*at == 'u') ? 10u : 16u);
        } else {
            put_real(va_arg(values, double));
        }
    }
    va_end(values);
    return 0;
}
