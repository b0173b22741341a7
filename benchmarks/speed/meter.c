/* Runs one solve, and has callgrind report the instructions of its begin and of each step.
 *
 * usage: meter TABLE PROBLEM SETTINGS [PREVIOUS_PLAN]
 * The table is a stored one; the other files hold this machine's structures, byte for byte.
 */
#include <stdio.h>
#include <valgrind/callgrind.h>

#include "flightcode/targeter.h"

static size_t read_file(const char *path, void *data, size_t most)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return 0u;
    }
    const size_t size = fread(data, 1u, most, file);
    (void)fclose(file);
    return size;
}

static bool read_whole(const char *path, void *data, size_t size)
{
    return read_file(path, data, size) == size;
}

int main(int count, char **arguments)
{
    static uint8_t stored[1u << 20u];
    static fc_table table;
    static fc_problem problem;
    static fc_settings settings;
    static fc_plan plan;
    static fc_workspace workspace;
    const bool warm = count == 5;
    if (((count != 4) && !warm) ||
        (fc_table_load(&table, stored, read_file(arguments[1], stored, sizeof stored)) != FC_OK) ||
        !read_whole(arguments[2], &problem, sizeof problem) ||
        !read_whole(arguments[3], &settings, sizeof settings) ||
        (warm && !read_whole(arguments[4], &plan, sizeof plan))) {
        (void)fputs("usage: meter TABLE PROBLEM SETTINGS [PREVIOUS_PLAN]\n", stderr);
        return 2;
    }

    CALLGRIND_ZERO_STATS;
    fc_status status = warm ? fc_begin_replan(&workspace, &table, &problem, &settings, &plan)
                            : fc_begin(&workspace, &table, &problem, &settings);
    CALLGRIND_DUMP_STATS_AT("begin");
    fc_progress progress = {FC_GUESSING, false};
    while ((status == FC_OK) && (progress.phase != FC_DONE)) {
        status = fc_step(&workspace, &progress);
        CALLGRIND_DUMP_STATS_AT(progress.has_plan ? "planned" : "searching");
    }
    return (status == FC_OK) ? 0 : 1;
}
