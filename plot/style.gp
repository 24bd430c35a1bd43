# Shared by every figure. Above this stand the figure's own values: name, formats, width, height,
# heading, the margins in pixels, and whatever the script below describes.
set encoding utf8
set datafile separator whitespace

terminal_for(format) = \
    format eq "png" ? sprintf("pngcairo size %d,%d fontscale 1.5 linewidth 1.6 pointscale 2.8", \
                              2 * width, 2 * height) : \
    format eq "pdf" ? sprintf("pdfcairo size %fin,%fin fontscale 0.75 linewidth 1.8 pointscale 1.4", \
                              width / 72., height / 72.) : \
                      sprintf("svg size %d,%d", width, height)
# noenhanced: or _ and ^ in a label would become subscripts and superscripts.
use_format(format) = "set terminal " . terminal_for(format) . \
    " noenhanced background 'white' font 'sans,12'; set output name . '." . format . "'"
eval use_format(word(formats, 1))
data = name . ".dat"

set lmargin at screen 1. * left_margin / width
set rmargin at screen 1 - 1. * right_margin / width
set tmargin at screen 1 - 1. * top_margin / height
set bmargin at screen 1. * bottom_margin / height
set label heading at screen 12. / width, screen 1 - 18. / height left font "sans,14"
set label subheading at screen 12. / width, screen 1 - 38. / height left textcolor rgb "#444444"
set border 3 linecolor rgb "#555555"
set tics nomirror out scale 0.5 textcolor rgb "black"

# Okabe and Ito's colours for colour-blind readers, with indigo for their faint yellow. A lock's
# number gives it one colour, marker and dash in every figure.
array colours[8] = [0x000000, 0xD55E00, 0x0072B2, 0x009E73, 0xE69F00, 0xCC79A7, 0x56B4E9, 0x332288]
array markers[11] = [6, 7, 5, 9, 13, 11, 4, 8, 12, 10, 2]
colour(number) = colours[int(number) % 8 + 1]
marker(number) = markers[int(number) % 11 + 1]
dash(number) = int(number) / 8 % 4 + 1

plain(value) = value >= 1000 ? sprintf("%.0f", value) : sprintf("%.3g", value)
