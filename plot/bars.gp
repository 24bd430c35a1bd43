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
# Labels, since gnuplot cuts the text of a tick at 50 bytes.
do for [i = 1:|names|] { set label names[i] at graph 0, first i right offset -0.8, 0 }
set key at screen 12. / width, screen 1 - (top_margin - 4. - 18 * |series|) / height left top \
    Left reverse samplen 1.5 spacing 1.15
set style fill solid 0.85 noborder

thickness = 0.8 / |series|
centre(row, s) = row - 0.4 + (s - 0.5) * thickness
shown(value) = value < x_min ? x_min : value

plot for [s = 1:|series|] data index s - 1 \
         using (shown($2)):(centre($1, s)):(x_min):(shown($2)):(centre($1, s) - thickness * 0.45): \
               (centre($1, s) + thickness * 0.45):(colour($5)) \
         with boxxyerror linecolor rgb variable notitle, \
     for [s = 1:|series|] data index s - 1 using (shown($3)):(centre($1, s)):($4 - shown($3)):(0) \
         with vectors nohead linecolor rgb "#777777" linewidth 1.5 notitle, \
     for [s = 1:|series|] data index s - 1 using (shown($6)):(centre($1, s)):(plain($2)) \
         with labels left offset 0.5, 0 font "sans,10" notitle, \
     for [s = 1:|series|] keyentry with boxes fillcolor rgb colour(s) title series[s]
