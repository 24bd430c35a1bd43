# Values are lock numbers; a negative one marks a cell with no single winner.
plot data using 1:2:(0.485):(0.46):($3 < 0 ? 0xdddddd : colour($3)) with boxxyerror \
         fillstyle solid 0.35 noborder fillcolor rgb variable, \
     data using 1:($2 - 0.17):(texts[int($4)]) with labels font "sans,11"
