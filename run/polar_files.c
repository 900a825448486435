#include "run/polar_files.h"

#include "base/error.h"
#include "io/images/plot.h"
#include "util/numbers.h"
#include "util/table.h"

#include <stddef.h>
#include <stdlib.h>

clb_status write_angle_files(const char *folder, clb_solver *solver, const clb_polar_row *row,
                             clb_error *error)
{
    Path path;
    TRY(join_path(&path, error, folder, "wall-re%g-a%g.csv", row->reynolds, row->angle));
    TRY(clb_write_wall_csv(path.text, solver, "airfoil", error));
    TRY(join_path(&path, error, folder, "streamlines-re%g-a%g.png", row->reynolds, row->angle));
    return clb_write_picture(path.text, solver, &(clb_picture){.field = CLB_STREAMLINES}, error);
}

static void add_row(Table *table, const clb_polar_row *row)
{
    const struct {
        const char *key;
        double value;
    } numbers[] = {{"reynolds", row->reynolds},
                   {"angle", row->angle},
                   {"cd", row->cd},
                   {"cl", row->cl},
                   {"cm", row->cm},
                   {"cd_error", row->cd_error},
                   {"cl_error", row->cl_error},
                   {"cm_error", row->cm_error},
                   {"cd_pressure", row->cd_pressure},
                   {"cd_friction", row->cd_friction},
                   {"separation", row->separation},
                   {"separation_lower", row->separation_lower},
                   {"strouhal", row->strouhal},
                   {"cl_amplitude", row->cl_amplitude},
                   {"cells", (double)row->cells}};
    table_add_row(table);
    for (int k = 0; k < COUNT(numbers); k++)
        table_number(table, numbers[k].key, numbers[k].value);
    table_text(table, "status", clb_ending_name(row->ending));
}

clb_status clb_polar_row_json(const clb_polar_row *row, char **json, clb_error *error)
{
    Table table = {0};
    add_row(&table, row);
    *json = table.out_of_memory ? NULL : json_print_exactly(table.last, false);
    table_free(&table);
    return *json ? CLB_OK : FAIL(error, CLB_NO_MEMORY, "no memory for a row of the polar.");
}

/* As XFOIL does, it leaves out what did not converge. Laminar flow has its transition at the tail.
 */
static clb_status write_xfoil(const char *path, const char *name, const clb_polar_row *rows,
                              int count, clb_error *error)
{
    OutputFile file;
    TRY(open_output(&file, path, error));
    fprintf(file.stream,
            "\n       curvlb        Version %s\n\n Calculated polar for: %s\n\n"
            " 1 1 Reynolds number fixed          Mach number fixed\n\n"
            " xtrf =   1.000 (top)        1.000 (bottom)\n"
            " Mach =   0.000     Re = %9.6f e 6     Ncrit =   9.000\n\n"
            "   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr\n"
            "  ------ -------- --------- --------- -------- -------- --------\n",
            clb_version(), name, rows->reynolds / 1e6);
    for (const clb_polar_row *row = rows; row < rows + count; row++)
        if (row->converged)
            fprintf(file.stream, "%8.3f %8.4f %9.5f %9.5f %8.4f %8.4f %8.4f\n", row->angle, row->cl,
                    row->cd, row->cd_pressure, row->cm, 1.0, 1.0);
    return close_output(&file, CLB_OK, error);
}

static clb_status write_tables(const char *name, const clb_polar_options *options,
                               const clb_polar_row *rows, clb_error *error)
{
    Path path;
    for (ptrdiff_t k = 0; k < options->reynolds_count; k++) {
        TRY(options->reynolds_count == 1
                ? join_path(&path, error, options->folder, "polar.txt")
                : join_path(&path, error, options->folder, "polar-re%g.txt", options->reynolds[k]));
        TRY(write_xfoil(path.text, name, rows + k * options->angle_count, options->angle_count,
                        error));
    }
    TRY(join_path(&path, error, options->folder, "polar.csv"));
    Table table = {0};
    for (int k = 0; k < options->reynolds_count * options->angle_count; k++)
        add_row(&table, &rows[k]);
    const clb_status status = table_save(&table, NULL, 0, TABLE_CSV, path.text, error);
    table_free(&table);
    return status;
}

enum { LIFT, DRAG, MOMENT, LIFT_ON_DRAG, PANELS, POINTS_PER_ROW = 4 };

/* A row's value in one panel, and then its error bar as a stroke, and a gap. */
static void place_row(const clb_polar_row *row, int panel, Point *value, Point *stroke)
{
    const Point values[] = {
        {row->angle, row->cl}, {row->angle, row->cd}, {row->angle, row->cm}, {row->cd, row->cl}};
    const double bar =
        (double[]){row->cl_error, row->cd_error, row->cm_error, row->cl_error}[panel];
    *value = values[panel];
    stroke[0] = (Point){value->x, value->y - bar};
    stroke[1] = (Point){value->x, value->y + bar};
    stroke[2] = (Point){NAN, NAN};
}

typedef struct {
    Series *series;
    Point *points;
    clb_text *labels;
} Scratch;

static clb_status draw_coefficients(const char *name, const clb_polar_options *options,
                                    const clb_polar_row *rows, Scratch room, clb_error *error)
{
    static const char *const axes[PANELS][2] = {{"angle, degrees", "Cl"},
                                                {"angle, degrees", "Cd"},
                                                {"angle, degrees", "Cm, about the quarter chord"},
                                                {"Cd", "Cl"}};
    const int angles = options->angle_count;
    Plot plots[PANELS];
    for (int panel = 0; panel < PANELS; panel++) {
        plots[panel] = (Plot){.title = name,
                              .x.label = axes[panel][0],
                              .y.label = axes[panel][1],
                              .key = KEY_TOP_LEFT,
                              .series = room.series,
                              .series_count = 2 * options->reynolds_count};
        for (int r = 0; r < options->reynolds_count;
             r++, room.points += (ptrdiff_t)POINTS_PER_ROW * angles) {
            for (ptrdiff_t k = 0; k < angles; k++)
                place_row(&rows[(ptrdiff_t)r * angles + k], panel, room.points + k,
                          room.points + angles + 3 * k);
            snprintf(room.labels[r].text, sizeof room.labels->text, "Re %g", options->reynolds[r]);
            *room.series++ =
                (Series){room.labels[r].text, room.points, angles, PLOT_LINE_POINTS, r + 1};
            *room.series++ = (Series){NULL, room.points + angles, 3 * angles, PLOT_LINE, r + 1};
        }
    }
    Path path;
    TRY(join_path(&path, error, options->folder, "polar.png"));
    return plot_save(path.text, plots, PANELS, 2, error);
}

static clb_status draw_pressures(const char *name, const clb_polar_options *options,
                                 const clb_polar_row *rows, const Curve *pressures, Scratch room,
                                 clb_error *error)
{
    const int count = options->reynolds_count * options->angle_count, most_curves = 12;
    Plot plot = {.title = name,
                 .x.label = "x / chord",
                 .y = {"Cp", 0, 0.1, -0.1},
                 .key = KEY_OUTSIDE,
                 .series = room.series};
    for (int k = 0; k < count; k += 1 + (count - 1) / most_curves) {
        snprintf(room.labels[k].text, sizeof room.labels->text, "Re %g, %g°", rows[k].reynolds,
                 rows[k].angle);
        room.series[plot.series_count++] =
            (Series){room.labels[k].text, pressures[k].points, pressures[k].count, PLOT_LINE, 0};
        for (int n = 0; n < pressures[k].count; n++) { /* suction is drawn upward */
            plot.y.low = fmax(plot.y.low, 1.05 * pressures[k].points[n].y);
            plot.y.high = fmin(plot.y.high, 1.05 * pressures[k].points[n].y);
        }
    }
    Path path;
    TRY(join_path(&path, error, options->folder, "pressure.png"));
    return plot_save(path.text, &plot, 1, 1, error);
}

clb_status write_polar_files(const clb_outline_facts *airfoil, const clb_polar_options *options,
                             const clb_polar_row *rows, const Curve *pressures, clb_error *error)
{
    TRY(write_tables(airfoil->name, options, rows, error));
    const size_t count = (size_t)options->reynolds_count * (size_t)options->angle_count;
    const Scratch room = {calloc(count * 2 * PANELS, sizeof(Series)),
                          calloc(count * POINTS_PER_ROW * PANELS, sizeof(Point)),
                          calloc(count, sizeof(clb_text))};
    clb_status status = FAIL(error, CLB_NO_MEMORY, "no memory for the plots.");
    if (room.series && room.points && room.labels &&
        (status = draw_coefficients(airfoil->name, options, rows, room, error)) == CLB_OK)
        status = draw_pressures(airfoil->name, options, rows, pressures, room, error);
    free(room.series);
    free(room.points);
    free(room.labels);
    return status;
}
