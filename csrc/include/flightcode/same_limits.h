/* PRIVATE. Makes a program fail to link where two of its files were compiled with other limits.
 * It acts only where limits.h includes it. */
#if defined(FLIGHTCODE_LIMITS_H) && !defined(FLIGHTCODE_SAME_LIMITS_H)
#define FLIGHTCODE_SAME_LIMITS_H

/* clang-format off */
#define FC_EACH_LIMIT(X) \
    X(BURNS) X(PATCH_POINTS) X(PATCH_CONSTRAINTS) X(NO_BURN_WINDOWS) X(SITES) X(LINE_POINTS) \
    X(TABLE_SEGMENTS) X(GRAVITY_DEGREE) X(HISTORY) X(ENGINES) X(TCMS)

#if defined(__GNUC__) && defined(__ELF__)

/* Each file defines one symbol for each limit, in an empty section group that is named after the
 * limit's value. A linker keeps one group of each name, so only unlike values leave it with a
 * "multiple definition of fc_files_disagree_on_FC_MAX_...". That takes no memory, and comes before
 * unused sections are dropped. The .ifndef is for link-time optimisation, which joins files. */
#define FC_MARK(name, value) \
    __asm__(".ifndef .L" name "_" #value "\n" \
            ".set .L" name "_" #value ", 1\n" \
            ".pushsection ." name "_" #value ", \"G\", %progbits, " name "_" #value ", comdat\n" \
            ".globl fc_files_disagree_on_" name "\n" \
            ".hidden fc_files_disagree_on_" name "\n" \
            "fc_files_disagree_on_" name ":\n" \
            ".popsection\n" \
            ".endif");
#define FC_MARK_VALUE(name, value) FC_MARK(name, value)
#define FC_MARK_LIMIT(limit) FC_MARK_VALUE("FC_MAX_" #limit, FC_MAX_##limit)

#if defined(__clang__)
/* Outside a function, Clang's link-time optimiser would see the symbols but not their groups. */
__attribute__((used)) static void fc_mark_limits(void) { FC_EACH_LIMIT(FC_MARK_LIMIT) }
#else
FC_EACH_LIMIT(FC_MARK_LIMIT)
#endif

#else

/* Elsewhere each file refers to symbols that are named after the values, and the library defines
 * only those of its own. A linker that drops unused data may drop this check too. */
#define FC_JOIN(name, value) name##value
#define FC_JOIN_VALUE(name, value) FC_JOIN(name, value)
#define FC_LIMIT_SYMBOL(limit) FC_JOIN_VALUE(fc_library_with_FC_MAX_##limit##_, FC_MAX_##limit)
#define FC_DECLARE_LIMIT(limit) extern const char FC_LIMIT_SYMBOL(limit);
#define FC_REFER_TO_LIMIT(limit) &FC_LIMIT_SYMBOL(limit),

#ifdef __cplusplus
extern "C" {
#endif
FC_EACH_LIMIT(FC_DECLARE_LIMIT)
#ifdef __cplusplus
}
#endif

#if defined(__GNUC__)
__attribute__((used))
#endif
static const char *const volatile fc_limits_needed[] = {FC_EACH_LIMIT(FC_REFER_TO_LIMIT)};

#endif
/* clang-format on */

#endif
