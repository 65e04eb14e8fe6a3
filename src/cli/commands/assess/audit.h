/* The audit of a map, which `assess` and `review --audit` share. It is shown the map, and draws the
 * questions; results.h reports on their answers. */
#ifndef CLI_COMMANDS_ASSESS_AUDIT_H
#define CLI_COMMANDS_ASSESS_AUDIT_H

#include "cli/commands/assess/cell_areas.h"
#include "cli/commands/assess/overview.h"
#include "cli/formats/questions.h"

typedef struct map_audit {
    whole_map *map;
    brd_assessment *frame; /* it has seen the map, and draws from it */
    size_t capacity;
    cell_areas areas;
    audit_overview overview; /* empty unless a page will show it */
    uint64_t points;         /* all that it was shown, assessed or not */
    uint32_t draw_size;      /* the size for which `frame` chose its strata; 0 before that */
    bool has_warned;
    bool is_of_1_1; /* see audit_is_unstratified() */

    /* Under a review, the labels that these rows have in the output; otherwise NULL. */
    bool (*mended_labels)(void *mender, const uint64_t *rows, size_t count, int32_t *labels,
                          cli_error *err);
    void *mender;
    question_list known; /* the review's checks from --checked; borrowed */
} map_audit;

/* `size` is the most checks that will be wanted, plus the questions that there are already. Those
 * are `asked`, or NULL while they are not known. Free the audit after a failure too. */
bool audit_create(whole_map *map, size_t size, const question_list *asked, map_audit *out,
                  cli_error *err);
void audit_free(map_audit *audit);

bool audit_is_in_degrees(const map_audit *audit);

/* Shows it a window's own points, with these labels and confidences (or NULL), which are laid out
 * as the window's. It takes each window once, before the calls below. Points that are muted or
 * have no label are not assessed, nor are those for which --answers has none. A sample of release
 * 1.1 keeps its own ground: the classes that the options let change, muted or not. */
bool audit_add(map_audit *audit, const map_window *window, const int32_t *labels,
               const double *confidence, cli_error *err);

/* An examiner's choose(). It goes on with the sample that is among the questions `asked`. If that
 * was drawn from another state of the map, it stays valid but cannot grow, and a warning says so.
 */
bool audit_choose(map_audit *audit, const question_list *asked, size_t most, question *out,
                  size_t *count, cli_error *err);

/* Whether that sample has the strata that the map would give it now. */
bool audit_has_same_strata(map_audit *audit, const question_list *asked);

/* Whether it was begun by release 1.1: one stratum, of the points that no other question has. */
bool audit_is_unstratified(const question_list *asked);

/* Lists the questions `asked` and, for a sample of release 1.1, the other points that are known,
 * since it was not drawn from them either. The caller frees `out->items`. */
bool audit_list_checks(const map_audit *audit, const question_list *asked, question_list *out,
                       cli_error *err);

#endif
