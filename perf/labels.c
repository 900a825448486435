#include "perf/labels.h"

#include <stdarg.h>
#include <string.h>

__attribute__((format(printf, 2, 3))) static void append(Label *label, const char *format, ...)
{
    char word[64];
    va_list values;
    va_start(values, format);
    vsnprintf(word, sizeof word, format, values);
    va_end(values);
    const size_t used = strlen(label->text);
    snprintf(label->text + used, sizeof label->text - used, "%s%s", used ? ", " : "", word);
}

Label job_label(const Job *job, int facets)
{
    const clb_setup *kernel = &job->kernel;
    Label label = {""};
    if (facets & FACET_MODEL)
        append(&label, "%s %s", scheme_names[kernel->scheme], lattice_names[kernel->lattice]);
    if (facets & FACET_GEOMETRY)
        append(&label, "%s", geometry_names[kernel->geometry]);
    if (facets & FACET_PRECISION)
        append(&label, "%s", precision_names[kernel->precision]);
    if (facets & FACET_SIZE)
        append(&label, "%dx%d", job->cells[AXIS_I], job->cells[AXIS_J]);
    if (facets & FACET_VARIANT)
        append(&label, "%s",
               kernel->variant == AUTOMATIC ? "auto" : variant_table[kernel->variant].name);
    if (facets & FACET_ISA && kernel->isa != AUTOMATIC)
        append(&label, "%s", isa_names[kernel->isa]);
    if (facets & FACET_THREADS && kernel->threads)
        append(&label, "%d thread%s", kernel->threads, kernel->threads > 1 ? "s" : "");
    if (facets & FACET_TILE && kernel->tile)
        append(&label, "tile %d", kernel->tile);
    if (facets & FACET_DEPTH && kernel->depth)
        append(&label, "depth %d", kernel->depth);
    return label;
}

bool jobs_agree(const Job *a, const Job *b, int facets)
{
    const Label first = job_label(a, facets), second = job_label(b, facets);
    return strcmp(first.text, second.text) == 0;
}

int varying_facets(const Measurement *measurements, int count)
{
    int facets = 0;
    for (int facet = 1; facet <= FACET_DEPTH; facet *= 2)
        for (int k = 1; k < count; k++)
            if (!jobs_agree(&measurements[0].job, &measurements[k].job, facet))
                facets |= facet;
    return facets;
}

bool leads_its_group(const Measurement *measurements, int index, int facets)
{
    for (int k = 0; k < index; k++)
        if (jobs_agree(&measurements[k].job, &measurements[index].job, facets))
            return false;
    return true;
}
