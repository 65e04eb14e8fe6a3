/* Asks a person about a point, on standard error and standard input. */
#ifndef CLI_ANSWERS_PROMPT_H
#define CLI_ANSWERS_PROMPT_H

#include "cli/formats/questions.h"
#include "cli/util/wording.h"

/* What match_reply() gives in place of a choice. */
#define REPLY_AMBIGUOUS (SIZE_MAX - 1)
#define REPLY_UNKNOWN SIZE_MAX

/* Prints a line that starts with `progress`, and says where the point is. */
void show_place(const char *progress, const map_places *places, uint64_t row,
                const map_place *there);

/* Prints `prompt` and reads a line, trimmed. False at the end of the input. */
bool read_reply(const char *prompt, phrase *reply);

/* The place of the choice that `reply` spells out, or that alone starts with it. A number is never
 * guessed from its start. An empty reply is ambiguous. */
size_t match_reply(const char *reply, const char *const *choices, size_t count);

/* Prints a line that may quote a path or a file's text. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
