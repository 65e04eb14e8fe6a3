#!/bin/sh
# usage: release_1.0.sh PREFIX
# A script written against the program of release 1.0: every command, option, choice, default,
# column, report member and exit status. It must pass unchanged with every later release.
set -eu
. tests/install/report.sh
use_prefix "$1"
cd "$scratch"

# has_members FILE NAME...
has_members() {
    file=$1
    shift
    for member; do
        grep -q "\"$member\":" "$file" || { echo "no $member" && return 1; }
    done
}

# same_output 'SHORT' 'DEFAULTS': the defaults, spelled out, change nothing.
same_output() {
    eval "brdenoise $1" >short
    eval "brdenoise $1 $2" | cmp - short
}

has_header() {
    [ "$(head -n 1 "$1")" = "$2" ]
}

exits_with() {
    expected=$1
    shift
    status=0
    brdenoise "$@" || status=$?
    [ $status -eq "$expected" ]
}

simulates() {
    same_output simulate '--points 10000 --dim 2 --boundary linear --noise random --rate 0.35 --seed 0'
    same_output 'simulate --points 500 --noise pockets' '--radius 0.1'
    brdenoise simulate --points=400 --boundary sine --rate 0.1 --threads 1 --quiet --output 2.csv
    brdenoise simulate --points 100 --dim 3 -q -o 3.csv
    brdenoise simulate --points 100 --dim 4 -o 4.csv
    has_header 2.csv x,y,label,truth
    has_header 3.csv x,y,z,label,truth
    has_header 4.csv x1,x2,x3,x4,label,truth
}

denoises_adaptively() {
    brdenoise denoise 2.csv -o clean.csv --confidence --truth truth --report report.json --plot a.png
    has_header clean.csv x,y,label,truth,denoised,confidence
    has_members report.json command version warnings input points withheld \
        rows_without_coordinates coordinates lonlat label_column method changed classes class \
        before after unlabeled_before unlabeled_after stop estimated_noise error error_before \
        points_with_truth
    brdenoise denoise - --labels-only --only-change NA,1 --ignore -1 <2.csv
}

votes() {
    same_output 'denoise 2.csv --radius 0.2' '--rule majority --schedule sync --rounds 2'
    same_output 'denoise 2.csv --radius 0.1 --rule randomized' '--beta 20 --seed 0'
    same_output 'denoise 4.csv --radius 0.8 --rule conservative' '--directions 256'
    brdenoise denoise 2.csv --degree 9 --rule weighted --schedule random-order --report report.json
    has_members report.json rule schedule radius median_degree degree_sum isolated rounds stop
    brdenoise denoise 2.csv --neighbors 5 --schedule random-pick --report report.json
    has_members report.json neighbors
    printf '1,2\n2,3\n' >links.csv
    brdenoise denoise 2.csv --links links.csv --report report.json
    has_members report.json links
}

reads_as_told() {
    same_output 'denoise 2.csv --radius 0.2' '--coords x,y --label label --separator comma --decimal point --encoding utf-8 --header 1'
    for separator in semicolon:\; tab:\\t space:\\040 pipe:\|; do
        printf '0,5;1;3\n0,6;1;-9\n' | tr ';' "${separator#*:}" |
            brdenoise denoise - --separator "${separator%:*}" --decimal comma --header none \
                --encoding windows-1252 --coords 1,2 --lonlat --value 3 --threshold 2 \
                --unlabeled -9 --radius 20000 --labels-only >labels
        printf '1\n1\n' | cmp - labels
    done
}

learns_and_predicts() {
    same_output 'learn clean.csv --budget 8' '--strategy tuned --kernel linear --classes -1,1 --seed 0'
    brdenoise learn clean.csv --budget 12 --strategy paper --no-intercept --truth truth -o line.model \
        --report report.json --plot b.png
    has_members report.json strategy budget pool answers queries row answer stop kernel weights \
        intercept classes predicted disagreement points_with_label error points_with_truth
    brdenoise learn clean.csv --budget 8 --kernel gaussian --bandwidth 0.3 -o curve.model
    brdenoise predict curve.model 2.csv -o predicted.csv --report report.json --plot c.png
    has_header predicted.csv x,y,label,truth,predicted
    has_members report.json kernel bandwidth classes predicted
    brdenoise predict line.model 2.csv --labels-only
    printf 'dry\nskip\nwet\nquit\n' |
        brdenoise learn 2.csv --budget 5 --interactive --classes dry,wet --state answers --report report.json
    grep '"answers": 2' report.json
}

keeps_its_exit_statuses() {
    for option in -h --help --version; do
        exits_with 0 $option
    done
    exits_with 1 denoise missing.csv
    exits_with 2 denoise 2.csv --rule none
}

for part in simulates denoises_adaptively votes reads_as_told learns_and_predicts \
    keeps_its_exit_statuses; do
    check "$(echo $part | tr _ ' ')" $part
done
finish 'release 1.0'
