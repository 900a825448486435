# A patch during a pass of depth 3: how many steps each row has taken.
set terminal pngcairo size 760,330 font "DejaVu Sans,11"
unset key; unset border; unset tics
set xrange [-0.5:21]; set yrange [-1.5:13.5]
colours = "#f0f0f0 #c6dbef #6baed6 #2171b5"
steps(row) = row < 4 ? 3 : row < 7 ? 7 - row : 0
do for [row = 0:11] {
    set object rectangle from 0,row to 11,row + 1 fillcolor rgb word(colours, steps(row) + 1) \
        fillstyle solid border rgb "white"
}
set object rectangle from 0,0 to 1,12 front fillstyle transparent pattern 4 border rgb "gray40"
set object rectangle from 10,0 to 11,12 front fillstyle transparent pattern 4 border rgb "gray40"
set label "a patch; the hatched margins copy its neighbours" at 0,-0.8
set label "not yet reached, in main memory" at 12.3,9.5
set label "1 step: the front, just loaded" at 12.3,6.5
set label "2 steps, in cache" at 12.3,5.5
set label "3 steps, in cache" at 12.3,4.5
set label "done, back in main memory" at 12.3,2
set arrow from 11.6,4 to 11.6,8.5 linewidth 2
set label "rows, along i" at 0,12.7
plot NaN
