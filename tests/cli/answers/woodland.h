/* A small map with a known fault, and a script that answers questions about it. */
#ifndef TESTS_WOODLAND_H
#define TESTS_WOODLAND_H

#include "support/shell.h"

#define REVIEW "brdenoise review map.csv "
#define ASK REVIEW "--ask q.csv -o out.csv "

/* A grid of 30 by 30 in three bands. A block of 10 by 10 of the elms is read as oak. */
static inline void write_map(void)
{
    assert_prints(
        "awk 'BEGIN { print \"x,y,label,truth\"; split(\"oak ash elm\", names); "
        "for (i = 0; i < 900; i++) { x = i % 30; y = int(i / 30); t = names[1 + int(x / 10)]; "
        "print x \",\" y \",\" (x >= 20 && y >= 20 ? \"oak\" : t) \",\" t } }' >map.csv",
        "");
    /* Gives each empty answer of q.csv the truth of its row. */
    shell_write(
        "fill",
        "awk -F, -v OFS=, 'NR == FNR { truth[FNR - 1] = $4; next } "
        "FNR > 1 && $8 == \"\" { $8 = truth[$2] } 1' map.csv q.csv >filled && mv filled q.csv\n");
}

#endif
