/* When a run adds a frame to its animation. Only the first rank keeps one. */
#ifndef CURVLB_IO_RUN_FILM_H
#define CURVLB_IO_RUN_FILM_H

#include "io/case/case_file.h"

/* {0} is one that has not begun. */
typedef struct {
    clb_animation *animation;
    double last_time;  /* of a frame */
    int64_t next_step; /* at which it wants to be called; 0 for none */
    /* The lift's turning points give the flow's period. */
    double extreme, extreme_time, turn_times[2], period;
    int heading, turns;
} Film;

/* Call it whenever the run has advanced. It does nothing unless the case asks for an animation. */
clb_status film_follow(Film *film, const CaseFile *case_file, clb_solver *solver, clb_error *error);
clb_status film_write(const Film *film, const CaseFile *case_file, clb_error *error);

#endif
