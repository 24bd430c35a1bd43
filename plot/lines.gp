# One line a lock. Data: a block for each lock, with columns x, value, low, high.
set xlabel x_title
set ylabel y_title
set xrange [x_min:x_max]
set yrange [y_min:y_max]
if (logarithmic) { set logscale y }
set format y "%.10g"
set grid ytics linetype 1 linecolor rgb "#e2e2e2"
set xtics ()
do for [i = 1:|ticks|] { set xtics add (tick_labels[i] ticks[i]) }
set key at screen 1 - (right_margin - 10.) / width, graph 1 left top Left reverse \
    samplen 2.5 spacing 1.35
set errorbars 0.8 dashtype solid

if (shade_from < x_max) {
    set object rectangle from first shade_from, graph 0 to graph 1, graph 1 behind \
        fillcolor rgb "#f0f0f0" fillstyle solid noborder
    set label "shaded: more threads than CPUs" at graph 1, graph 1 right offset 0, 0.7 \
        textcolor rgb "#444444"
}

plot for [i = 1:|names|] data index i - 1 using 1:2:3:4 with yerrorbars notitle \
         linecolor rgb colour(styles[i]) pointtype -1, \
     for [i = 1:|names|] data index i - 1 using 1:2 with linespoints title names[i] \
         linecolor rgb colour(styles[i]) pointtype marker(styles[i]) dashtype dash(styles[i]) \
         linewidth 1.8 pointsize 0.9
