#include "perf/populations/populations.h"

#include "base/error.h"
#include "base/memory.h"
#include "kernels/d3q19/brick.h"
#include "kernels/denormals.h"
#include "perf/populations/update.h"
#include "perf/probes/nontemporal.h"

#include <stdlib.h>
#include <string.h>

const Baseline baseline_table[] = {
    {"pull", {Q19, Q19, false, false}, "populations, pulled from one lattice into another"},
    {"pull-nt", {Q19, Q19, false, true}, "the same, with non-temporal stores"},
    {"aa", {Q19, Q19, true, false}, "populations in one lattice, by the AA pattern"},
};
const int baseline_count = COUNT(baseline_table);

const Baseline *baseline_named(const char *name)
{
    for (int n = 0; n < baseline_count; n++)
        if (strcmp(baseline_table[n].name, name) == 0)
            return &baseline_table[n];
    return NULL;
}

bool baseline_exists(const Baseline *baseline)
{
    return HAS_NONTEMPORAL_STORES || !baseline->streams.nontemporal;
}

static int size_of(Precision precision) { return precision == PRECISION_F32 ? 4 : 8; }

double baseline_bytes(const Baseline *baseline, Precision precision)
{
    const bool allocates = !baseline->streams.in_place && !baseline->streams.nontemporal;
    return (2 + allocates) * Q19 * size_of(precision);
}

double baseline_resident(const Baseline *baseline, Precision precision)
{
    return (baseline->streams.in_place ? 1 : 2) * Q19 * size_of(precision);
}

static const StripKernels *const kernel_sets[ISAS][PRECISIONS] = {
    {&strip_kernels_baseline_f64, &strip_kernels_baseline_f32},
#ifdef __x86_64__
    {&strip_kernels_avx2_f64, &strip_kernels_avx2_f32},
    {&strip_kernels_avx512_f64, &strip_kernels_avx512_f32},
#endif
};

/* A line of cells fills whole cache lines. In a direction that moves along k, one more lies between
 * it and the next, and holds a ghost for the periodic ends. */
struct Populations {
    PopulationPlan plan;
    int size; /* of a number */
    Pages pages;
    char *arrays[2][Q19]; /* of each lattice */
    ptrdiff_t line_bytes, pitch[Q19];
    int64_t steps;
};

/* Where a line's populations of one direction lie: in which array, and how far from their cells. */
typedef struct {
    int lattice, array;
    int way; /* -1, 0 or 1 times the direction */
} Home;

/* Of what leaves the cells in the collision that ends `steps` steps. In the AA pattern it stays in
 * the cell, in the opposite direction's array, and after the next step lies where it arrives. */
static Home home_after(const Populations *p, int64_t steps, int alpha)
{
    const bool is_odd = steps % 2;
    if (!p->plan.baseline->streams.in_place)
        return (Home){is_odd, alpha, 0};
    return is_odd ? (Home){0, alpha, 1} : (Home){0, opposite3(alpha), 0};
}

static int wrapped(int index, int count)
{
    return index < 0 ? index + count : index < count ? index : index - count;
}

static char *line_in(const Populations *p, Home home, int alpha, int i, int j)
{
    const int *c = directions3[alpha], *cells = p->plan.cells;
    const ptrdiff_t line =
        (ptrdiff_t)wrapped(i + home.way * c[AXIS_I], cells[AXIS_I]) * cells[AXIS_J] +
        wrapped(j + home.way * c[AXIS_J], cells[AXIS_J]);
    return p->arrays[home.lattice][home.array] + line * p->pitch[alpha];
}

/* Between the ghost past one end of a line and the cell at the other. `first` lies `shift` cells
 * from the line's beginning. No other line's update touches either in this step. */
static void copy_end(const Populations *p, char *first, int shift, bool to_ghost)
{
    const ptrdiff_t count = p->plan.cells[AXIS_K];
    const ptrdiff_t ghost = shift < 0 ? 0 : count - 1, cell = shift < 0 ? count : -1;
    put_number(first, p->size, to_ghost ? ghost : cell,
               get_number(first, p->size, to_ghost ? cell : ghost));
}

static void update_line(const Populations *p, int64_t step, int i, int j)
{
    Strip strip = {.bytes = p->line_bytes, .omega = 1 / p->plan.tau};
    int shifts[Q19];
    for (int alpha = 0; alpha < Q19; alpha++) {
        Home from = home_after(p, step, alpha);
        const Home to = home_after(p, step + 1, alpha);
        from.way--;
        const int back = from.way * directions3[alpha][AXIS_K];
        shifts[alpha] = to.way * directions3[alpha][AXIS_K];
        strip.arriving[alpha] = line_in(p, from, alpha, i, j) + (ptrdiff_t)back * p->size;
        strip.leaving[alpha] = line_in(p, to, alpha, i, j) + (ptrdiff_t)shifts[alpha] * p->size;
        if (back)
            copy_end(p, strip.arriving[alpha], back, true);
        /* The next line's far end is wanted before the loop's own prefetches reach it. */
        if (directions3[alpha][AXIS_K])
            __builtin_prefetch(strip.arriving[alpha] + p->pitch[alpha] +
                               (ptrdiff_t)p->plan.cells[AXIS_K] * p->size);
    }
    const StripKernels *kernels = kernel_sets[p->plan.isa][p->plan.precision];
    (p->plan.baseline->streams.nontemporal ? kernels->collide_past_caches
                                           : kernels->collide)(&strip);
    for (int alpha = 0; alpha < Q19; alpha++)
        if (shifts[alpha])
            copy_end(p, strip.leaving[alpha], shifts[alpha], false);
}

void populations_step(Populations *populations, int64_t steps)
{
    const Populations *p = populations;
#pragma omp parallel num_threads(p->plan.threads)
    {
        const FloatingMode mode = enter_kernel_mode();
        for (int64_t step = p->steps; step < p->steps + steps; step++) {
#pragma omp for schedule(static)
            for (int i = 0; i < p->plan.cells[AXIS_I]; i++) {
                for (int j = 0; j < p->plan.cells[AXIS_J]; j++)
                    update_line(p, step, i, j);
                finish_nontemporal_stores();
            }
        }
        leave_kernel_mode(mode);
    }
    populations->steps += steps;
}

/* Returns the bytes of all arrays, and points at each if there are pages. An odd number of cache
 * lines past a page's start spreads them over the cache's sets. */
static size_t lay_arrays(Populations *p)
{
    enum { PAGE = 4096, STAGGER = 3 * CACHE_LINE_BYTES };
    const ptrdiff_t lines = (ptrdiff_t)p->plan.cells[AXIS_I] * p->plan.cells[AXIS_J];
    ptrdiff_t used = CACHE_LINE_BYTES;
    for (int lattice = 0; lattice < 2 - p->plan.baseline->streams.in_place; lattice++)
        for (int alpha = 0; alpha < Q19; alpha++) {
            p->pitch[alpha] = p->line_bytes + (directions3[alpha][AXIS_K] ? CACHE_LINE_BYTES : 0);
            p->arrays[lattice][alpha] = p->pages.bytes ? p->pages.bytes + used : NULL;
            used += (lines * p->pitch[alpha] / PAGE + 1) * PAGE + STAGGER;
        }
    return (size_t)(used + 2 * p->line_bytes + PAGE);
}

/* Each thread is the first to touch its own planes. */
static void fill_with_noise(const Populations *p)
{
    const int *cells = p->plan.cells;
#pragma omp parallel for schedule(static) num_threads(p->plan.threads)
    for (int i = 0; i < cells[AXIS_I]; i++)
        for (int array = 0; array < Q19 * (2 - p->plan.baseline->streams.in_place); array++) {
            const int alpha = array % Q19;
            char *first = line_in(p, (Home){array / Q19, alpha, 0}, alpha, i, 0);
            for (int k = 0; k < cells[AXIS_K]; k++)
                put_number(first, p->size, k,
                           1e-5 * noise((uint64_t)i << 40 | (uint64_t)k << 8 | (uint64_t)alpha));
            for (int j = 1; j < cells[AXIS_J]; j++)
                memcpy(first + j * p->pitch[alpha], first, (size_t)p->line_bytes);
        }
}

clb_status populations_create(const PopulationPlan *plan, Populations **populations,
                              clb_error *error)
{
    Populations *p = *populations = calloc(1, sizeof *p);
    if (!p)
        return FAIL(error, CLB_NO_MEMORY, "out of memory.");
    p->plan = *plan;
    p->size = size_of(plan->precision);
    p->line_bytes =
        (((ptrdiff_t)plan->cells[AXIS_K] * p->size - 1) / CACHE_LINE_BYTES + 1) * CACHE_LINE_BYTES;
    const size_t bytes = lay_arrays(p);
    TRY(memory_check((double)bytes, "a lattice of populations", error));
    if (!pages_claim(&p->pages, bytes))
        return FAIL(error, CLB_NO_MEMORY, "out of memory for the populations.");
    lay_arrays(p);
    fill_with_noise(p);
    return CLB_OK;
}

void populations_free(Populations *populations)
{
    if (populations)
        pages_release(&populations->pages);
    free(populations);
}

double populations_bytes(const Populations *populations) { return (double)populations->pages.size; }

static char *place_of(const Populations *p, Index cell, int alpha)
{
    const Home home = home_after(p, p->steps, alpha);
    const ptrdiff_t k =
        wrapped(cell.at[AXIS_K] + home.way * directions3[alpha][AXIS_K], p->plan.cells[AXIS_K]);
    return line_in(p, home, alpha, cell.at[AXIS_I], cell.at[AXIS_J]) + k * p->size;
}

void populations_read(const Populations *populations, Index cell, double moments[MOMENTS])
{
    memset(moments, 0, MOMENTS * sizeof *moments);
    for (int alpha = 0; alpha < Q19; alpha++) {
        const int *c = directions3[alpha];
        const double n = get_number(place_of(populations, cell, alpha), populations->size, 0);
        moments[MOMENT_MASS] += n;
        for (int m = 0; m < 3; m++)
            moments[MOMENT_P + m] += c[m] * n;
        for (int e = 0; e < PAIRS; e++)
            moments[MOMENT_PI + e] += c[first_of_pair[e]] * c[second_of_pair[e]] * n;
    }
}

void populations_write(Populations *populations, Index cell, const double moments[MOMENTS])
{
    const Site3 cube = site3_of((Vec3[]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 1);
    double sent[SENT_VALUES];
    send3(&cube, FORM_PLAIN, moments, sent);
    for (int alpha = 0; alpha < Q19; alpha++)
        put_number(place_of(populations, cell, alpha), populations->size, 0, sent[alpha]);
}
