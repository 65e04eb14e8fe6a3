#!/bin/sh
# usage: release_1.1.sh PREFIX
# A script written against the program of release 1.1: every command, option, choice, default,
# column and report member that it added. It must pass unchanged with every later release.
set -eu
. tests/install/report.sh
use_prefix "$1"
cd "$scratch"

# has_members NAME...: of report.json
has_members() {
    for member; do
        grep -q "\"$member\":" report.json || { echo "no $member" && return 1; }
    done
}

has_header() {
    [ "$(head -n 1 "$1")" = "$2" ]
}

# A grid in two samples, with scattered errors and a few points whose class is known.
awk 'BEGIN {
    print "x,y,depth,sample,label,truth,seen,p_oak,p_elm"
    for (i = 0; i < 400; i++) {
        truth = i % 20 < 10 ? "oak" : "elm"
        label = i % 13 == 0 ? "oak" : truth
        print i % 20 "," int(i / 20) "," i % 3 "," (i < 200 ? "A" : "B") "," label "," truth "," \
            (i % 150 == 0 ? truth : "") "," (label == "oak" ? "0.7,0.3" : "0.1,0.9")
    }
}' >map.csv

denoises_with_settings() {
    brdenoise denoise map.csv >default
    brdenoise denoise map.csv --strength auto | cmp - default
    brdenoise denoise map.csv --strength cautious --height none -o clean.csv
    brdenoise denoise map.csv --strength smooth --height depth --probabilities p_ -o clean.csv \
        --report report.json --plot clean.svg
    has_members strength height probability_columns disagreeing
    grep -q '<svg' clean.svg
    brdenoise denoise map.csv --label truth --radius 1.5 -o clean.csv --report report.json
    has_members notes
    brdenoise denoise map.csv --radius 1.5 --rule orthant -o clean.csv
    brdenoise denoise map.csv --lonlat --coords x,y,depth --neighbors 5 -o clean.csv
}

denoises_by_group() {
    brdenoise denoise map.csv --group sample --truth truth -o clean.csv --report report.json
    has_members group_column groups group
    brdenoise denoise map.csv --group sample --degree 4 -o clean.csv --report report.json
    has_members radius median_degree rounds stop
}

reads_more_tables() {
    printf 'WKT,label\nPOINT (0 0),a\nPOINT (1 0),<Null>\n' | gzip |
        brdenoise denoise - --radius 2 --labels-only -o labels.gz
    [ "$(gzip -dc labels.gz | tr -d '\n')" = aa ]
}

rehearses_a_review() {
    brdenoise review map.csv --budget 5 --answers truth --checked seen --audit 5 --probabilities p_ \
        --strength cautious --height none --only-change oak --seed 1 --confidence -o mended.csv \
        --report report.json --plot review.png
    has_header mended.csv x,y,depth,sample,label,truth,seen,p_oak,p_elm,denoised,confidence
    has_members strength budget answers skipped waiting known queries row kind answer stop changed \
        classes error error_before audit size before after share low high
    brdenoise review map.csv --budget 0 --checked seen --ignore NA --labels-only
}

reviews_by_table() {
    brdenoise review map.csv --budget 30 --ask new.csv -o mended.csv
    has_header new.csv query,row,x,y,reading,suggested,kind,answer
    [ "$(wc -l <new.csv)" -eq 21 ]
    # A table as this release wrote it, and as a person filled it in.
    printf '%s\n' query,row,x,y,reading,suggested,kind,answer 1,14,13,0,oak,elm,chosen,elm \
        2,2,1,0,oak,oak,chosen,skip 3,3,2,0,oak,oak,chosen,? 4,21,0,1,oak,oak,chosen, \
        5,22,1,1,oak,oak,audit,oak >old.csv
    brdenoise review map.csv --budget 9 --audit 1 --batch 3 --ask old.csv -o mended.csv --report report.json
    for figure in '"answers": 1' '"skipped": 2' '"waiting": 3' '"stop": "waiting"' '"kind": "audit"'; do
        grep "$figure" report.json
    done
}

reviews_by_typing() {
    printf 'oak\nskip\nquit\n' | brdenoise review map.csv --budget 5 --interactive -o mended.csv
    echo elm | brdenoise review map.csv --budget 5 --interactive --state map.csv.answers.csv \
        -o mended.csv --report report.json
    grep '"answers": 2' report.json
    grep '"stop": "quit"' report.json
}

for part in denoises_with_settings denoises_by_group reads_more_tables rehearses_a_review \
    reviews_by_table reviews_by_typing; do
    check "$(echo $part | tr _ ' ')" $part
done
finish 'release 1.1'
