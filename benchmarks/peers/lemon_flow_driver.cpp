// Finds one flow of least cost with LEMON's network simplex, and times the solve alone.
//
// Input, as native 64-bit integers: n, m, n supplies, then m rows (from, to, lower, upper, cost).
// Output: wall seconds, CPU seconds, and the cost or "infeasible".
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>
#include <ctime>
#include <string>

using Network = lemon::SmartDigraph;
using Simplex = lemon::NetworkSimplex<Network, long long, long long>;

static long long next() {
  long long number = 0;
  return std::fread(&number, sizeof number, 1, stdin) == 1 ? number : 0;
}

int main() {
  Network network;
  Network::NodeMap<long long> supply(network);
  Network::ArcMap<long long> lower(network), upper(network), cost(network);
  const long long n = next(), m = next();
  for (long long v = 0; v < n; ++v) supply[network.addNode()] = next();
  for (long long a = 0; a < m; ++a) {
    const auto from = network.nodeFromId(next());
    const auto arc = network.addArc(from, network.nodeFromId(next()));
    lower[arc] = next();
    upper[arc] = next();
    cost[arc] = next();
  }

  const auto wall = std::chrono::steady_clock::now();
  const auto cpu = std::clock();
  Simplex simplex(network);
  const auto status = simplex.supplyMap(supply).lowerMap(lower).upperMap(upper).costMap(cost).run();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - wall;
  std::printf("%.9f %.9f ", elapsed.count(), double(std::clock() - cpu) / CLOCKS_PER_SEC);
  std::puts(status == Simplex::OPTIMAL ? std::to_string(simplex.totalCost()).c_str() : "infeasible");
}
