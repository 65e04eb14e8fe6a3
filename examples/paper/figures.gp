# Draws one experiment's table as SVG on standard output:
#     gnuplot -e "figure='noise'; table='noise.csv'" figures.gp
# Each figure sets its layout and axes, and then calls `panel`. Bars are one standard error.

set datafile separator comma
set datafile missing NaN
set key top right samplen 2 noenhanced
set border 3 linecolor '#555555'
set tics nomirror out scale 0.5
set grid ytics linetype 1 linecolor '#e8e8e8'
set errorbars 0
set pointintervalbox 0
set autoscale xfix
set rmargin 5
set yrange [0:*]
# These colours stay apart for colour-blind readers.
do for [i = 1:5] {
    set linetype i linewidth 1.8 linecolor rgb word('#0072b2 #d55e00 #009e73 #cc79a7 #555555', i)
}

# Empty groups and default attributes make up half of what gnuplot writes.
shrink = 'sed -z -e "s,<g [^>]*>\n</g>\n,,g" -e "s, stroke-linecap=.butt. stroke-linejoin=.miter.,,g"'
canvas(rows, columns) = sprintf("set terminal svg size %d, %d font 'sans-serif,12' background 'white'; \
    set output '| %s'; set multiplot layout %d, %d", columns == 1 ? 560 : 880, rows == 1 ? 340 : 290 * rows, shrink, rows, columns)
mean(name, line) = strcol(1) eq name && strcol(2) eq line ? column(4) : NaN
# `series` is a list of quoted names.
panel(name, heading) = sprintf("set title '%s' offset 0, -0.6; \
    plot for [i = 1:words(series)] table skip 1 using 3:(mean('%s', word(series, i))):5 \
    with yerrorlines linetype i pointtype 7 pointsize 0.4 title word(series, i)", heading, name)
plain(name) = panel(name, name)
both_noises(name, with_key) = 'unset key; ' . plain(name . ': random noise') . \
    (with_key ? '; set key bottom left; ' : '; ') . plain(name . ': pockets')

if (figure eq 'noise') {
    eval canvas(1, 1)
    series = '"random noise" pockets'
    set key top left
    set xlabel 'initial noise (%)'
    set ylabel 'final noise (%)'
    set arrow from 0, 0 to 50, 50 nohead dashtype 2 linecolor '#999999'
    eval plain('100 synchronous rounds')
}
if (figure eq 'rounds') {
    eval canvas(2, 2)
    set nonlinear x via log(1 + x) inverse exp(x) - 1
    set xrange [0:105]
    set xtics (0, 1, 2, 5, 10, 20, 50, 100)
    set xlabel 'round'
    set ylabel 'noise (%)'
    set logscale y
    set yrange [0.5:40]
    set ytics (0.5, 1, 2, 5, 10, 20, 40)
    series = 'synchronous asynchronous'
    eval panel('random noise', 'majority rule: random noise')
    eval panel('pockets', 'majority rule: pockets')
    series = 'majority weighted randomized conservative orthant'
    mean(name, line) = strcol(1) eq name && strcol(2) eq (line eq 'majority' ? 'synchronous' : line) ? column(4) : NaN
    eval panel('random noise', 'synchronous rounds: random noise')
    set key bottom left
    eval panel('pockets', 'synchronous rounds: pockets')
}
if (figure eq 'budget' || figure eq 'density' || figure eq 'sine') {
    series = '"active after denoising" "SVM after denoising" "active before denoising" "SVM before denoising"'
    set xlabel 'labels'
    set ylabel 'error (%)'
    set logscale y
    set ytics (0.5, 1, 2, 5, 10, 20, 50)
    set yrange [0.3:50]
}
if (figure eq 'budget') {
    eval canvas(1, 2)
    eval both_noises('10000 sensors', 1)
}
if (figure eq 'density') {
    eval canvas(6, 2)
    do for [name in '"1000 sensors" "5000 sensors" "25000 sensors" "radius 0.025" "radius 0.05" "radius 0.2"'] {
        eval both_noises(name, name eq '1000 sensors')
    }
}
if (figure eq 'sine') {
    eval canvas(1, 2)
    set yrange [1:50]
    eval both_noises('sine', 1)
}
if (figure eq 'review') {
    eval canvas(2, 2)
    series = 'reviewer "learner on true labels" "learner on denoised labels"'
    set xlabel 'answers'
    set ylabel 'error (%)'
    set logscale y
    set ytics (0.01, 0.1, 1, 10, 50)
    set yrange [0.01:50]
    eval both_noises('line', 0)
    eval both_noises('sine', 1)
}
# Its table comes from tests/bench/review_quality.py.
if (figure eq 'checks') {
    eval canvas(1, 1)
    series = 'reviewer "extra trees" "vote chosen by random checks"'
    set key bottom left
    set xlabel 'checks'
    set ylabel 'errors left, as a share of those before'
    eval plain('real label errors')
}
if (figure eq 'one_round' || figure eq 'adversary' || figure eq 'equilibrium') {
    set logscale x
    set xlabel 'sensors'
    set xtics ('500' 500, '2,000' 2e3, '10,000' 1e4, '50,000' 5e4, '150,000' 1.5e5, '450,000' 4.5e5)
}
if (figure eq 'one_round') {
    eval canvas(1, 2)
    series = '"synchronous beyond r" "random order beyond 2r"'
    set ylabel 'sensors'
    eval plain('sensors left wrong')
    unset key
    set ylabel 'trials (%)'
    set yrange [0:104]
    eval plain('trials with none wrong')
}
if (figure eq 'adversary') {
    eval canvas(1, 2)
    series = 'majority conservative orthant'
    set key center right
    set ylabel 'noise (%)'
    eval plain('noise after the sweep')
    unset key
    set ylabel 'sensors'
    set nonlinear y via log(1 + y) inverse exp(y) - 1
    set yrange [-0.2:30000]
    set ytics (0, 1, 10, 100, 1000, 10000)
    eval plain('right readings made wrong')
}
if (figure eq 'equilibrium') {
    eval canvas(1, 1)
    series = '"mean of the trials" "worst trial" "bound of Lemma 1"'
    set xrange [9.5e3:4.5e5]
    set ylabel 'largest gain from deviating'
    eval plain('true labels')
}
if (figure eq 'queries') {
    eval canvas(1, 2)
    series = '"d = 2" "d = 4" "d = 8" "d = 16"'
    set key top left
    set logscale x
    set xrange [11:0.09]
    set xtics (10, 5, 2, 1, 0.5, 0.2, 0.1)
    set xlabel 'error reached (%)'
    eval plain('queries')
    eval plain('queries over d')
}
if (figure eq 'tracking') {
    eval canvas(1, 1)
    series = '"0% read afresh" "25% read afresh" "50% read afresh" "75% read afresh" "100% read afresh"'
    set key right at graph 1, first 30
    set logscale y
    set yrange [0.8:100]
    set ytics (1, 2, 5, 10, 20, 50, 100)
    set xtics 30
    set xlabel 'step'
    set ylabel 'labels wrong (%)'
    eval plain('one degree a step')
}
unset multiplot
unset output
