#include "perf/provenance.h"

#include "base/error.h"
#include "base/numbers.h"
#include "io/util/text.h"

#include <string.h>
#include <sys/utsname.h>
#include <time.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

/* A virtual machine's name may fit several generations, and an ARM core has only numbers. */
static clb_error cpu_name(void)
{
    static const char *const keys[][2] = {{"model name", ""},
                                          {"cpu family", "family "},
                                          {"model", "model "},
                                          {"CPU implementer", "implementer "},
                                          {"CPU part", "part "}};
    clb_error name = {""};
    FILE *file = fopen("/proc/cpuinfo", "r");
    for (int k = 0; file && k < COUNT(keys) && fseek(file, 0, SEEK_SET) == 0; k++)
        for (char line[256]; fgets(line, sizeof line, file) && *line != '\n';) {
            line[strcspn(line, "\n")] = '\0';
            char *value = line;
            const char *key = text_trim(strsep(&value, ":"));
            if (value && strcmp(key, keys[k][0]) == 0)
                error_explain(&name, "%s%s%s%s", name.message, *name.message ? ", " : "",
                              keys[k][1], text_trim(value));
        }
    if (file)
        fclose(file);
    struct utsname system;
    if (!*name.message)
        error_explain(&name, "%s", uname(&system) == 0 ? system.machine : "unknown");
    return name;
}

void add_build(Table *table)
{
    table_text(table, "cpu", cpu_name().message);
    table_text(table, "compiler", COMPILER);
    table_text(table, "flags", build_flags);
    table_text(table, "version", clb_version());
}

void add_provenance(Table *table)
{
    char date[32] = "";
    struct tm parts;
    if (gmtime_r(&(time_t){time(NULL)}, &parts))
        strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", &parts);
    add_build(table);
    table_text(table, "date", date);
}
