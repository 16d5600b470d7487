// The flu model's filter in plain C++ with the standard library's binomial, resampling at every observation.
// Build: g++ -O3 -march=native -ffast-math. Run with a CSV (day,B) of daily counts from day 1, and a particle count.
// Prints nanoseconds per particle and sub-step, then the log-likelihood.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <random>
#include <string>
#include <vector>

struct School { int susceptible = 762, infected = 1, inBed = 0; };

int main(int, char** argv) {
  std::ifstream in(argv[1]);
  std::string line;
  std::getline(in, line);
  std::vector<double> counts;
  while (std::getline(in, line)) counts.push_back(std::stod(line.substr(line.find(',') + 1)));
  const int n = std::stoi(argv[2]), parts = 12;
  const double dt = 1.0 / parts, fallIll = 1 - std::exp(-1.1 * dt), getUp = 1 - std::exp(-0.47 * dt);
  std::mt19937_64 rng(1);
  auto binomial = [&](int trials, double p) { return std::binomial_distribution<int>(trials, p)(rng); };
  std::vector<School> now(n), next(n);
  std::vector<double> w(n);
  double logLikelihood = 0;
  auto start = std::chrono::steady_clock::now();
  for (double y : counts) {
    for (int i = 0; i < n; i++) {
      School& s = now[i];
      for (int part = 0; part < parts; part++) {
        int caught = binomial(s.susceptible, 1 - std::exp(-3.0 * s.infected / 763 * dt));
        int fellIll = binomial(s.infected, fallIll), gotUp = binomial(s.inBed, getUp);
        s = {s.susceptible - caught, s.infected + caught - fellIll, s.inBed + fellIll - gotUp};
      }
      double mean = 0.95 * s.inBed + 1e-6;
      w[i] = y * std::log(mean) - mean;
    }
    double top = *std::max_element(w.begin(), w.end()), sum = 0;
    for (auto& v : w) sum += v = std::exp(v - top);
    logLikelihood += top + std::log(sum / n) - std::lgamma(y + 1);
    double u = std::uniform_real_distribution<double>()(rng), reached = w[0];
    for (int i = 0, j = 0; i < n; i++) {
      while (reached < (i + u) * sum / n && j < n - 1) reached += w[++j];
      next[i] = now[j];
    }
    now.swap(next);
  }
  double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::printf("%.2f %.3f\n", 1e9 * seconds / n / parts / counts.size(), logLikelihood);
}
