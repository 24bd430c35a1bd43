# The frame of a map: named columns and rows. Data: column, row, value, index into texts.
set xrange [0.5:|columns| + 0.5]
set yrange [|rows| + 0.5:0.5]
unset border
unset key
unset tics
set label x_title at graph 0.5, screen 14. / height centre
# Labels, since gnuplot cuts the text of a tick at 50 bytes.
do for [i = 1:|rows|] { set label rows[i] at graph 0, first i right offset -0.8, 0 }
do for [i = 1:|columns|] {
    if (slanted) {
        set label columns[i] at first i, graph 0 right rotate by 45 offset 0, -0.5
    } else {
        set label columns[i] at first i, graph 0 centre offset 0, -0.8
    }
}
