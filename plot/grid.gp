# The frame of a map: named rows. Data: column, row, value, index into texts, and which of the
# figure's locks the tile belongs to. Each lock is a plot of its own, so that the page can hide it.
set xrange [0.5:|columns| + 0.5]
set yrange [|rows| + 0.5:0.5]
unset border
unset key
unset tics
# Labels, since gnuplot cuts the text of a tick at 50 bytes.
do for [i = 1:|rows|] { set label rows[i] at graph 0, first i right offset -0.8, 0 }
only(lock, y) = column(5) == lock ? y : NaN
