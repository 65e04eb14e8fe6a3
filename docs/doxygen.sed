# Adapts the headers for Doxygen, without moving a line.

# A header's first comment describes the file. That of brdenoise.h is also the front page.
1s|^/\*\* (libbrdenoise: )|/** @file */ /** @mainpage libbrdenoise\\ilinebr \1|
1{/@file/!s|^/\*\*|/** @file\\ilinebr|}

# A full stop would end the brief description, even inside code.
s/(`[^` ]+) \. /\1 · /g

# The front page's conventions are a table in plain text, and become a paragraph each.
s/^ \*  (Errors|Ownership|Threads|Cost|Indices)  +/ *  @par \1\\ilinebr /
s/^ \* {13}/ *  /
