#include "graph/patches.h"

#include "base/status.h"

/* Leaves the contacts of a patch with other patches at the start of `contacts`. */
static brd_status trace_border(brdi_patches *patches, size_t root, size_t *count)
{
    size_t kept = 0;
    size_t member = root;
    do {
        if (kept + patches->most_contacts >= patches->contact_capacity) {
            brd_status status = BRD_OK;
            patches->contacts =
                brdi_grow(patches->context, patches->contacts, &patches->contact_capacity,
                          kept + patches->most_contacts + 1, sizeof(brdi_contact), &status);
            BRDI_TRY(status);
        }
        const brdi_contact *listed = patches->contacts + kept;
        const size_t more =
            patches->list_contacts(patches->shape, member, patches->contacts + kept);
        BRDI_ASSERT(more <= patches->most_contacts);
        for (size_t index = 0; index < more; index++) {
            brdi_contact contact = listed[index];
            contact.root = (uint32_t)brdi_patch_root(patches, contact.member);
            patches->contacts[kept] = contact;
            kept +=
                (contact.root != root) & (patches->members[contact.root].label != BRD_UNLABELED);
        }
        member = patches->members[member].next;
    } while (member != root);
    *count = kept;
    return BRD_OK;
}

/* The class across the longest border. It uses up the contacts' pairs. */
static int32_t choose_class(const brdi_patches *patches, size_t count)
{
    brdi_contact *contacts = patches->contacts;
    int32_t chosen = BRD_UNLABELED;
    uint64_t longest = 0;
    size_t chosen_lowest = 0;
    for (size_t first = 0; first < count; first++) {
        if (contacts[first].pairs == 0) {
            continue;
        }
        const int32_t label = patches->members[contacts[first].root].label;
        uint64_t length = 0;
        size_t lowest = SIZE_MAX;
        for (size_t index = first; index < count; index++) {
            if (patches->members[contacts[index].root].label == label) {
                length += contacts[index].pairs;
                lowest = brdi_min_size(lowest, contacts[index].member);
                contacts[index].pairs = 0;
            }
        }
        if (length > longest || (length == longest && lowest < chosen_lowest)) {
            chosen = label;
            longest = length;
            chosen_lowest = lowest;
        }
    }
    return chosen;
}

/* Afterwards the patch has grown, or it waits, or it touches no other. */
static brd_status take_turn(brdi_patches *patches, size_t root)
{
    brdi_member *members = patches->members;
    bool waits = members[root].state == BRDI_PATCH_OPEN;
    size_t count = 0;
    if (!waits) {
        BRDI_TRY(trace_border(patches, root, &count));
    }
    for (size_t index = 0; index < count; index++) {
        waits |= members[patches->contacts[index].root].state == BRDI_PATCH_WAITING;
    }
    if (waits) {
        members[root].state = BRDI_PATCH_WAITING;
    } else if (count > 0) {
        const int32_t label = choose_class(patches, count);
        members[root].label = label;
        for (size_t index = 0; index < count; index++) {
            const size_t other = patches->contacts[index].root;
            if (members[other].label == label) {
                root = brdi_patches_unite(patches, root, brdi_patch_root(patches, other));
            }
        }
    }
    return BRD_OK;
}

static bool is_small_root(const brdi_patches *patches, size_t member)
{
    const brdi_member *patch = &patches->members[member];
    return (patch->parent == member) & (patch->size < patches->min_size) &
           (patch->label != BRD_UNLABELED);
}

/* One sweep for each size needs no queue, as the list stays in the order of the roots. The sweep
 * for size s meets at most n / s patches, so all of them take O(n log min_size) steps. */
brd_status brdi_patches_sieve(brdi_patches *patches)
{
    uint32_t *small = patches->small;
    size_t left = 0;
    for (size_t member = 0; member < patches->count; member++) {
        small[left] = (uint32_t)member;
        left += is_small_root(patches, member);
    }
    for (size_t size = 1; left > 0;) {
        const size_t count = left;
        size_t next_size = SIZE_MAX;
        left = 0;
        for (size_t index = 0; index < count; index++) {
            const uint32_t root = small[index];
            const brdi_member *patch = &patches->members[root];
            if (patch->size == size && patch->parent == root) {
                BRDI_TRY(take_turn(patches, root));
            }
            const bool stays = is_small_root(patches, root) & (patch->size > size);
            small[left] = root;
            left += stays;
            next_size = brdi_min_size(next_size, stays ? patch->size : SIZE_MAX);
        }
        size = next_size;
    }
    return BRD_OK;
}
