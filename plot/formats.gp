# Draws the same figure in the remaining formats.
do for [f = 2:words(formats)] {
    unset output
    eval use_format(word(formats, f))
    replot
}
unset output
