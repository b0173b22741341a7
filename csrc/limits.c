/* The symbols that same_limits.h asks of the library, where it has no section groups to use. */
#include "flightcode/limits.h"

#ifdef FC_LIMIT_SYMBOL
#define DEFINE_LIMIT(limit) const char FC_LIMIT_SYMBOL(limit) = '\0';
FC_EACH_LIMIT(DEFINE_LIMIT)
#endif
