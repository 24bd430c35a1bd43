# Values are lock numbers; a negative one marks a cell with no single winner.
set label x_title at graph 0.5, screen 14. / height centre
do for [i = 1:|columns|] { set label columns[i] at first i, graph 0 centre offset 0, -0.8 }
plot for [i = 1:locks] data using 1:(only(i, $2)):(0.485):(0.46):($3 < 0 ? 0xdddddd : colour($3)) \
         with boxxyerror fillstyle solid 0.35 noborder fillcolor rgb variable, \
     for [i = 1:locks] data using 1:(only(i, $2 - 0.17)):(texts[int($4)]) with labels font "sans,11"
