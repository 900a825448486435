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

Label size_label(const int cells[INDICES])
{
    Label label;
    if (cells[AXIS_K] > 1)
        snprintf(label.text, sizeof label.text, "%dx%dx%d", cells[0], cells[1], cells[2]);
    else
        snprintf(label.text, sizeof label.text, "%dx%d", cells[0], cells[1]);
    return label;
}

Label job_label(const Job *job, int facets)
{
    const clb_setup *kernel = &job->kernel;
    Label label = {""};
    if (facets & FACET_MODEL)
        append(&label, "%s %s", scheme_names[kernel->scheme], job_lattice_name(job));
    if (facets & FACET_GEOMETRY)
        append(&label, "%s", job_geometry_names[job->geometry]);
    if (facets & FACET_PRECISION)
        append(&label, "%s", precision_names[kernel->precision]);
    if (facets & FACET_SIZE && job->mesh)
        append(&label, "%.0f cells of %s", job_cells(job), job->case_name);
    else if (facets & FACET_SIZE)
        append(&label, "%s", size_label(job->cells).text);
    if (facets & FACET_VARIANT)
        append(&label, "%s", job_variant_name(job));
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
