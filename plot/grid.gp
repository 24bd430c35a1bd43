# The frame of a map: named columns and rows. Data: column, row, value, index into texts.
set xrange [0.5:|columns| + 0.5]
set yrange [|rows| + 0.5:0.5]
unset border
unset key
set xlabel x_title
set xtics () scale 0
set ytics () scale 0
if (slanted) { set xtics rotate by 45 right }
do for [i = 1:|columns|] { set xtics add (columns[i] i) }
do for [i = 1:|rows|] { set ytics add (rows[i] i) }
