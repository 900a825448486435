/* An airfoil's lift and drag at three angles, with the library of file formats.
 *
 *     cc polar.c $(pkg-config --cflags --libs curvlb-io) -o polar && ./polar naca2412 */
#include <curvlb_io.h>

#include <stdio.h>

int main(int argc, char **argv)
{
    const double reynolds = 200, angles[] = {0, 3, 6};
    const clb_polar_options options = {.reynolds = &reynolds,
                                       .reynolds_count = 1,
                                       .angles = angles,
                                       .angle_count = 3,
                                       .cells_around = 64};
    clb_polar_row rows[3];
    clb_outline *outline = NULL;
    clb_error error;
    clb_status status = clb_outline_read(argc > 1 ? argv[1] : "naca4412", &outline, &error);
    if (status == CLB_OK)
        status = clb_polar(outline, &options, rows, &error);
    clb_outline_destroy(outline);
    if (status != CLB_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    for (int k = 0; k < 3; k++)
        printf("%g degrees: cl %.3f, cd %.3f +- %.3f\n", rows[k].angle, rows[k].cl, rows[k].cd,
               rows[k].cd_error);
    return !rows[2].converged;
}
