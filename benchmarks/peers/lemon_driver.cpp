// Solves one matching problem with LEMON, and times the solve alone.
//
// Input, as native 64-bit integers: n, m, then m triples (u, v, weight).
// Output: wall seconds, CPU seconds, and the weight or "infeasible".
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>
#include <ctime>
#include <string>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<long long>;

template <class Run> void timed(Run run) {
  const auto wall = std::chrono::steady_clock::now();
  const auto cpu = std::clock();
  run();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - wall;
  std::printf("%.9f %.9f ", elapsed.count(), double(std::clock() - cpu) / CLOCKS_PER_SEC);
}

int main(int argc, char** argv) {
  long long size[2], edge[3];
  if (argc != 2 || std::fread(size, sizeof size, 1, stdin) != 1) return 2;
  Graph graph;
  Weights weights(graph);
  graph.reserveEdge(size[1]);
  for (long long v = 0; v < size[0]; ++v) graph.addNode();
  for (long long e = 0; e < size[1]; ++e) {
    if (std::fread(edge, sizeof edge, 1, stdin) != 1) return 2;
    weights[graph.addEdge(graph.nodeFromId(edge[0]), graph.nodeFromId(edge[1]))] = edge[2];
  }

  const std::string kind = argv[1];
  if (kind == "perfect") {
    lemon::MaxWeightedPerfectMatching<Graph, Weights> matching(graph, weights);
    bool feasible = false;
    timed([&] { feasible = matching.run(); });
    std::puts(feasible ? std::to_string(matching.matchingWeight()).c_str() : "infeasible");
  } else if (kind == "weighted") {
    lemon::MaxWeightedMatching<Graph, Weights> matching(graph, weights);
    timed([&] { matching.run(); });
    std::printf("%lld\n", matching.matchingWeight());
  } else {
    lemon::MaxMatching<Graph> matching(graph);
    timed([&] { matching.run(); });
    std::printf("%d\n", matching.matchingSize());
  }
}
