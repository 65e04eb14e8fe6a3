#include "dynamics/engine.h"

#include "base/memory.h"

void brdi_engine_invalidate(brd_dynamics *engine)
{
    brdi_workspaces_free(engine->workspaces, engine->context.threads);
    brdi_free(engine->directions);
    engine->workspaces = NULL;
    engine->directions = NULL;
    engine->tracking = BRDI_TRACKING_NONE;
}

void brdi_engine_reindex(brd_dynamics *engine)
{
    for (size_t leaf = 0; leaf < engine->cloud->leaf_count; leaf++) {
        brdi_label_planes_index_leaf(&engine->labels, leaf);
    }
    brdi_label_planes_index_sums(&engine->labels);
}
