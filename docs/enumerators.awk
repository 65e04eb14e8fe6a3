# Reads Doxygen's XML, and fails on an enumerator without a comment, which Doxygen 1.9.4 lets pass.

/<enumvalue / { inside = 1; described = 0 }
inside && /<name>/ { name = $0; gsub(/ |<[^>]*>/, "", name) }
inside && /<para>/ { described = 1 }
/<\/enumvalue>/ {
    inside = 0
    if (!described) {
        print "error: the enumerator " name " is not documented" > "/dev/stderr"
        failed = 1
    }
}

END { exit failed }
