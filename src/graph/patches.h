/* The sieve's rule, over members that are points of a graph or runs of cells in a grid.
 *
 * Members are numbered in the order of their lowest points. They form a union-find forest in which
 * a patch's root is its lowest member, so patches take turns in the order of (size, root).
 *
 * A patch that comes before all its small neighbours may take its turn at once, whatever is left to
 * do elsewhere: it can neither grow nor see a label change until one of them has a turn, and turns
 * only move later. So a part of a map can be sieved alone. A small patch at an open edge of the
 * part "waits", as does each that meets a waiting one at its turn, and all other joins are final.
 */
#ifndef BRDI_PATCHES_H
#define BRDI_PATCHES_H

#include "base/assert.h"
#include "base/memory.h"
#include "base/numbers.h"

typedef enum brdi_patch_state {
    BRDI_PATCH_WHOLE,
    BRDI_PATCH_OPEN, /* it may have more points beyond an open edge */
    BRDI_PATCH_WAITING
} brdi_patch_state;

typedef struct brdi_member {
    uint32_t parent;
    uint32_t next; /* in a ring of the patch's members */
    /* In a root these describe the patch. */
    uint32_t size; /* counted no higher than `min_size` */
    int32_t label; /* BRD_UNLABELED in a member of no patch */
    brdi_patch_state state;
} brdi_member;

/* So many pairs of points touch between a patch and a member. */
typedef struct brdi_contact {
    uint32_t member;
    uint32_t pairs;
    uint32_t root; /* filled in by the rule */
} brdi_contact;

typedef struct brdi_patches {
    const brd_context *context;
    size_t min_size;
    /* Writes a member's contacts, at most `most_contacts`, and returns their number. */
    size_t (*list_contacts)(void *shape, size_t member, brdi_contact *contacts);
    void *shape;
    size_t most_contacts;

    size_t count;
    brdi_member *members; /* [count] */
    uint32_t *small;      /* [count]: room for the roots that have yet to take their turn */

    brdi_contact *contacts; /* it grows as needed; start with NULL, and free it at the end */
    size_t contact_capacity;
} brdi_patches;

BRDI_INLINE brdi_member brdi_lone_member(const brdi_patches *patches, size_t member, size_t size,
                                         int32_t label)
{
    return (brdi_member){(uint32_t)member, (uint32_t)member,
                         (uint32_t)brdi_min_size(size, patches->min_size), label, BRDI_PATCH_WHOLE};
}

BRDI_INLINE size_t brdi_patch_root(const brdi_patches *patches, size_t member)
{
    BRDI_ASSERT(member < patches->count);
    brdi_member *members = patches->members;
    size_t root = members[member].parent;
    while (members[root].parent != root) {
        members[member].parent = members[root].parent;
        member = root;
        root = members[root].parent;
    }
    return root;
}

/* Makes one patch of two roots that have the same label, and returns its root. */
BRDI_INLINE size_t brdi_patches_unite(const brdi_patches *patches, size_t a, size_t b)
{
    const size_t root = brdi_min_size(a, b);
    brdi_member *kept = &patches->members[root];
    brdi_member *joined = &patches->members[brdi_max_size(a, b)];
    BRDI_ASSERT(kept->label == joined->label && kept->state != BRDI_PATCH_WAITING);
    if (a != b) {
        const uint32_t next = kept->next;
        kept->next = joined->next;
        joined->next = next;
        joined->parent = (uint32_t)root;
        kept->size = (uint32_t)brdi_min_size((size_t)kept->size + joined->size, patches->min_size);
        kept->state = joined->state > kept->state ? joined->state : kept->state;
    }
    return root;
}

/* Gives every small patch its turns. Members that touch and have one label are already united. */
brd_status brdi_patches_sieve(brdi_patches *patches);

#endif
