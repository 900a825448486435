// A T-junction: a channel of width 1, with a branch of the same width.
// gmsh -2 junction.geo

DefineConstant[ n = 32 ];  // cells across; change it with -setnumber n 64
before = 3;                // the lengths of the three legs
after = 6;
branch = 6;

Point(1) = {-before, 0, 0};  Point(2) = {0, 0, 0};  Point(3) = {1, 0, 0};  Point(4) = {1 + after, 0, 0};
Point(5) = {-before, 1, 0};  Point(6) = {0, 1, 0};  Point(7) = {1, 1, 0};  Point(8) = {1 + after, 1, 0};
Point(9) = {0, 1 + branch, 0};  Point(10) = {1, 1 + branch, 0};

// The square where the legs meet, the legs' ends, and their walls, which point away from the square.
Line(1) = {2, 3};  Line(2) = {3, 7};  Line(3) = {6, 7};  Line(4) = {2, 6};
Line(5) = {1, 5};  Line(6) = {4, 8};  Line(7) = {9, 10};
Line(8) = {2, 1};  Line(9) = {6, 5};
Line(10) = {3, 4};  Line(11) = {7, 8};
Line(12) = {6, 9};  Line(13) = {7, 10};

Curve Loop(1) = {1, 2, -3, -4};    Plane Surface(1) = {1};
Curve Loop(2) = {-8, 4, 9, -5};    Plane Surface(2) = {2};
Curve Loop(3) = {10, 6, -11, -2};  Plane Surface(3) = {3};
Curve Loop(4) = {3, 13, -7, -12};  Plane Surface(4) = {4};

// These make structured blocks of quadrilaterals. Cells grow along each leg.
Transfinite Curve{1:7} = n + 1;
Transfinite Curve{8, 9} = 3 * n / 2 + 1 Using Progression 3.5 ^ (2 / (3 * n));
Transfinite Curve{10:13} = 5 * n / 2 + 1 Using Progression 4.7 ^ (2 / (5 * n));
Transfinite Surface{1:4};
Recombine Surface{1:4};

// These name the boundaries. Gmsh saves only what is in a physical group, so the fluid needs one.
Physical Curve("inlet") = {5};
Physical Curve("outlet") = {6};
Physical Curve("branch_outlet") = {7};
Physical Curve("walls") = {1, 8:13};
Physical Surface("fluid") = {1:4};
