// A peer of the adaptive denoiser: alpha expansion on a Potts model (Boykov, Veksler and Zabih,
// 2001), over Kolmogorov's maximum flow. errors_peers.py loads it as a shared library.
#include <maxflow.h>

#include <cstdint>

namespace
{

struct potts_model {
    int32_t points;
    int32_t classes;
    const double *costs; // [point][class]
    int32_t edge_count;
    const int32_t *edges; // [edge][end]
    double weight;        // of an edge whose ends differ
};

// Lets the best set of points take the class `alpha`, and returns how many changed. A point that
// ends on the sink's side takes it.
int32_t expand(const potts_model &model, int32_t alpha, int32_t *labels)
{
    maxflow::Graph_DDD graph(model.points, model.edge_count);
    graph.add_node(model.points);
    for (int32_t point = 0; point < model.points; point++) {
        const double *costs = model.costs + static_cast<int64_t>(point) * model.classes;
        graph.add_tweights(point, costs[alpha], costs[labels[point]]);
    }
    for (int64_t edge = 0; edge < model.edge_count; edge++) {
        const int32_t a = model.edges[2 * edge];
        const int32_t b = model.edges[2 * edge + 1];
        const double neither = labels[a] != labels[b] ? model.weight : 0;
        const double only_a = labels[b] != alpha ? model.weight : 0;
        const double only_b = labels[a] != alpha ? model.weight : 0;
        graph.add_tweights(a, only_a, neither);
        graph.add_tweights(b, 0, only_a);
        graph.add_edge(a, b, only_a + only_b - neither, 0);
    }
    graph.maxflow();
    int32_t changed = 0;
    for (int32_t point = 0; point < model.points; point++) {
        if (labels[point] != alpha && graph.what_segment(point) == maxflow::Graph_DDD::SINK) {
            labels[point] = alpha;
            changed++;
        }
    }
    return changed;
}

} // namespace

// Improves `labels` until no expansion changes them.
extern "C" void graph_cut(int32_t points, int32_t classes, const double *costs, int32_t edge_count,
                          const int32_t *edges, double weight, int32_t *labels)
{
    const int most_cycles = 10; // ties could otherwise be swapped for ever
    const potts_model model = {points, classes, costs, edge_count, edges, weight};
    int32_t changed = 1;
    for (int cycle = 0; cycle < most_cycles && changed > 0; cycle++) {
        changed = 0;
        for (int32_t alpha = 0; alpha < classes; alpha++) {
            changed += expand(model, alpha, labels);
        }
    }
}
