# Horizontal bars: a row for each name, a bar in it for each series.
# Data: a block for each series, with columns row, value, low, high, colour number, and
# where the value's label goes.
set xlabel x_title
set xrange [x_min:x_max]
set yrange [|names| + 0.6:0.4]
if (logarithmic) { set logscale x }
set format x "%.10g"
set grid xtics linetype 1 linecolor rgb "#e2e2e2"
unset ytics
set key at screen 12. / width, screen 1 - (top_margin - 4. - 18 * |series|) / height left top \
    Left reverse samplen 1.5 spacing 1.15

thickness = 0.8 / |series|
centre(row, s) = row - 0.4 + (s - 0.5) * thickness
# A missing value becomes a bar of no length, since a plot with no point can crash gnuplot 5.4.
shown(c) = valid(c) && column(c) > x_min ? column(c) : x_min
# The colour is the lock's, so the series differ by their fill. The first is solid.
array patterns[6] = [3, 0, 6, 1, 4, 2]
fill(s) = patterns[(s - 1) % 6 + 1]

# Each row is a plot of its own, so that the page can hide it. The names are plotted too, since
# gnuplot cuts the text of a tick at 50 bytes.
plot for [s = 1:|series|] for [i = 1:|names|] data index s - 1 every ::i - 1::i - 1 \
         using (x_min):(centre(i, s)):(x_min):(shown(2)):(centre(i, s) - thickness * 0.42): \
               (centre(i, s) + thickness * 0.42) \
         with boxxyerror fillstyle pattern fill(s) linecolor rgb colour(styles[i]) notitle, \
     for [s = 1:|series|] for [i = 1:|names|] data index s - 1 every ::i - 1::i - 1 \
         using (shown(3)):(centre(i, s)):(shown(4) - shown(3)):(0) \
         with vectors nohead linecolor rgb "#777777" linewidth 1.5 notitle, \
     for [s = 1:|series|] for [i = 1:|names|] data index s - 1 every ::i - 1::i - 1 \
         using (shown(6)):(centre(i, s)):(valid(2) ? plain($2) : "") \
         with labels left offset 0.5, 0 font "sans,10" notitle, \
     for [i = 1:|names|] data index 0 every ::0::0 using (x_min):(i):(names[i]) \
         with labels right offset -0.8, 0 notitle, \
     for [s = 1:(|series| > 1 ? |series| : 0)] keyentry with boxes fillstyle pattern fill(s) \
         linecolor rgb "#555555" title series[s]
