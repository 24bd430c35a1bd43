# Values are percentages of the best; a negative one marks a cell with no figure.
set palette defined (0 "#f7fbff", 50 "#6baed6", 100 "#08306b")
set cbrange [0:100]
unset colorbox
plot for [i = 1:locks] data using 1:(only(i, $2)):(0.48):(0.46):($3 < 0 ? 0 : $3) \
         with boxxyerror fillstyle solid noborder fillcolor palette, \
     for [i = 1:locks] data \
         using 1:(only(i, $2)):(texts[int($4)]):($3 > 62 ? 0xffffff : $3 < 0 ? 0xb00020 : 0) \
         with labels font "sans,10" textcolor rgb variable, \
     for [i = 1:locks] data every ::0::0 using (i):(0.5):(columns[i]) \
         with labels left rotate by 45 offset -0.2, 0.6
